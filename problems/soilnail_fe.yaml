# How likely is a sound nailed wall to move too far? The site is that of Jafarbeglou & Kalantary (2023);
# the wall, the scatter of the soil and the limit are this example's own. It needs the `fem` extra.
#
#   relia run soilnail_fe.yaml --workers 2 --report    a few minutes; draws the movement and the nail forces
#   relia run soilnail_fe.yaml --set mesh=0.667        a quick look; a coarse mesh overstates β
#
# Every solve is kept in the journal, so a run that is stopped takes up where it left off.
title: Soil-nail wall by finite elements

constants:
  limit: 0.06                  # m
  mesh: 0.333                  # m; halve it to see how far the answer depends on it

variables:
  c:     {dist: lognormal, mean: 3,     cov: 0.3,  unit: kPa}
  phi:   {dist: lognormal, mean: 30,    cov: 0.08, unit: deg}
  gamma: {dist: lognormal, mean: 20,    cov: 0.05, unit: kN/m³}
  E:     {dist: lognormal, mean: 20000, cov: 0.2,  unit: kPa}
  cb:    {dist: lognormal, mean: 5,     cov: 0.3,  unit: kPa}   # below the toe
  phib:  {dist: lognormal, mean: 30,    cov: 0.08, unit: deg}
  qu:    {dist: lognormal, mean: 125,   cov: 0.2,  unit: kPa}   # bond between grout and soil

model:
  name: soil_nail_fe           # `relia models` lists its inputs and outputs
  inputs:
    height: 8
    face_batter: 5
    dead_surcharge: 10
    live_surcharge: 20
    cohesion: c
    friction_angle: phi
    unit_weight: gamma
    soil_modulus: E
    base_cohesion: cb
    base_friction_angle: phib
    base_depth_ratio: 1        # assumed: rigid ground 8 m below the toe. The displacement depends on it.
    bond_strength: qu
    nail_length: 9
    bar_diameter: 25
    hole_diameter: 120
    inclination: 15
    vertical_spacing: [0.7, 1.3, 1.3, 1.3, 1.3, 1.3]   # one lift is dug for each row
    horizontal_spacing: 1.2
    steel_yield: 415
    concrete_strength: 21
    facing_thickness: 0.2
    plate_size: 0.2
    facing_steel: 2000
    steel_modulus: 200         # GPa, as are the next two
    grout_modulus: 2
    concrete_modulus: 20
    mesh_size: mesh

limit_states:
  displacement: wall_displacement <= limit

solver:
  method: rsm
  surrogate: lssvm
  max_calls: 80
