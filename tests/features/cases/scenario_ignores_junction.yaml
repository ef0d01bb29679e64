stages: [a, b]
target: 10
stations: {A: {stage: a, capacity: 10}, B: {stage: b, capacity: 10}}
junctions:
  H:
    capacity: 40
    states: [{name: ok, capacity_ratio: 1}, {name: fouled, capacity_ratio: 0.5}]
    transitions: [{from: ok, to: fouled, rate: 1e-3}, {from: fouled, to: ok, rate: 0.01}]
edges: {e1: {from: A, to: H}, e2: {from: H, to: B}}
scenarios: {trip: {fails: [H], horizon: 200}}
