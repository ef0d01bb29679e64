stages: [s]
target: 1
stations: {A: {stage: s, capacity: 1}}
hazards:
  quake:
    intensity: PGA
    curve: [[0.05, 0.01], [0.2, 0.001], [0.5, 0.0001], [1, 1e-05], [2, 1e-07], [3, 0], [4, 0]]
    fragilities: {A: {median: 0.5, beta: 0.4}}
