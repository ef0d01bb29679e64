# A starter plant, with made-up figures. Edit it, then run:
#   plantrel check FILE          finds mistakes
#   plantrel reliability FILE    how likely it is to deliver
#   plantrel birnbaum FILE       which assets matter most
format: 1
name: Send-out line
units: {flow: t/h, time: h}    # labels only: nothing is converted

# Material passes through one station of every stage, in this order.
stages: [storage, pumping, export]
target: 90                     # the plant fails when it cannot process this much

types:                         # shared defaults; assets of one type still fail independently
  pump: {capacity: 50, failure_rate: 2e-4, mttr: 24, uses: {cost: 40}}
  pipe: {capacity: 120, mttf: 40000, mttr: 16, uses: {cost: 10}}

stations:
  T1: {stage: storage, capacity: 200, mttf: 200000, mttr: 100, label: Main tank}
  P1: {stage: pumping, type: pump, needs: [power]}
  P2: {stage: pumping, type: pump, needs: [power]}
  M1: {stage: export, capacity: 100}           # no failure data: never fails

junctions: [inlet, outlet]

edges:                         # without these, every station feeds every one of the next stage
  e1: {from: T1, to: inlet, type: pipe}
  e2: {from: inlet, to: P1}                    # no capacity: unlimited
  e3: {from: inlet, to: P2}
  e4: {from: P1, to: outlet}
  e5: {from: P2, to: outlet}
  e6: {from: outlet, to: M1, type: pipe}

variables:                     # things that can fail, but are not one asset's own
  power: {mttf: 8000, mttr: 4}

# To make `plantrel check` a gate, state what the plant must achieve:
# requirements:
#   max_failure_probability: 0.005
