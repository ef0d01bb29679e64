name: High-pressure trip
units: {time: h}
stages: [sensing, closing]
target: 1
types:
  transmitter:
    modes:
      undetected: {failure_rate: 300 FIT, test_interval: 1 y, mttr: 8 h}
      detected: {failure_rate: 2700 FIT, mttr: 8 h}
  valve:
    modes:
      sticks: {failure_rate: 1400 FIT, test_interval: 3 months}    # a partial stroke finds this
      leaks: {failure_rate: 600 FIT, test_interval: 1 y}
      detected: {failure_rate: 500 FIT, mttr: 24 h}
stations:
  PT: {stage: sensing, type: transmitter, count: 3, capacity: 50%}     # 2oo3
  XV: {stage: closing, type: valve, count: 2, capacity: 100%}          # 1oo2
common_causes:
  transmitters: {members: [PT], beta: 5%}
  valves: {members: [XV], beta: 10%}
requirements: {max_failure_probability: 1e-3}
