# A cooling water system as a fault tree, with alpha factors and uncertain data.
# The figures are illustrative.
name: Cooling water
units: {time: h}
mission_time: 24 h

fault_tree:
  top: no_flow
  gates:
    no_flow: {label: No cooling water, or: [tank, pumps, power]}
    pumps: {label: Too few pumps run, at_least: 2, of: [P]}
    power: {label: No power, and: [grid, diesel]}

types:
  pump: {failure_rate: 200 per 1e6 h}

variables:
  tank: {label: The tank is empty, failure_probability: 1e-4}
  P: {type: pump, count: 3}
  grid: {label: The grid is lost, failure_rate: 1.5/y}
  diesel: {label: The diesel does not start, failure_probability: 0.03}

common_causes:
  all_pumps: {members: [P], alpha: [0.95, 0.04, 0.01]}

uncertainty:
  types.pump.failure_rate: {lognormal: {error_factor: 3}}   # one draw serves all three pumps
  variables.tank.failure_probability: {uniform: [5e-5, 1.5e-4]}
  variables.grid.failure_rate: {gamma: {shape: 3}}
  variables.diesel.failure_probability: {beta: {alpha: 2.5}}

requirements: {max_failure_probability: 2e-3}
