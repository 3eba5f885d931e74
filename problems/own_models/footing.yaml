# A Python function of one point.
#   relia run footing.yaml --allow-code
#   relia rbdo footing.yaml --allow-code
title: Strip footing, by a Python function
variables:
  c: {dist: lognormal, mean: 10, cov: 0.3, unit: kPa}
  phi: {dist: lognormal, mean: 28, cov: 0.08, unit: deg}
  V: {dist: gumbel, mean: 500, cov: 0.15, unit: kN/m}
model:
  python: "footing.py:capacity"
  inputs: {cohesion: c, friction_angle: phi, unit_weight: 18, width: B, depth: 1}
  outputs: [resistance]
limit_states:
  bearing: resistance - V
design:
  variables:
    B: {lower: 1, upper: 4, value: 1.8}
  minimize: B
  target_beta: 3.8
