stages: [p]
target: 1
types: {pump: {stage: p, capacity: 1, failure_probability: 0.001, failure_rate: 1e-4, mttr: 10}}
stations: {P1: {type: pump, mttr: 10000}, }
