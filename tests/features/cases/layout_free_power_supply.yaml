stages: [a, b]
target: 1
stations:
  A: {stage: a, capacity: 1, variable: power, uses: {cost: 1}}
  B: {stage: b, capacity: 1, variable: power, uses: {cost: 1}}
variables: {power: {failure_probability: 0.1, uses: {cost: 1000}}}
