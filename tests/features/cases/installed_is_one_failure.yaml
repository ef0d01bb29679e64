stages: [p]
target: 1
stations:
  P: {stage: p, capacity: 1, failure_rate: 1e-3, mttr: 100, installed: 2}
scenarios: {trip: {fails: [P], horizon: 300}}
requirements: {min_cut_order: 2}
