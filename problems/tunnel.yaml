# How likely is a rock-bolted tunnel to close by more than 50 mm?
#
#   relia run tunnel.yaml
#   relia run tunnel.yaml --set limit=0.045 --method auto
#   relia sweep tunnel.yaml --vary E=2600:3800:7
#
# The example of Zhao, Zhu & Ru (2018), section 5.2, with the inputs of the spreadsheet in its Fig. 7.
title: Rock-bolted circular tunnel

# Fixed numbers with a name. `--set` changes them without editing the file.
constants:
  limit: 0.05 # allowed inward movement of the wall, m

# What is uncertain. Give the spread as `std`, or as `cov` (std / mean). Units are labels only.
variables:
  E: {dist: normal, mean: 3200, std: 320, unit: MPa} # modulus of the rock mass
  Lb: {dist: normal, mean: 5, std: 0.5, unit: m} # bolt length
  D: {dist: normal, mean: 2, std: 0.2, unit: m} # spacing of the rings of bolts
  nb: {dist: normal, mean: 36, std: 3.6} # bolts in a ring

# A built-in model: `relia models bolted_tunnel` lists its inputs and outputs.
# Each input is a number, a name from above, or a formula.
model:
  name: bolted_tunnel
  inputs:
    radius: 12
    in_situ_stress: 10
    install_pressure: 7 # the face still holds 70 % of the stress when the bolts go in
    rock_modulus: E
    poisson_ratio: 0.3
    bolt_type: grouted
    bolt_diameter: 0.025
    bolt_length: Lb
    bolts_per_ring: nb
    ring_spacing: D
    bolt_modulus: 116670

# Failure is g <= 0. `displacement` is one of the model's outputs.
limit_states:
  convergence: limit - displacement

# FORM, as in the paper. Leave this out for `auto`, which refines FORM's answer by sampling.
solver:
  method: form

# Known values for `relia verify`; your own problems need none.
expect:
  - &text {source: "Zhao, Zhu & Ru (2018), section 5.2", method: form,
           label: β, quantity: limit_states.convergence.beta, published: 3.1869, within: 0.0001}
  - {<<: *text, method: abc, set: {solver.population: 50}, within: 0.0005}
  - {<<: *text, label: "β, the text's inputs", recomputed: 4.5518,
     set: {model.inputs.poisson_ratio: 0.25, model.inputs.bolt_modulus: 210000, limit: 0.06},
     differs: "The text gives ν = 0.25, bolts of 210 GPa and a limit of 0.005 (read here as a strain), but
               the published index comes from the different inputs in Fig. 7."}

  - &sheet {<<: *text, source: "Zhao, Zhu & Ru (2018), Fig. 7", published: 3.187049}
  - {<<: *sheet, label: E*, quantity: limit_states.convergence.design_point.E, published: 2180.144, within: 4.8}
  - &abc {<<: *sheet, method: abc, set: {solver.population: 50}, within: 0.0005}
  - {<<: *abc, label: E*, quantity: limit_states.convergence.design_point.E, published: 2180.144, within: 4.8}

  # The model's outputs at the point where the spreadsheet stopped.
  - &cells {<<: *sheet, label: displacement, quantity: at_mean.displacement,
            published: 0.050000626, within: 0.0000000005,
            set: {variables.E.mean: 2180.14429056, variables.Lb.mean: 5.000411654,
                  variables.D.mean: 2.000711, variables.nb.mean: 36.0001}}
  - {<<: *cells, label: bolt stress, quantity: at_mean.bolt_stress, published: 484.363, within: 0.0005}
