stages: [pumping]
target: 1
stations:
  P: {stage: pumping, capacity: 1, count: 2, failure_probability: 0.01}
hazards:
  earthquake:
    curve: [[0.02, 8e-2], [0.2, 2e-3], [2.0, 1e-6]]
    fragilities: {P: {median: 0.8, beta: 0.5}}
