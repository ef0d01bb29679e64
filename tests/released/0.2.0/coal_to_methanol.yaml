# A balance with two feeds, a recycle and a utility. The figures are illustrative.
name: Coal to methanol
units: {flow: t/h, time: h}

process:
  raw: [coal, water]
  products: [methanol]
  units:                       # amounts are tonnes for each tonne of the unit's rate
    GAS:
      label: Gasifier
      count: 3
      inputs: {coal: 1, steam: 0.5}
      outputs: {syngas: 1.4, slag: 0.1}
      capacity: 40
      modes:
        trip: {failure_rate: 4/y, mttr: 12 h}
        refractory: {weibull: {shape: 3, scale: 2 y}, repair_time: 14 d}
    B:
      label: Boiler
      count: 2
      inputs: {coal: 0.12, water: 1}
      outputs: {steam: 1}
      capacity: 15
      failure_rate: 2/y
      mttr: 2 d
    R:
      label: Synthesis         # it raises steam from its own heat
      inputs: {syngas: 1, water: 0.2}
      outputs: {crude: 0.7, purge: 0.3, steam: 0.2}
      capacity: 130
      failure_rate: 1/y
      mttr: 36 h
    M:
      label: Membrane          # it recovers syngas from the purge
      inputs: {purge: 1}
      outputs: {syngas: 0.5, tail_gas: 0.5}
      capacity: 40
      failure_rate: 0.5/y
      mttr: 3 d
    D:
      label: Distillation
      count: 2
      inputs: {crude: 1.05}
      outputs: {methanol: 1, waste_water: 0.05}
      capacity: 60%            # of the demand for methanol
      failure_rate: 1/y
      mttr: 24 h
  materials:
    methanol: {demand: 80}
    water: {supply: 60}
    purge: {surplus: 20}       # the flare
    steam: {surplus: 10}       # the vent
