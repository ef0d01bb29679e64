stages: [p]
target: 1
types:
  pump: {stage: p, capacity: 1, installed: [0, 1], choices: [{name: premium, failure_probability: 0.001}, {name: basic, failure_probability: 0.1}]}
stations: {P1: {type: pump}, P2: {type: pump}}
common_causes: {cc: {members: [P1, P2], beta: 0.1}}
