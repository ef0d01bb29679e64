# An air separation unit that feeds a pipeline, with a liquid oxygen tank to ride out its trips.
# The figures are illustrative, and come from no real plant.
name: Oxygen supply
units: {flow: t/h, time: h}
life: 20 y
stages: [compression, purification, separation, storage, pumping, vaporising]
target: 50

crews: {mechanical: 1}
spare_parts:
  seal_kit: {stock: 1, lead_time: 8 weeks}

types:
  compressor:
    ageing: running
    modes:
      trip: {failure_rate: 3/y, mttr: 6 h}
      seal:
        weibull: {shape: 2, scale: 5 y}
        repair_time: {lognormal: {mean: 4 d, sigma: 0.5}}
        crew: mechanical
        priority: 1
        part: seal_kit
  pump: {mttf: 1 y, mttr: 3 d, crew: mechanical, priority: 2}

stations:
  MAC: {label: Air compressor, stage: compression, type: compressor, count: 2, capacity: 30}
  PPU: {label: Adsorbers, stage: purification, capacity: 60, failure_rate: 1/y, mttr: 12 h}
  CB:
    label: Cold box
    stage: separation
    capacity: 56
    modes:
      upset: {failure_rate: 1.5/y, repair_time: {triangular: [8 h, 16 h, 48 h]}}
      expander: {mttf: 4 y, mttr: 5 d, capacity_ratio: 70%, crew: mechanical, priority: 1}
  LOX: {label: Oxygen tank, stage: storage, capacity: 60, storage: {volume: 2000}}
  P: {label: Oxygen pump, stage: pumping, type: pump, count: 2, capacity: 50}
  VAP: {label: Vaporiser, stage: vaporising, count: 3, capacity: 25, mttf: 3 y, mttr: 2 d}

standby:
  pumps: {members: [P], running: 1, fail_to_start: 2%, switch_time: 10 min}

maintenance:
  derime: {assets: [MAC, PPU, CB], every: 4 y, duration: 7 d, renews: true}

requirements: {min_production_availability: 0.993}
