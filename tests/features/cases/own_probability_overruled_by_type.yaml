stages: [p]
target: 1
types:
  pump: {stage: p, capacity: 1, failure_rate: 1e-4, mttr: 10}
stations:
  P1: {type: pump, failure_probability: 0.3}
requirements: {min_availability: 0.99}
