stages: [p]
target: 1
mission_time: 8760
units: {time: h}
stations:
  P: {stage: p, capacity: 1, mttf: 1000, mttr: 1}
requirements: {max_failure_probability: 0.001}
