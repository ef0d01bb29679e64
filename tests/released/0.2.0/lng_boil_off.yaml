# Data: Sun and others, "A simulation-based approach for resilience assessment of process system:
# A case of LNG terminal system", sections 3.2 and 3.3.
# The constants of tank_pressure are calibrated on three of the paper's results: this is a lumped
# model, and no process simulator. The paper gives no failure rate; that one is assumed.
format: 1
name: LNG boil-off handling
units: {flow: t/h, time: h}
stages: [compression]
target: 24

types:
  compressor: {stage: compression, capacity: 12, failure_rate: 5e-4, repair_rate: 0.076}

stations:
  C2: {type: compressor}
  C3: {type: compressor}
  C4: {type: compressor}

parameters:
  tank_pressure: {unit: kPa, nominal: 116, max: 126, gain: 0.02091, time_constant: 60.6, catch_up: 3.01}

scenarios:
  one_compressor: {fails: [C2], response_time: 4, repair_confidence: 0.9, horizon: 95}
  two_compressors: {fails: [C2, C3], response_time: 4, repair_confidence: 0.9, horizon: 95}
  three_compressors: {fails: [C2, C3, C4], response_time: 4, repair_confidence: 0.9, horizon: 95}
