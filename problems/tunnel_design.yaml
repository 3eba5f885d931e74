# The least rock bolting for a 2 m tunnel, after Zhao and others' design by LS-SVM and bee colony.
#
#   relia rbdo tunnel_design.yaml
#   relia rbdo tunnel_design.yaml --method lssvm-abc     the paper's method; also abc and cbo
#   relia run tunnel_design.yaml                         β of the paper's design, given by each `value`
#
# The paper's design costs 41.64 but reaches only β = 2.92 for convergence, so the optimum here costs more.
title: Bolted tunnel, least bolting

constants:
  strain_limit: 0.005          # wall movement after bolting, over the radius
  bolt_strength: 500           # MPa
  a: 2                         # radius, m

variables:
  E:  {dist: normal, mean: 270.73, std: 27, unit: MPa}     # modulus of the rock mass
  s0: {dist: normal, mean: 1, std: 0.2, unit: MPa}         # in-situ stress
  f:  {dist: normal, mean: 0.7, std: 0.07}                 # share of s0 that the face holds when the bolts go in

model:
  name: bolted_tunnel
  inputs:
    radius: a
    in_situ_stress: s0
    install_pressure: f * s0
    rock_modulus: E
    poisson_ratio: 0.3
    bolt_diameter: 0.025
    bolt_length: Lb
    bolts_per_ring: nb
    ring_spacing: D
    bolt_modulus: 210000

limit_states:
  convergence: strain_limit - displacement / a
  bolt: bolt_strength - bolt_stress

design:
  # The paper prints no bounds. nb and D act only through nb / D, so many designs share the least cost.
  # Add `step: 1` to nb for a whole number of bolts.
  variables:
    Lb: {lower: 1, upper: 5, unit: m, value: 1}            # bolt length
    nb: {lower: 10, upper: 60, value: 26.176}              # bolts in a ring
    D:  {lower: 0.3, upper: 2, unit: m, value: 0.629}      # spacing of the rings
  minimize: Lb * nb / D        # metres of bolt for a metre of tunnel
  target_beta: {convergence: 3, bolt: 2}
