# A wall that can be built, on the site of soilnail.yaml: bars and drill bits from a catalogue, one nail
# length, dip and spacing for all rows, sizes in round steps, grout cover, and a price for drilling.
#
#   relia rbdo soilnail_buildable.yaml
#   relia rbdo soilnail_buildable.yaml --set design.measure=system    β ≥ 3 for the wall as a whole
#
# The prices are illustrative: put in your own.
title: Buildable soil-nail wall, 5 rows

constants:
  soil_cov: 0.2                # one coefficient of variation for all six soil properties
  least_cover: 25              # mm of grout around the bar

variables:
  c:     {dist: lognormal, mean: 3,   cov: soil_cov, unit: kPa}
  phi:   {dist: lognormal, mean: 30,  cov: soil_cov, unit: deg}
  gamma: {dist: lognormal, mean: 20,  cov: soil_cov, unit: kN/m³}
  cb:    {dist: lognormal, mean: 5,   cov: soil_cov, unit: kPa}   # along the base
  phib:  {dist: lognormal, mean: 30,  cov: soil_cov, unit: deg}
  qu:    {dist: lognormal, mean: 125, cov: soil_cov, unit: kPa}   # bond between grout and soil

define:
  grout_cover: (D - d) / 2     # a list, since d is one

model:
  name: soil_nail_wall         # `relia models` lists its inputs and outputs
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
    nail_length: L             # one number serves every row
    bar_diameter: d
    hole_diameter: D
    inclination: i
    vertical_spacing: [top, SV, SV, SV, SV]      # the length of this list is the number of rows
    horizontal_spacing: SH
    steel_yield: 415
    concrete_strength: 21
    facing_thickness: 0.2
    plate_size: 0.2
    facing_steel: 2000
    steel_price: 0.5           # $/kg
    grout_price: 50            # $/m³
    drilling_price: 4          # $/m of hole

# A mode fails when its factor of safety falls to 1. The last four have a factor for each row,
# and fail if any row does.
limit_states:
  global: fs_global - 1
  sliding: fs_sliding - 1
  pullout: fs_pullout - 1
  tension: fs_tension - 1
  flexure: fs_flexure - 1
  punching: fs_punching - 1

design:
  # `step` counts from `lower`; `choices` is a catalogue; `size` gives each row its own value, top row first.
  variables:
    L:  {lower: 4, upper: 14, step: 0.5, unit: m, value: 9}
    d:  {choices: [16, 20, 25, 28, 32, 36], size: 5, unit: mm, value: [25, 25, 28, 28, 32]}
    D:  {choices: [100, 125, 150, 200], unit: mm, value: 125}
    i:  {choices: [10, 15, 20], unit: deg, value: 10}      # a flatter hole does not fill with grout
    top: {lower: 0.5, upper: 1.2, step: 0.1, unit: m, value: 1.2}    # depth of the first row
    SV: {lower: 1, upper: 2, step: 0.05, unit: m, value: 1.5}
    SH: {lower: 1, upper: 2, step: 0.1, unit: m, value: 1.5}
  minimize: cost               # $ for a square metre of face
  target_beta: 3               # for each mode and row
  constraints:                 # checked at the variables' means
    # FHWA's least factors of safety under static load
    - fs_global >= 1.35
    - fs_sliding >= 1.5
    - fs_pullout >= 2
    - fs_tension >= 1.8
    - fs_flexure >= 1.5
    - fs_punching >= 1.5
    # Room for the rig under the last row, and little unnailed face at the bottom.
    - toe_gap >= 0.5
    - toe_gap <= 1
    - grout_cover >= least_cover
