# The wall of Table 8 in Jafarbeglou & Kalantary (2023), on relia's own model, for `relia verify`.
# The wall is NOT SAFE: its global and pullout factors are below 1. To design one, start from soilnail.yaml.
title: The soil-nail paper's wall, on the built-in model

variables:
  c: {dist: lognormal, mean: 3, cov: 0.2, unit: kPa}
  phi: {dist: lognormal, mean: 30, cov: 0.2, unit: deg}
  gamma: {dist: lognormal, mean: 20, cov: 0.2, unit: kN/m³}
  cb: {dist: lognormal, mean: 5, cov: 0.2, unit: kPa}
  phib: {dist: lognormal, mean: 30, cov: 0.2, unit: deg}
  qu: {dist: lognormal, mean: 125, cov: 0.2, unit: kPa}

model:
  name: soil_nail_wall
  inputs:
    height: 8
    face_batter: 5
    dead_surcharge: 10
    live_surcharge: 20
    cohesion: c
    friction_angle: phi
    unit_weight: gamma
    base_cohesion: cb
    base_friction_angle: phib
    bond_strength: qu
    nail_length: [5.004, 3.671, 3.642]
    bar_diameter: 20
    hole_diameter: 120
    inclination: [19.66, 19.90, 19.62]
    vertical_spacing: [2.606, 1.394, 1.402]
    horizontal_spacing: 0.773
    steel_yield: 415
    concrete_strength: 21
    facing_thickness: 0.2
    plate_size: 0.2
    facing_steel: 2000
    steel_price: 0.5
    grout_price: 50

define:
  least_pullout: min(fs_pullout)
  least_tension: min(fs_tension)
  least_punching: min(fs_punching)

# The three weakest modes.
limit_states:
  global: fs_global - 1
  pullout: fs_pullout - 1
  tension: fs_tension - 1

solver: {method: form, check: false}

expect:
  - {source: &table8 "Jafarbeglou & Kalantary (2023), Table 8, on the built-in model",
     label: cost, quantity: at_mean.cost, published: 3.5823, within: 0.00005,
     note: "The prices of 0.5 $/kg and 50 $/m³ are not printed. They are the round pair that gives this value."}
  - {source: *table8, label: global factor, quantity: at_mean.fs_global,
     published: 1.578, recomputed: 0.981778, within: 0.0005,
     differs: "The paper tries one plane, tilts the nails the wrong way and does not spread their force over
               their spacing."}
  - {source: *table8, label: sliding factor, quantity: at_mean.fs_sliding,
     published: 1.635, recomputed: 1.162283, within: 0.0005,
     differs: "The paper takes the block's width from the longest nail, and lets the live load hold it."}
  - &rows {source: *table8, label: pullout factor, quantity: at_mean.least_pullout,
           published: 2.071, recomputed: 0.986287, within: 0.0005,
           differs: "In the paper the 2.6 m of soil below the last row loads no nail."}
  - {<<: *rows, label: tension factor, quantity: at_mean.least_tension, published: 2.140, recomputed: 1.082182}
  - {<<: *rows, label: punching factor, quantity: at_mean.least_punching, published: 6.771, recomputed: 3.154756}
  - {source: *table8, label: β, quantity: limit_states.global.beta, published: 4, recomputed: -0.189, within: 0.0005,
     differs: "The wall's global factor is below 1, so it is more likely to fail than to stand."}
