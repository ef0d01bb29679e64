stages: [s]
target: 1
stations:
  P:
    stage: s
    capacity: 1
    states: [{name: run_in, capacity_ratio: 1}, {name: up, capacity_ratio: 1}, {name: down, capacity_ratio: 0}]
    transitions: [{from: run_in, to: up, rate: 0.01}, {from: run_in, to: down, rate: 0.005}, {from: up, to: down, rate: 0.001}, {from: down, to: up, rate: 0.1}]
