# A sharply curved limit state, on which FORM alone misleads.
#
#   relia run cubic.yaml                  the true failure probability, about 0.0058
#   relia run cubic.yaml --method form    0.0108, with a warning that sampling disagrees
#   relia run cubic.yaml --report         draws the curve that FORM takes for a straight line
#
# Example 2 of Zhao, Zhu & Ru (2018).
title: Cubic limit state

variables:
  x1: {dist: normal, mean: 10, std: 5}
  x2: {dist: normal, mean: 9.9, std: 5}

# Failure is g <= 0.
limit_states:
  g: x1^3 + x1^2 * x2 + x2^3 - 18

# Known values for `relia verify`; your own problems need none.
expect:
  - &form {source: "Zhao, Zhu & Ru (2018), Table 4", method: form,
           label: β, quantity: limit_states.g.beta, published: 2.2983, within: 0.00005}
  - {<<: *form, label: x1*, quantity: limit_states.g.design_point.x1, published: 1.6856, within: 0.075}
  - {<<: *form, label: x2*, quantity: limit_states.g.design_point.x2, published: 1.9678, within: 0.075}

  - &abc {<<: *form, method: abc, set: {solver.population: 50}, within: 0.0005}
  - {<<: *abc, label: x1*, quantity: limit_states.g.design_point.x1, published: 1.6944, within: 0.075}
  - {<<: *abc, label: x2*, quantity: limit_states.g.design_point.x2, published: 1.9585, within: 0.075}

  - {source: Quadrature, method: auto, label: p_f, quantity: limit_states.g.pf, recomputed: 0.0058113, rel: 0.03}
