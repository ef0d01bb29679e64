process:
  raw: [fuel]
  products: [bus_a]
  units:
    GA: {inputs: [fuel], outputs: [bus_a], failure_probability: 0.1}
    GB: {inputs: [fuel], outputs: [bus_b], failure_probability: 0.1}
    tie_ab: {inputs: [bus_a], outputs: [bus_b]}
    tie_ba: {inputs: [bus_b], outputs: [bus_a]}
