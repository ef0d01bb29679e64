stages: [p]
target: 1
stations:
  K:
    stage: p
    capacity: 1
    states: [{name: up, capacity_ratio: 1}, {name: waiting, capacity_ratio: 0}, {name: repairing, capacity_ratio: 0}]
    transitions: [{from: up, to: waiting, rate: 1e-4}, {from: waiting, to: repairing, rate: 0.002}, {from: repairing, to: up, rate: 0.1}]
scenarios: {trip: {fails: [K], horizon: 2000}}
