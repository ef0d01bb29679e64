stages: [p]
target: 1
stations:
  A: {stage: p, capacity: 1, failure_rate: 1e-2, mttr: 1}
  B: {stage: p, capacity: 1, failure_rate: 1e-4, mttr: 100}
common_causes: {cc: {members: [A, B], beta: 0.1}}
