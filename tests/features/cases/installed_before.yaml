stages: [p]
target: 1
stations: {P: {stage: p, capacity: 1, failure_probability: 0.1, installed: 3}}
