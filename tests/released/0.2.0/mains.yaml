stages: [supply, use]
target: 70
types:
  main: {both_ways: true, failure_probability: 0.001}
stations:
  works: {stage: supply, capacity: 100}
  north: {stage: use, capacity: 45}
  south: {stage: use, capacity: 25}
junctions: [A, B, C]
edges:
  feed: {from: works, to: A}
  AB: {from: A, to: B, type: main}
  BC: {from: B, to: C, type: main}
  CA: {from: C, to: A, type: main}
  to_north: {from: B, to: north}
  to_south: {from: C, to: south}
