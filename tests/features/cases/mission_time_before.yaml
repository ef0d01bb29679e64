stages: [p]
target: 1
mission_time: 8760
stations:
  P1: {stage: p, capacity: 1, mttf: 100000}
