# Data: Süle, Baumgartner and Abonyi, "Reliability - Redundancy Allocation in Process Graphs",
# Table 2. Nine subsystems in series; costs are in dollars.
format: 1
name: Reforming reaction system
units: {time: d}

process:
  raw: [feed]
  products: [reformate]
  units:
    compressor_1:
      inputs: [feed]
      outputs: [m1]
      reliability: 0.4208
      consequence: {fixed_cost: 2173.9, downtime: 1.5, cost_per_time: 144.93, loss_per_time: 43478}
    heating_reaction:
      inputs: [m1]
      outputs: [m2]
      reliability: 0.4011
      consequence: {fixed_cost: 7246.4, downtime: 5, cost_per_time: 289.86, loss_per_time: 43478}
    heat_exchanger:
      inputs: [m2]
      outputs: [m3]
      reliability: 0.6088
      consequence: {fixed_cost: 2898.6, downtime: 3, cost_per_time: 289.86, loss_per_time: 43478}
    cooler:
      inputs: [m3]
      outputs: [m4]
      reliability: 0.6801
      consequence: {fixed_cost: 1449.3, downtime: 2, cost_per_time: 289.86, loss_per_time: 43478}
    separation:
      inputs: [m4]
      outputs: [m5]
      reliability: 0.9907
      consequence: {fixed_cost: 2898.6, downtime: 4, cost_per_time: 289.86, loss_per_time: 21739}
    pump:
      inputs: [m5]
      outputs: [m6]
      reliability: 0.5722
      consequence: {fixed_cost: 724.6, downtime: 1, cost_per_time: 72.464, loss_per_time: 0}
    compressor_2:
      inputs: [m6]
      outputs: [m7]
      reliability: 0.7874
      consequence: {fixed_cost: 1449.3, downtime: 1, cost_per_time: 144.93, loss_per_time: 0}
    absorber:
      inputs: [m7]
      outputs: [m8]
      reliability: 0.6984
      consequence: {fixed_cost: 1449.3, downtime: 4, cost_per_time: 144.93, loss_per_time: 14493}
    instrument:
      inputs: [m8]
      outputs: [reformate]
      reliability: 0.4141
      consequence: {fixed_cost: 724.6, downtime: 1, cost_per_time: 72.464, loss_per_time: 0}
