stages: [p]
target: 1
types: {pump: {stage: p, capacity: 1, failure_probability: 0.01, uses: {cost: 10}}}
stations: {P1: {type: pump}, P2: {type: pump}}
common_causes: {cc: {members: [P1, P2], beta: 0.1}}
candidates: {third: {stations: {P3: {type: pump}}}}
