stages: [p]
target: 1
stations:
  P1: {stage: p, capacity: 1, failure_probability: 0.001, failure_rate: 1e-4, mttr: 10}
hazards: {quake: {curve: [[0.05, 0.01], [3, 1e-6]], fragilities: {P1: {median: 1.5, beta: 0.4}}}}
