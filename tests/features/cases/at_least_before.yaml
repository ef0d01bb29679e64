process:
  raw: [w]
  products: [cool]
  units:
    W1: {inputs: [w], outputs: [cool], failure_probability: 0.1}
    W2: {inputs: [w], outputs: [cool], failure_probability: 0.1}
    W3: {inputs: [w], outputs: [cool], failure_probability: 0.1}
  materials: {cool: {at_least: 2}}
