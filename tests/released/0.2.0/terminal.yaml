name: Terminal
units: {flow: t/h, time: h}
life: 12 y
stages: [compression, liquefaction, storage, send-out]
target: 100

crews: {mechanical: 1}
maintenance:
  turnaround: {assets: [K, R], first: 2 y, every: 4 y, duration: 5 d, renews: true}

stations:
  K: {stage: compression, capacity: 60, count: 2, failure_rate: 400 per 1e6 h, mttr: 36 h,
      crew: mechanical}
  R: {stage: liquefaction, capacity: 115, failure_rate: 150 per 1e6 h, mttr: 24 h, crew: mechanical}
  TK: {stage: storage, capacity: 120, failure_rate: 1 per 1e6 h, mttr: 100 h,
       storage: {volume: 1000}}
  P: {stage: send-out, capacity: 50, count: 3, failure_rate: 120 per 1e6 h, mttr: 40 h,
      crew: mechanical}

requirements: {min_production_availability: 0.995}
