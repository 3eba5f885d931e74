# Correlated loads and four kinds of distribution: a strip footing under three columns.
#
#   relia run winkler.yaml
#   relia run winkler.yaml --method abc --set solver.population=50
#
# The example of Zhao, Zhu & Ru (2018), section 5.1.
title: Beam on an elastic foundation

constants:
  load_cov: 0.15 # the paper's Table 5 prints the standard deviations rounded
  capacity: 1 # bending strength, MN·m

variables:
  # By their moments. A parameter may be a formula of constants.
  W1: {dist: normal, mean: 0.92, cov: load_cov, unit: MN}
  W2: {dist: lognormal, mean: 1.45, cov: load_cov, unit: MN}
  W3: {dist: gumbel, mean: 0.75, cov: load_cov, unit: MN}
  # By the distribution's own parameters. A beta variable stays between its bounds.
  ks: {dist: beta, alpha: 3, beta: 3, lower: 39, upper: 69, unit: MN/m³}
  Eb: {dist: beta, alpha: 3, beta: 3, lower: 8000, upper: 14000, unit: MPa}
  Ib: {dist: beta, alpha: 3, beta: 3, lower: 0.016, upper: 0.028, unit: m⁴}

# The loads rise and fall together. Variables left out are independent.
# The same as  pairs: [[W1, W2, 0.8], [W1, W3, 0.8], [W2, W3, 0.6]]
correlation:
  variables: [W1, W2, W3]
  matrix:
    - [1, 0.8, 0.8]
    - [0.8, 1, 0.6]
    - [0.8, 0.6, 1]
  space: normal # between the equivalent standard normals; `physical` for Pearson's, `rank` for Spearman's

model:
  name: winkler_beam
  inputs:
    length: 15
    width: 1
    subgrade_modulus: ks
    modulus: Eb
    inertia: Ib
    loads: [W1, W2, W3] # any number of loads, each with its position
    positions: [1.5, 7.5, 13.5]

# A comparison states the safe condition. It means the same as  capacity - max_moment.
limit_states:
  bending: max_moment <= capacity

# Known values for `relia verify`; your own problems need none.
expect:
  - &form {source: "Zhao, Zhu & Ru (2018), Table 6", method: form,
           label: β, quantity: limit_states.bending.beta, published: 2.3833, within: 0.00005}
  - {<<: *form, label: W1*, quantity: limit_states.bending.design_point.W1, published: 1.1704, within: 0.0021}
  - {<<: *form, label: W2*, quantity: limit_states.bending.design_point.W2, published: 2.0305, within: 0.0033}
  - {<<: *form, label: W3*, quantity: limit_states.bending.design_point.W3, published: 0.9038, within: 0.0017}
  - {<<: *form, label: ks*, quantity: limit_states.bending.design_point.ks, published: 52.1349, within: 0.085}
  - {<<: *form, label: Eb*, quantity: limit_states.bending.design_point.Eb, published: 11343.9948, within: 17}
  - {<<: *form, label: Ib*, quantity: limit_states.bending.design_point.Ib, published: 0.0227, within: 0.00005}

  - &abc {<<: *form, method: abc, set: {solver.population: 50}, published: 2.3834, within: 0.0005}
  - {<<: *abc, label: W1*, quantity: limit_states.bending.design_point.W1, published: 1.1697, within: 0.0021}
  - {<<: *abc, label: W2*, quantity: limit_states.bending.design_point.W2, published: 2.0297, within: 0.0033}
  - {<<: *abc, label: W3*, quantity: limit_states.bending.design_point.W3, published: 0.9026, within: 0.0017}
  - {<<: *abc, label: ks*, quantity: limit_states.bending.design_point.ks, published: 52.0815, within: 0.085}
  - {<<: *abc, label: Eb*, quantity: limit_states.bending.design_point.Eb, published: 11354.5967, within: 17}
  - {<<: *abc, label: Ib*, quantity: limit_states.bending.design_point.Ib, published: 0.0227, within: 0.00005}
