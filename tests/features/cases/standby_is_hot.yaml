stages: [p]
target: 1
mission_time: 100
stations: {P: {stage: p, capacity: 1, mttf: 1000, installed: 2}}
