process:
  raw: [well_fluid]
  products: [oil, gas]
  units:
    V:                                   # the separator
      inputs: {well_fluid: 1}
      outputs: {oil: 0.6, wet_gas: 0.3, water: 0.1}
      capacity: 100
    K:                                   # two compressors
      count: 2
      inputs: {wet_gas: 1, power: 0.2}
      outputs: {gas: 1}
      capacity: 15
      failure_rate: 8/y
      mttr: 2 d
    G:                                   # a generator, which burns the plant's own gas
      inputs: {gas: 0.5}
      outputs: {power: 1}
      capacity: 10
  materials:
    oil: {demand: 60, value: 4}
    gas: {demand: 27}
    wet_gas: {surplus: 10}               # the flare
