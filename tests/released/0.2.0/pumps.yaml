stages: [pumping]
target: 1
stations:
  P1: {stage: pumping, capacity: 1, failure_probability: 0.05}
  P2: {stage: pumping, capacity: 1, failure_probability: [0.02, 0.08]}
  P3: {stage: pumping, capacity: 1, failure_probability: [0, 1]}    # unknown
joint_failures:
  - {variables: [P1, P2], probability: [0.001, 0.004]}              # P(both have failed)
