# A program that reads inputs.json and writes outputs.json.
#   relia run clay.yaml --allow-code --workers 2
title: Settlement of clay, by a program that speaks JSON
variables:
  Cc: {dist: lognormal, mean: 0.35, cov: 0.2}
  e0: {dist: lognormal, mean: 1.1, cov: 0.1}
  q: {dist: normal, mean: 30, cov: 0.15, unit: kPa}
model:
  command: [python3, clay_solver.py]
  files: [clay_solver.py]
  inputs: {compression_index: Cc, void_ratio: e0, load: q, thickness: 4}
  outputs: [settlement]
  timeout: 60
limit_states:
  settlement_limit: settlement <= 0.2
