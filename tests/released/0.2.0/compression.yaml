units: {flow: t/h, time: h}
stages: [wells, compression, export]
target: 100

types:
  compressor:
    capacity: 50%
    modes:
      trip: {failure_rate: 6/y, mttr: 4 h}
      seal:
        weibull: {shape: 2, scale: 3 y}
        delay: 1 d
        repair_time: {lognormal: {mean: 96 h, sigma: 0.6}}
      fouling: {failure_rate: 120 per 1e6 h, mttr: 24 h, capacity_ratio: 0.8}

stations:
  W: {stage: wells, capacity: 150%}
  K: {stage: compression, type: compressor, count: 3}
  M: {stage: export, capacity: 120, mtbf: 20 y, mttr: 8 h}
