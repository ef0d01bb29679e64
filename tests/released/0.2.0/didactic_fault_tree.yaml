# Data: Byun and Lee, "A New System Function for Maximum Processable Flow in Process Plants",
# section 2.3.2: the didactic plant as a fault tree, which counts pipes and ignores where they lie.
# The paper gives no probabilities; 0.03 is the value of its other examples.
format: 1
name: Didactic plant, as a fault tree

types:
  asset: {failure_probability: 0.03}

process:
  raw: [cargo]
  products: [gas, piping]
  materials:
    unloaded: {at_least: 2}
    stored: {at_least: 2}       # fails when 2 of 3 fail
    vaporised: {at_least: 2}
    piping: {at_least: 8}       # fails when 7 of 14 fail
  units:
    n1: {type: asset, inputs: [cargo], outputs: [unloaded]}
    n2: {type: asset, inputs: [cargo], outputs: [unloaded]}
    n5: {type: asset, inputs: [unloaded], outputs: [stored]}
    n7: {type: asset, inputs: [unloaded], outputs: [stored]}
    n9: {type: asset, inputs: [unloaded], outputs: [stored]}
    n10: {type: asset, inputs: [stored], outputs: [vaporised]}
    n12: {type: asset, inputs: [stored], outputs: [vaporised]}
    n14: {type: asset, inputs: [vaporised], outputs: [gas]}
    e1: {type: asset, outputs: [piping]}
    e2: {type: asset, outputs: [piping]}
    e3: {type: asset, outputs: [piping]}
    e4: {type: asset, outputs: [piping]}
    e5: {type: asset, outputs: [piping]}
    e6: {type: asset, outputs: [piping]}
    e7: {type: asset, outputs: [piping]}
    e8: {type: asset, outputs: [piping]}
    e9: {type: asset, outputs: [piping]}
    e10: {type: asset, outputs: [piping]}
    e11: {type: asset, outputs: [piping]}
    e12: {type: asset, outputs: [piping]}
    e13: {type: asset, outputs: [piping]}
    e14: {type: asset, outputs: [piping]}
