stages: [pumping, heating]
target: 1
types:
  unit: {capacity: 1, failure_probability: 0.1}
stations:
  P1: {stage: pumping, type: unit}
  P2: {stage: pumping, type: unit}
  H1: {stage: heating, type: unit}
  H2: {stage: heating, type: unit}
edges:
  a: {from: P1, to: H1}
  b: {from: P2, to: H2}
candidates:
  crossover:
    uses: {cost: 5}
    edges: {c: {from: P1, to: H2}, d: {from: P2, to: H1}}
  third_train:
    uses: {cost: 40}
    stations: {P3: {stage: pumping, type: unit}, H3: {stage: heating, type: unit}}
    edges: {e: {from: P3, to: H3}}
