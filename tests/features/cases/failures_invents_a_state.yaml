stages: [p]
target: 1
stations:
  K:
    stage: p
    capacity: 2
    states: [{name: clean, capacity_ratio: 1}, {name: fouled, capacity_ratio: 0.5}]
    transitions: [{from: clean, to: fouled, rate: 1e-3}, {from: fouled, to: clean, rate: 0.01}]
