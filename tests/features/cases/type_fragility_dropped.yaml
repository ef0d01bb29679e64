stages: [p]
target: 1
types:
  pump: {stage: p, capacity: 1, variable: power}
stations: {P1: {type: pump}, P2: {type: pump}}
variables: {power: {failure_probability: 0.001}}
hazards: {quake: {fragilities: {pump: {median: 0.2, beta: 0.3}, power: {median: 2, beta: 0.3}}}}
