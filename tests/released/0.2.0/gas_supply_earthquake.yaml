# Data: Byun and Lee, "A New System Function for Maximum Processable Flow in Process Plants",
# Tables A4 to A6. Six corridor edges also carry stored gas, as in the authors' data set.
# The fragilities, the hazard curve and the repair times are illustrative: they describe no real
# site. Each failure rate gives a steady-state unavailability of 0.03, the paper's value.
format: 1
name: Gas supply plant, with an earthquake
units: {time: h}
stages: [unloading, storage, vaporisation, supply]
target: 0.5

stations:
  n1: {stage: unloading, capacity: 0.5, variable: X1}
  n2: {stage: unloading, capacity: 0.5, variable: X2}
  n5: {stage: storage, capacity: 0.25, variable: X3}
  n8: {stage: storage, capacity: 0.25, variable: X4}
  n10: {stage: storage, capacity: 0.25, variable: X5}
  n12: {stage: storage, capacity: 0.25, variable: X6}
  n14: {stage: storage, capacity: 0.25, variable: X7}
  n16: {stage: storage, capacity: 0.25, variable: X8}
  n19: {stage: storage, capacity: 0.25, variable: X9}
  n21: {stage: storage, capacity: 0.25, variable: X10}
  n23: {stage: storage, capacity: 0.25, variable: X11}
  n25: {stage: storage, capacity: 0.25, variable: X12}
  n27: {stage: storage, capacity: 0.25, variable: X13}
  n29: {stage: storage, capacity: 0.25, variable: X14}
  n31: {stage: storage, capacity: 0.25, variable: X15}
  n34: {stage: storage, capacity: 0.25, variable: X16}
  n36: {stage: storage, capacity: 0.25, variable: X17}
  n38: {stage: storage, capacity: 0.25, variable: X18}
  n40: {stage: storage, capacity: 0.25, variable: X19}
  n42: {stage: storage, capacity: 0.25, variable: X20}
  n43: {stage: storage, capacity: 0.25, variable: X21}
  n45: {stage: storage, capacity: 0.25, variable: X22}
  n46: {stage: storage, capacity: 0.25, variable: X23}
  n48: {stage: storage, capacity: 0.25, variable: X24}
  n49: {stage: storage, capacity: 0.25, variable: X25}
  n51: {stage: storage, capacity: 0.25, variable: X26}
  n52: {stage: storage, capacity: 0.25, variable: X27}
  n53: {stage: vaporisation, capacity: 0.5, variable: X28}
  n55: {stage: vaporisation, capacity: 0.5, variable: X29}
  n57: {stage: supply, capacity: 1, variable: X30}

junctions: [n3, n4, n6, n7, n9, n11, n13, n15, n17, n18, n20, n22, n24, n26, n28, n30, n32, n33,
  n35, n37, n39, n41, n44, n47, n50, n54, n56]

edges:
  e1: {from: n1, to: n3, carries: unloading, capacity: 1, variable: X31}
  e2: {from: n2, to: n3, carries: unloading, capacity: 1, variable: X32}
  e3: {from: n3, to: n4, carries: unloading, capacity: 1, variable: X33}
  e4: {from: n4, to: n5, carries: unloading, capacity: 1, variable: X34}
  e5: {from: n5, to: n4, carries: storage, capacity: 1, variable: X34}
  e6: {from: n4, to: n6, carries: [unloading, storage], capacity: 1, variable: X35}
  e7: {from: n6, to: n7, carries: unloading, capacity: 1, variable: X36}
  e8: {from: n7, to: n6, carries: storage, capacity: 1, variable: X36}
  e9: {from: n7, to: n8, carries: unloading, capacity: 1, variable: X37}
  e10: {from: n8, to: n7, carries: storage, capacity: 1, variable: X37}
  e11: {from: n7, to: n9, carries: unloading, capacity: 1, variable: X38}
  e12: {from: n9, to: n7, carries: storage, capacity: 1, variable: X38}
  e13: {from: n9, to: n10, carries: unloading, capacity: 1, variable: X39}
  e14: {from: n10, to: n9, carries: storage, capacity: 1, variable: X39}
  e15: {from: n9, to: n11, carries: unloading, capacity: 1, variable: X40}
  e16: {from: n11, to: n9, carries: storage, capacity: 1, variable: X40}
  e17: {from: n11, to: n12, carries: unloading, capacity: 1, variable: X41}
  e18: {from: n12, to: n11, carries: storage, capacity: 1, variable: X41}
  e19: {from: n11, to: n13, carries: unloading, capacity: 1, variable: X42}
  e20: {from: n13, to: n11, carries: storage, capacity: 1, variable: X42}
  e21: {from: n13, to: n14, carries: unloading, capacity: 1, variable: X43}
  e22: {from: n14, to: n13, carries: storage, capacity: 1, variable: X43}
  e23: {from: n13, to: n15, carries: unloading, capacity: 1, variable: X44}
  e24: {from: n15, to: n13, carries: storage, capacity: 1, variable: X44}
  e25: {from: n15, to: n16, carries: unloading, capacity: 1, variable: X45}
  e26: {from: n16, to: n15, carries: storage, capacity: 1, variable: X45}
  e27: {from: n6, to: n17, carries: [unloading, storage], capacity: 1, variable: X46}
  e28: {from: n17, to: n18, carries: unloading, capacity: 1, variable: X47}
  e29: {from: n18, to: n17, carries: storage, capacity: 1, variable: X47}
  e30: {from: n18, to: n19, carries: unloading, capacity: 1, variable: X48}
  e31: {from: n19, to: n18, carries: storage, capacity: 1, variable: X48}
  e32: {from: n18, to: n20, carries: unloading, capacity: 1, variable: X49}
  e33: {from: n20, to: n18, carries: storage, capacity: 1, variable: X49}
  e34: {from: n20, to: n21, carries: unloading, capacity: 1, variable: X50}
  e35: {from: n21, to: n20, carries: storage, capacity: 1, variable: X50}
  e36: {from: n17, to: n22, carries: unloading, capacity: 1, variable: X51}
  e37: {from: n22, to: n17, carries: storage, capacity: 1, variable: X51}
  e38: {from: n22, to: n23, carries: unloading, capacity: 1, variable: X52}
  e39: {from: n23, to: n22, carries: storage, capacity: 1, variable: X52}
  e40: {from: n22, to: n24, carries: unloading, capacity: 1, variable: X53}
  e41: {from: n24, to: n22, carries: storage, capacity: 1, variable: X53}
  e42: {from: n24, to: n25, carries: unloading, capacity: 1, variable: X54}
  e43: {from: n25, to: n24, carries: storage, capacity: 1, variable: X54}
  e44: {from: n24, to: n26, carries: unloading, capacity: 1, variable: X55}
  e45: {from: n26, to: n24, carries: storage, capacity: 1, variable: X55}
  e46: {from: n26, to: n27, carries: unloading, capacity: 1, variable: X56}
  e47: {from: n27, to: n26, carries: storage, capacity: 1, variable: X56}
  e48: {from: n26, to: n28, carries: unloading, capacity: 1, variable: X57}
  e49: {from: n28, to: n26, carries: storage, capacity: 1, variable: X57}
  e50: {from: n28, to: n29, carries: unloading, capacity: 1, variable: X58}
  e51: {from: n29, to: n28, carries: storage, capacity: 1, variable: X58}
  e52: {from: n28, to: n30, carries: unloading, capacity: 1, variable: X59}
  e53: {from: n30, to: n28, carries: storage, capacity: 1, variable: X59}
  e54: {from: n30, to: n31, carries: unloading, capacity: 1, variable: X60}
  e55: {from: n31, to: n30, carries: storage, capacity: 1, variable: X60}
  e56: {from: n17, to: n32, carries: [unloading, storage], capacity: 1, variable: X61}
  e57: {from: n32, to: n33, carries: [unloading, storage], capacity: 1, variable: X62}
  e58: {from: n33, to: n32, carries: storage, capacity: 1, variable: X62}
  e59: {from: n33, to: n34, carries: unloading, capacity: 1, variable: X63}
  e60: {from: n34, to: n33, carries: storage, capacity: 1, variable: X63}
  e61: {from: n33, to: n35, carries: [unloading, storage], capacity: 1, variable: X64}
  e62: {from: n35, to: n33, carries: storage, capacity: 1, variable: X64}
  e63: {from: n35, to: n36, carries: unloading, capacity: 1, variable: X65}
  e64: {from: n36, to: n35, carries: storage, capacity: 1, variable: X65}
  e65: {from: n35, to: n37, carries: [unloading, storage], capacity: 1, variable: X66}
  e66: {from: n37, to: n35, carries: storage, capacity: 1, variable: X66}
  e67: {from: n37, to: n38, carries: unloading, capacity: 1, variable: X67}
  e68: {from: n38, to: n37, carries: storage, capacity: 1, variable: X67}
  e69: {from: n32, to: n39, carries: unloading, capacity: 1, variable: X68}
  e70: {from: n39, to: n32, carries: storage, capacity: 1, variable: X68}
  e71: {from: n39, to: n40, carries: unloading, capacity: 1, variable: X69}
  e72: {from: n40, to: n39, carries: storage, capacity: 1, variable: X69}
  e73: {from: n39, to: n41, carries: unloading, capacity: 1, variable: X70}
  e74: {from: n41, to: n39, carries: storage, capacity: 1, variable: X70}
  e75: {from: n41, to: n42, carries: unloading, capacity: 1, variable: X71}
  e76: {from: n42, to: n41, carries: storage, capacity: 1, variable: X71}
  e77: {from: n41, to: n43, carries: unloading, capacity: 1, variable: X72}
  e78: {from: n43, to: n41, carries: storage, capacity: 1, variable: X72}
  e79: {from: n41, to: n44, carries: unloading, capacity: 1, variable: X73}
  e80: {from: n44, to: n41, carries: storage, capacity: 1, variable: X73}
  e81: {from: n44, to: n45, carries: unloading, capacity: 1, variable: X74}
  e82: {from: n45, to: n44, carries: storage, capacity: 1, variable: X74}
  e83: {from: n44, to: n46, carries: unloading, capacity: 1, variable: X75}
  e84: {from: n46, to: n44, carries: storage, capacity: 1, variable: X75}
  e85: {from: n44, to: n47, carries: unloading, capacity: 1, variable: X76}
  e86: {from: n47, to: n44, carries: storage, capacity: 1, variable: X76}
  e87: {from: n47, to: n48, carries: unloading, capacity: 1, variable: X77}
  e88: {from: n48, to: n47, carries: storage, capacity: 1, variable: X77}
  e89: {from: n47, to: n49, carries: unloading, capacity: 1, variable: X78}
  e90: {from: n49, to: n47, carries: storage, capacity: 1, variable: X78}
  e91: {from: n47, to: n50, carries: unloading, capacity: 1, variable: X79}
  e92: {from: n50, to: n47, carries: storage, capacity: 1, variable: X79}
  e93: {from: n50, to: n51, carries: unloading, capacity: 1, variable: X80}
  e94: {from: n51, to: n50, carries: storage, capacity: 1, variable: X80}
  e95: {from: n50, to: n52, carries: unloading, capacity: 1, variable: X81}
  e96: {from: n52, to: n50, carries: storage, capacity: 1, variable: X81}
  e97: {from: n37, to: n53, carries: storage, capacity: 1, variable: X82}
  e98: {from: n32, to: n55, carries: storage, capacity: 1, variable: X83}
  e99: {from: n53, to: n54, carries: vaporisation, capacity: 1, variable: X84}
  e100: {from: n54, to: n56, carries: vaporisation, capacity: 1, variable: X85}
  e101: {from: n55, to: n56, carries: vaporisation, capacity: 1, variable: X86}
  e102: {from: n56, to: n57, carries: vaporisation, capacity: 1, variable: X87}

types:                         # illustrative
  arm: {mttf: 1552, mttr: 48}
  tank: {mttf: 7760, mttr: 240}
  vaporiser: {mttf: 2328, mttr: 72}
  metering: {mttf: 776, mttr: 24}
  pipe: {mttf: 1164, mttr: 36}

hazards:
  earthquake:                  # illustrative
    intensity: PGA (g)
    curve: [[0.02, 8e-2], [0.05, 2e-2], [0.2, 2e-3], [1.0, 2e-5], [2.0, 1e-6]]
    fragilities:
      arm: {median: 0.8, beta: 0.5}
      tank: {median: 0.7, beta: 0.55}
      vaporiser: {median: 0.9, beta: 0.5}
      metering: {median: 1.1, beta: 0.5}
      pipe: {median: 1.4, beta: 0.6}
    correlation: 0.3

scenarios:
  corridor_and_vaporiser: {fails: [X33, X29, X1], response_time: 8, crews: 1, horizon: 500}

variables:
  X1: {type: arm}
  X2: {type: arm}
  X3: {type: tank}
  X4: {type: tank}
  X5: {type: tank}
  X6: {type: tank}
  X7: {type: tank}
  X8: {type: tank}
  X9: {type: tank}
  X10: {type: tank}
  X11: {type: tank}
  X12: {type: tank}
  X13: {type: tank}
  X14: {type: tank}
  X15: {type: tank}
  X16: {type: tank}
  X17: {type: tank}
  X18: {type: tank}
  X19: {type: tank}
  X20: {type: tank}
  X21: {type: tank}
  X22: {type: tank}
  X23: {type: tank}
  X24: {type: tank}
  X25: {type: tank}
  X26: {type: tank}
  X27: {type: tank}
  X28: {type: vaporiser}
  X29: {type: vaporiser}
  X30: {type: metering}
  X31: {type: pipe}
  X32: {type: pipe}
  X33: {type: pipe}
  X34: {type: pipe}
  X35: {type: pipe}
  X36: {type: pipe}
  X37: {type: pipe}
  X38: {type: pipe}
  X39: {type: pipe}
  X40: {type: pipe}
  X41: {type: pipe}
  X42: {type: pipe}
  X43: {type: pipe}
  X44: {type: pipe}
  X45: {type: pipe}
  X46: {type: pipe}
  X47: {type: pipe}
  X48: {type: pipe}
  X49: {type: pipe}
  X50: {type: pipe}
  X51: {type: pipe}
  X52: {type: pipe}
  X53: {type: pipe}
  X54: {type: pipe}
  X55: {type: pipe}
  X56: {type: pipe}
  X57: {type: pipe}
  X58: {type: pipe}
  X59: {type: pipe}
  X60: {type: pipe}
  X61: {type: pipe}
  X62: {type: pipe}
  X63: {type: pipe}
  X64: {type: pipe}
  X65: {type: pipe}
  X66: {type: pipe}
  X67: {type: pipe}
  X68: {type: pipe}
  X69: {type: pipe}
  X70: {type: pipe}
  X71: {type: pipe}
  X72: {type: pipe}
  X73: {type: pipe}
  X74: {type: pipe}
  X75: {type: pipe}
  X76: {type: pipe}
  X77: {type: pipe}
  X78: {type: pipe}
  X79: {type: pipe}
  X80: {type: pipe}
  X81: {type: pipe}
  X82: {type: pipe}
  X83: {type: pipe}
  X84: {type: pipe}
  X85: {type: pipe}
  X86: {type: pipe}
  X87: {type: pipe}
