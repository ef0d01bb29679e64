# Structure: Süle, Baumgartner and Abonyi, "Reliability - Redundancy Allocation in Process Graphs",
# Figure 2. The paper gives no probabilities; 0.1 is assumed.
format: 1
name: Block diagram of Süle's Figure 2

types:
  block: {failure_probability: 0.1}    # assumed

process:
  raw: [feed]
  products: [product]
  units:
    1: {type: block, inputs: [feed], outputs: [a]}
    2: {type: block, inputs: [a], outputs: [b]}
    3: {type: block, inputs: [b], outputs: [c]}
    4: {type: block, inputs: [c], outputs: [product]}
    5: {type: block, inputs: [c], outputs: [product]}
    6: {type: block, inputs: [c], outputs: [product]}
