# A program with an input deck and a text listing.
#   relia run pile.yaml --allow-code --workers 2
title: Floating pile, by a program with an input deck
variables:
  k: {dist: lognormal, mean: 12000, cov: 0.3, unit: kPa}
  P: {dist: gumbel, mean: 1200, cov: 0.15, unit: kN}
model:
  command: [python3, pile_solver.py, pile.inp]
  files: [pile_solver.py]
  templates: [pile.inp]
  inputs: {length: 18, spring: k, load: P}
  outputs:
    settlement: {file: pile.out, pattern: 'HEAD SETTLEMENT = (\S+)'}
  timeout: 60
limit_states:
  settlement_limit: settlement <= 0.015
solver: {method: form}
