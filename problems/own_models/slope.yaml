# A Python function of NumPy arrays: fast enough for Monte Carlo.
#   relia run slope.yaml --allow-code
title: Infinite slope, by a vectorised Python function
variables:
  c: {dist: lognormal, mean: 8, cov: 0.3, unit: kPa}
  phi: {dist: lognormal, mean: 33, cov: 0.08, unit: deg}
  m: {dist: uniform, lower: 0, upper: 1}  # the share of the layer that is under water
model:
  python: "slope.py:safety_factor"
  vectorized: true
  inputs: {cohesion: c, friction_angle: phi, water_ratio: m, depth: 3, inclination: 24}
  outputs: [fs]
limit_states:
  sliding: fs >= 1
solver: {method: mcs, samples: 1000000}
