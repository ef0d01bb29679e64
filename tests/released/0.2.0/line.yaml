format: 1
name: Send-out line
units: {flow: t/h, time: h}
stages: [storage, pumping, export]
target: 90

types:
  pump: {capacity: 50, failure_rate: 2/y, mttr: 24 h}
  pipe: {capacity: 120, failure_probability: 0.2%}

stations:
  T1: {stage: storage, capacity: 200, failure_probability: 0.001, label: Main tank}
  P1: {stage: pumping, type: pump, needs: [power]}
  P2: {stage: pumping, type: pump, needs: [power]}
  M1: {stage: export, capacity: 100}

junctions: [inlet, outlet]

edges:
  e1: {from: T1, to: inlet, type: pipe}
  e2: {from: inlet, to: P1, carries: storage, variable: rack}
  e3: {from: inlet, to: P2, carries: storage, variable: rack}
  e4: {from: P1, to: outlet}
  e5: {from: P2, to: outlet}
  e6: {from: outlet, to: M1, type: pipe}

variables:
  rack: {failure_probability: 0.0005}
  power: {failure_probability: 0.001}
