name: Seasonal demand
units: {flow: t/h, time: h}
life: 2 y
stages: [pumping]
target: 100
stations:
  P: {stage: pumping, count: 3, capacity: 40, mttf: 1 y, mttr: 3 d}
demand: {file: seasonal.csv, column: demand, step: 3 months}
