stages: [p]
target: 1
stations:
  P1: {stage: p, capacity: 1, failure_probability: 0.01}
  P2: {stage: p, capacity: 1, failure_probability: 0.01}
joint_failures: [{variables: [P1, P2], probability: 0.009}]
requirements: {max_failure_probability: 0.001}
