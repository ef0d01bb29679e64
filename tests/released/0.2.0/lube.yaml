name: Lubrication
units: {time: h}
mission_time: 1000 h
fault_tree:
  top: no_oil
  gates:
    no_oil: {label: No oil reaches the bearing, or: [filter, pumps, power]}
    pumps: {at_least: 2, of: [P]}
    power: {and: [grid, battery]}
variables:
  filter: {failure_probability: 1e-3}
  P: {count: 3, failure_rate: 20 per 1e6 h}
  grid: {failure_rate: 0.5/y}
  battery: {failure_probability: 0.02}
