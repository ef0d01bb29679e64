process:
  raw: [feed, water]
  products: [gas]
  units:
    K1: {inputs: [feed], outputs: [vapour], failure_probability: 0.1}
    W1: {inputs: [water], outputs: [cooling], failure_probability: 0.2}
    W2: {inputs: [water], outputs: [cooling], failure_probability: 0.2}
    W3: {inputs: [water], outputs: [cooling], failure_probability: 0.2}
    V1: {inputs: [vapour, cooling], outputs: [gas], failure_probability: 0.05}
  materials:
    cooling: {at_least: 2}
