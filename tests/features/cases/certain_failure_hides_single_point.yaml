stages: [s]
target: 1
stations: {A: {stage: s, capacity: 1, failure_probability: 0.1}, B: {stage: s, capacity: 1, failure_probability: 1}}
requirements: {min_cut_order: 2}
