# The smallest kind of problem: two variables and one formula.
#
#   relia run cantilever.yaml
#   relia run cantilever.yaml --method mcs --set solver.samples=1e6
#
# Example 1 of Zhao, Zhu & Ru (2018): the tip of a cantilever under a uniform load
# may deflect by no more than 1/325 of the span.
title: Cantilever deflection

variables:
  x1: {dist: normal, mean: 1000, std: 200} # intensity of the load
  x2: {dist: normal, mean: 250, std: 37.5} # depth of the section

# Failure is g <= 0: here, the allowed deflection less the actual one. `^` is a power.
limit_states:
  deflection: 0.01846154 - 74.76923 * x1 / x2^3

# With no `solver` block the method is `auto`: find the design point, then sample around it.

# Known values for `relia verify`; your own problems need none. `&name` and `<<: *name` are YAML's way
# of repeating keys. docs/published-results.md explains the tolerances.
expect:
  - &form {source: "Zhao, Zhu & Ru (2018), Table 2", method: form,
           label: β, quantity: limit_states.deflection.beta, published: 2.3309, within: 0.00005}
  - {<<: *form, label: p_f, quantity: limit_states.deflection.pf, published: 0.009879, within: 0.0000005}
  - {<<: *form, label: x1*, quantity: limit_states.deflection.design_point.x1, published: 1118.5578, within: 3}
  - {<<: *form, label: x2*, quantity: limit_states.deflection.design_point.x2, published: 165.4640, within: 0.56}

  - &abc {<<: *form, method: abc, set: {solver.population: 50}, within: 0.0005}
  - {<<: *abc, label: p_f, quantity: limit_states.deflection.pf, published: 0.009879, within: 0.000013}
  - {<<: *abc, label: x1*, quantity: limit_states.deflection.design_point.x1, published: 1118.6867, within: 3}
  - {<<: *abc, label: x2*, quantity: limit_states.deflection.design_point.x2, published: 165.4704, within: 0.56}

  - {<<: *form, method: mcs, set: {solver.samples: 10000000},
     label: p_f, quantity: limit_states.deflection.pf, published: 0.009607, within: 0.00029,
     note: "The published value is itself a sample, of unstated size, and 1 % above the exact one."}
  - {source: Quadrature, method: mcs, set: {solver.samples: 10000000},
     label: p_f, quantity: limit_states.deflection.pf, recomputed: 0.0095138, within: 0.000092}
