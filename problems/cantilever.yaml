# The smallest kind of problem: two variables and one formula.
#
#   relia run cantilever.yaml
#   relia run cantilever.yaml --method mcs --set solver.samples=1e6
#
# Example 1 of Zhao, Zhu & Ru (2018): the tip of a cantilever under a uniform load
# may deflect by no more than 1/325 of the span.
title: Cantilever deflection

variables:
  x1: {dist: normal, mean: 1000, std: 200} # intensity of the load
  x2: {dist: normal, mean: 250, std: 37.5} # depth of the section

# Failure is g <= 0: here, the allowed deflection less the actual one. `^` is a power.
limit_states:
  deflection: 0.01846154 - 74.76923 * x1 / x2^3

# With no `solver` block the method is `auto`: find the design point, then sample around it.
