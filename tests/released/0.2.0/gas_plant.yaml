name: Gas plant
units: {flow: t/h, time: h}
life: 10 y
stages: [inlet, compression]
target: 100

types:
  compressor:
    capacity: 50%
    modes:
      trip: {failure_rate: 6/y, mttr: 4 h}
      seal: {mttf: 2 y, mttr: 5 d}
stations:
  V: {stage: inlet, capacity: 100%, mttf: 3 y, mttr: 1 d}
  K: {stage: compression, type: compressor, count: 2}

maintenance:
  turnaround: {assets: all, every: 4 y, duration: 21 d, renews: true}
  wash: {assets: [K], first: 1000 h, every: 4000 h, duration: 12 h, stagger: 48 h}
demand:
  - {duration: 90 d, target: 100}
  - {duration: 275 d, target: 70}
requirements: {min_production_availability: 0.97}
