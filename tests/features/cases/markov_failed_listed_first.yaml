stages: [p]
target: 1
stations:
  K:
    stage: p
    capacity: 1
    states: [{name: failed, capacity_ratio: 0}, {name: working, capacity_ratio: 1}]
    transitions: [{from: working, to: failed, rate: 1e-3}, {from: failed, to: working, rate: 0.01}]
scenarios: {trip: {fails: [K], horizon: 200}}
