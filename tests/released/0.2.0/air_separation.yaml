# Data: Hein and Farel, "Estimating Reliability Bounds on Industrial Plants": five units in series
# and two parallel pairs, with annual failure probabilities. The ids number them as its data do.
format: 1
name: Air separation unit

process:
  raw: [air]
  products: [gas]
  units:
    U1: {inputs: [air], outputs: [m1], failure_probability: 0.15}
    U2: {inputs: [m1], outputs: [m2], failure_probability: 0.05}
    U3: {inputs: [m2], outputs: [m3], failure_probability: 0.06}
    U4: {inputs: [m3], outputs: [m4], failure_probability: 0.60}
    U5: {inputs: [m4], outputs: [m5], failure_probability: 0.25}
    U6: {inputs: [m5], outputs: [m6], failure_probability: 0.03}
    U7: {inputs: [m5], outputs: [m6], failure_probability: 0.03}
    U8: {inputs: [m6], outputs: [gas], failure_probability: 0.12}
    U9: {inputs: [m6], outputs: [gas], failure_probability: 0.12}
