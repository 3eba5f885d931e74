# Response surfaces, tried on a model that is cheap enough to check them against FORM.
#
#   relia verify plastic_tunnel.yaml      all three side by side
#   relia run plastic_tunnel.yaml                                     LS-SVM surface
#   relia run plastic_tunnel.yaml --set solver.surrogate=quadratic    classical quadratic surface
#   relia run plastic_tunnel.yaml --method form                       the true model throughout
#
# Compare β and the number of model calls. Zhao et al. (2014) try their LS-SVM surface on a tunnel
# of this kind, but no value here is taken from that paper.
title: Circular tunnel in yielding rock

constants:
  support: 0.8 # pressure on the wall, MPa
  limit: 0.01 # allowed inward movement of the wall, m

variables:
  E: {dist: normal, mean: 373, std: 48, unit: MPa}
  # A normal cohesion can be negative. relia warns if a design point lies there, as it does for the
  # limit state `plastic_radius <= 3`. A lognormal, or `lower: 0`, rules that out.
  c: {dist: normal, mean: 0.23, std: 0.068, unit: MPa}
  phi: {dist: normal, mean: 22.85, std: 1.31, unit: deg}

# Test results with a high cohesion tend to have a low friction angle.
correlation:
  pairs: [[c, phi, -0.5]]

model:
  name: plastic_tunnel
  inputs:
    radius: 1
    in_situ_stress: 2.5
    support_pressure: support
    rock_modulus: E
    poisson_ratio: 0.3
    cohesion: c
    friction_angle: phi

limit_states:
  convergence: displacement <= limit

solver:
  method: rsm # FORM on a surface that is refitted around the design point
  check: false # no sampling afterwards, as for a model that takes minutes a run

# For `relia verify`. With no `published` value, an entry is checked against `recomputed` alone.
expect:
  - &form {source: "Direct minimisation (not a published value)", method: form,
           label: β, quantity: limit_states.convergence.beta, recomputed: 1.98325, within: 0.00005}
  - {<<: *form, label: "β, LS-SVM", method: rsm, set: {solver.surrogate: lssvm}, within: 0.01}
  - {<<: *form, label: "β, quadratic", method: rsm, set: {solver.surrogate: quadratic}, within: 0.01}
