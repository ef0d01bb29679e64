stages: [p]
target: 1
mission_time: 1000
stations:
  P1: {stage: p, capacity: 1, mttf: 1000}
  P2: {stage: p, capacity: 1, mttf: 1000}
common_causes: {cc: {members: [P1, P2], beta: 0.1}}
