# Structure: Sun and others, "A simulation-based approach for resilience assessment of process
# system: A case of LNG terminal system", section 3.1. Two of the three compressors and two of the
# three sea water pumps are needed. The paper gives no probabilities; all of these are assumed.
format: 1
name: LNG terminal

types:
  tank: {failure_probability: 0.001}           # assumed
  compressor: {failure_probability: 0.05}      # assumed
  exchanger: {failure_probability: 0.01}       # assumed
  pump: {failure_probability: 0.03}            # assumed

process:
  raw: [LNG, sea_water]
  products: [natural_gas]
  materials:
    compressed_gas: {at_least: 2}
    pumped_water: {at_least: 2}
  units:
    C1: {type: tank, label: LNG tank, inputs: [LNG], outputs: [stored_LNG, boil_off]}
    C2: {type: compressor, label: Compressor, inputs: [boil_off], outputs: [compressed_gas]}
    C3: {type: compressor, label: Compressor, inputs: [boil_off], outputs: [compressed_gas]}
    C4: {type: compressor, label: Compressor, inputs: [boil_off], outputs: [compressed_gas]}
    C5: {type: exchanger, label: Condenser, inputs: [compressed_gas, stored_LNG], outputs: [condensate]}
    C6: {type: pump, label: HP pump, inputs: [condensate, stored_LNG], outputs: [pumped_LNG]}
    C7: {type: pump, label: HP pump, inputs: [condensate, stored_LNG], outputs: [pumped_LNG]}
    C8: {type: pump, label: Water pump, inputs: [sea_water], outputs: [pumped_water]}
    C9: {type: pump, label: Water pump, inputs: [sea_water], outputs: [pumped_water]}
    C10: {type: pump, label: Water pump, inputs: [sea_water], outputs: [pumped_water]}
    C11: {type: exchanger, label: Vaporiser, inputs: [pumped_LNG, pumped_water], outputs: [natural_gas]}
    C12: {type: exchanger, label: Vaporiser, inputs: [pumped_LNG, pumped_water], outputs: [natural_gas]}
