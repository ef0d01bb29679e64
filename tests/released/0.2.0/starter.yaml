# A starter plant, with made-up figures. Edit it, then run:
#   plantrel check FILE          finds mistakes
#   plantrel reliability FILE    how likely it is to deliver
#   plantrel birnbaum FILE       which assets matter most
format: 1
name: Send-out line
units: {flow: t/h, time: h}    # every rate and duration is converted to this time

# Material passes through one station of every stage, in this order.
stages: [storage, pumping, heating, export]
target: 90                     # the plant fails when it cannot process this much

types:                         # shared defaults; assets of one type still fail independently
  pump: {capacity: 50, failure_rate: 200 per 1e6 h, mttr: 24 h, uses: {cost: 40}}
  pipe: {capacity: 120, mtbf: 40000 h, mttr: 16 h, uses: {cost: 10}}
  heater:
    capacity: 50%              # of the target
    uses: {cost: 25}
    modes:                     # each fails and is repaired by itself
      trip: {failure_rate: 4/y, mttr: 3 h}
      leak:
        weibull: {shape: 2, scale: 6 y}
        delay: 2 d             # before the repair can start
        repair_time: {lognormal: {mean: 5 d, sigma: 0.6}}
      fouling: {failure_rate: 1/y, mttr: 1 d, capacity_ratio: 70%}

stations:
  T1: {stage: storage, capacity: 200, mtbf: 200000 h, mttr: 100 h, label: Main tank}
  P1: {stage: pumping, type: pump, needs: [power]}
  P2: {stage: pumping, type: pump, needs: [power]}
  H: {stage: heating, type: heater, count: 3}  # 3 x 50%: H_1, H_2 and H_3
  M1: {stage: export, capacity: 100}           # no failure data: never fails

junctions: [inlet, outlet]

edges:                         # without these, every station feeds every one of the next stage
  e1: {from: T1, to: inlet, type: pipe}
  e2: {from: inlet, to: P1}                    # no capacity: unlimited
  e3: {from: inlet, to: P2}
  e4: {from: P1, to: outlet}
  e5: {from: P2, to: outlet}
  e6: {from: outlet, to: H, type: pipe}
  e7: {from: H, to: M1}

variables:                     # things that can fail, but are not one asset's own
  power: {mtbf: 8000 h, mttr: 4 h}

# To make `plantrel check` a gate, state what the plant must achieve:
# requirements:
#   max_failure_probability: 0.005
