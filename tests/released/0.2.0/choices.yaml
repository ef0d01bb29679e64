stages: [pumping, filtering]
target: 1
stations:
  pump:
    stage: pumping
    capacity: 1
    max_units: 4
    choices:
      - {name: basic, reliability: 0.9, uses: {cost: 3, weight: 5}}
      - {name: premium, reliability: 0.99, uses: {cost: 7, weight: 4}}
  filter: {stage: filtering, capacity: 1, reliability: 0.95, uses: {cost: 1, weight: 2}}
