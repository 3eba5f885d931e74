# Table 2 of the paper on tunnel design by LS-SVM and bee colony, for `relia verify`.
# To design a tunnel, start from tunnel_design.yaml instead.
title: Bolted tunnel, the published designs

variables:
  E: {dist: normal, mean: 270.73, std: 27, unit: MPa}
  s0: {dist: normal, mean: 1, std: 0.2, unit: MPa}
  f: {dist: normal, mean: 0.7, std: 0.07} # read as a share of s0: only then does G2 reproduce

model:
  name: bolted_tunnel
  inputs:
    radius: 2
    in_situ_stress: s0
    install_pressure: f * s0
    rock_modulus: E
    poisson_ratio: 0.3
    bolt_diameter: 0.025
    bolt_length: Lb
    bolts_per_ring: density
    ring_spacing: 1
    bolt_modulus: 210000

limit_states:
  G1: 0.005 - displacement / 2
  G2: 500 - bolt_stress

solver: {method: form, check: false}

design:
  variables:
    Lb: {lower: 1, upper: 5, value: 1, unit: m} # the paper prints no bounds
    # Bolts for a metre of tunnel, nb / D. Each design's value is its printed cost, since D has too few digits.
    density: {lower: 5, upper: 200, value: 41.640, unit: 1/m}
  minimize: Lb * density
  target_beta: {G1: 3, G2: 2}

expect:
  - &G2 {source: "Zhao et al., LS-SVM/ABC design, Table 2", label: "G2 index, FORM by ABC",
         quantity: limit_states.G2.beta, published: 2.001, within: 0.0005}
  - {<<: *G2, label: "G2 index, LS-SVM by Solver", set: {density: 41.746}, published: 2.008}
  - {<<: *G2, label: "G2 index, LS-SVM by ABC", set: {density: 41.930}, published: 2.022}

  - &G1 {<<: *G2, label: "G1 index, FORM by ABC", quantity: limit_states.G1.beta,
         published: 3.368, recomputed: 2.91524,
         differs: "The whole G1 column is 0.45 higher than the stated limit of 0.005 gives, as a strain or on
                   any other reading that was tried. The cause is unknown."}
  - {<<: *G1, label: "G1 index, LS-SVM by Solver", set: {density: 41.746}, published: 3.370, recomputed: 2.91695}
  - {<<: *G1, label: "G1 index, LS-SVM by ABC", set: {density: 41.930}, published: 3.373, recomputed: 2.91992}

  - &cost {<<: *G2, label: "least cost, G2 alone", command: rbdo, set: {design.target_beta: {G2: 2}},
           quantity: design.cost, published: 41.640, within: 0.02,
           note: "With the paper's own G1 values only G2 binds, so this is the problem that it solved."}
  - {<<: *G2, label: "least cost, G1 and G2", command: rbdo, quantity: design.cost,
     published: 41.640, recomputed: 47.182, within: 0.02,
     differs: "The published designs miss the target G1 ≥ 3, and meeting it takes 13 % more bolting."}
