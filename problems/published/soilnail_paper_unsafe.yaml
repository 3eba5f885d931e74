# UNSAFE FOR DESIGN. DO NOT COPY THESE FORMULAS.
#
# This file only shows where the numbers of Jafarbeglou & Kalantary (2023) come from. The formulas are
# inferred from those numbers, and differ from the paper's own equations. Each line marked WRONG is an error;
# together they give a global factor of 1.58 to a wall whose factor is 0.98.
# To design a wall, start from soilnail.yaml, which uses the built-in model.
title: "UNSAFE FOR DESIGN: the soil-nail paper's own arithmetic"

constants:
  soil_cov: 0.2
  H: 8 # m
  batter: 5 # deg
  q: 30 # kPa, dead and live surcharge
  fy: 415 # MPa
  fc: 21 # MPa
  h: 0.2 # m, facing
  plate: 0.2 # m; not printed, but recovered from Table 8's punching factor
  # The design of Table 8, top row first.
  L: [5.004, 3.671, 3.642] # m
  d: [20, 20, 20] # mm
  D: [120, 120, 120] # mm
  i: [19.66, 19.90, 19.62] # deg
  s: [2.606, 1.394, 1.402] # m
  SH: 0.773 # m

# The text says lognormal, but Table 7's β is exactly proportional to 1 / COV, as only normals make it.
variables:
  c: {dist: normal, mean: 3, cov: soil_cov, unit: kPa}
  phi: {dist: normal, mean: 30, cov: soil_cov, unit: deg}
  gamma: {dist: normal, mean: 20, cov: soil_cov, unit: kN/m³}
  cb: {dist: normal, mean: 5, cov: soil_cov, unit: kPa}
  phib: {dist: normal, mean: 30, cov: soil_cov, unit: deg}
  qu: {dist: normal, mean: 125, cov: soil_cov, unit: kPa}

define:
  # WRONG: Coulomb's coefficient for a face that leans the other way.
  K: cosd(phi - batter)^2 / (cosd(batter)^3 * (1 + sind(phi) / cosd(batter))^2)
  depth: "[s[0], s[0] + s[1], sum(s)]"
  # WRONG: the soil below the last row, 2.6 m of it in Table 8, loads no nail.
  load: K * (q + gamma * depth) * SH * s
  # WRONG: one fixed plane, where a flatter one is weaker.
  psi: 45 + phi / 2
  bond_length: max(0, L - (H - depth) * cosd(psi + batter) / (cosd(batter) * sind(psi + i)))
  pullout_capacity: pi * D / 1000 * qu * bond_length
  bar_capacity: fy * pi * d^2 / 4000
  head_force: max(load) * (0.6 + 0.2 * (max(max(s), SH) - 1))
  fs_pullout: min(pullout_capacity / load)
  fs_tension: min(bar_capacity / load)
  fs_punching: 330 * sqrt(fc) * pi * (plate + h) * h / head_force

  # WRONG: the longest nail sets the block's width, and the live load helps to hold it.
  top_width: max(L) - H * tand(batter)
  block_weight: gamma * (H * top_width + H^2 * tand(batter) / 2) + q * top_width
  fs_sliding: (cb * max(L) + block_weight * tand(phib)) / (K * (gamma * H^2 / 2 + q * H))

  # WRONG: a pressure is added to a force, the nail forces are not spread over SH, the nails point upward
  # (psi - i), and the plane's length has a cosine for a sine. No other reading tried came closer to Table 8.
  wedge: gamma * H^2 / (2 * tand(psi)) + q
  nail_force: min(pullout_capacity, bar_capacity)
  normal_force: wedge * cosd(psi) + sum(nail_force * sind(psi - i))
  fs_global: (c * H / cosd(psi) + sum(nail_force * cosd(psi - i)) + normal_force * tand(phi)) / (wedge * sind(psi))

# The three weakest modes.
limit_states:
  global: fs_global - 1
  sliding: fs_sliding - 1
  pullout: fs_pullout - 1

solver: {method: form, check: false}

expect:
  - &table8 {source: "Jafarbeglou & Kalantary (2023), Table 8, by its own arithmetic",
             label: pullout factor, quantity: at_mean.fs_pullout, published: 2.071, within: 0.0005}
  - {<<: *table8, label: tension factor, quantity: at_mean.fs_tension, published: 2.140}
  - {<<: *table8, label: punching factor, quantity: at_mean.fs_punching, published: 6.771,
     note: "The plate size of 0.2 m is not printed. It is recovered from this value."}
  - {<<: *table8, label: sliding factor, quantity: at_mean.fs_sliding, published: 1.635, recomputed: 1.633598,
     differs: "0.09 % low. The paper's exact reading of the sliding block has not been identified."}
  - {<<: *table8, label: global factor, quantity: at_mean.fs_global, published: 1.578, recomputed: 1.578000,
     differs: "The digits match only because this reading was picked, from thousands, for matching them.
               A fit is no reproduction."}
  - &index {<<: *table8, label: β, quantity: limit_states.sliding.beta, published: 4, recomputed: 1.493,
            differs: "Even by the paper's own arithmetic the wall's weakest mode, sliding, is far below the
                      claimed index, with normal variables or lognormal ones."}
  - {<<: *index, label: "β, lognormal", recomputed: 1.548,
     set: {variables.c.dist: lognormal, variables.phi.dist: lognormal, variables.gamma.dist: lognormal,
           variables.cb.dist: lognormal, variables.phib.dist: lognormal, variables.qu.dist: lognormal}}

  # The nail lengths of Table 6 are illegible in the copy at hand. These two factors do not depend on them.
  - &table6 {source: "Jafarbeglou & Kalantary (2023), Table 6, by its own arithmetic",
             set: {s: [2.715, 1.613, 1.241], d: [18, 16, 16], SH: 0.623},
             label: tension factor, quantity: at_mean.fs_tension, published: 1.934, within: 0.0005,
             note: "The order of the three rows is inferred."}
  - {<<: *table6, label: punching factor, quantity: at_mean.fs_punching, published: 5.039, recomputed: 7.674,
     differs: "Table 3 gives a facing of 0.2 m. One of 0.15 m would give 5.036."}

  - &table7 {source: "Jafarbeglou & Kalantary (2023), Table 7, by its own arithmetic",
             label: "β, 3 rows, COV 20 %", quantity: limit_states.sliding.beta,
             published: 2.840, recomputed: 1.493, within: 0.0005,
             differs: "Table 7's two walls cannot be rebuilt from the copy at hand. The computed value is for the
                       wall of Table 8, which the paper rates safer than both, and which still falls far short."}
  - {<<: *table7, label: "β, 5 rows, COV 20 %", published: 2.871}
  - &cov10 {<<: *table7, label: "β, 3 rows, COV 10 %", set: {soil_cov: 0.1}, published: 5.680, recomputed: 2.986}
  - {<<: *cov10, label: "β, 5 rows, COV 10 %", published: 5.743}
  - &cov30 {<<: *table7, label: "β, 3 rows, COV 30 %", set: {soil_cov: 0.3}, published: 1.893, recomputed: 0.995}
  - {<<: *cov30, label: "β, 5 rows, COV 30 %", published: 1.914}
