# Figures that a release got wrong, by folder, command and place in the JSON. Each right value comes
# from an independent calculation, is held to six digits, and has its line in CHANGELOG.md.
# A place may be a whole list or mapping.
format_1:
  hazard gas_supply_earthquake.yaml --intensity 0.3 --points 3:
    curve.2.expected_flow: 1.754814249e-11  # by the trapezoid rule over the shared score
