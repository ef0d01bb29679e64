stages: [p]
target: 1
units: {time: h}
stations:
  P: {stage: p, capacity: 1, mttf: 1000}
