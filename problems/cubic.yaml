# A sharply curved limit state, on which FORM alone misleads.
#
#   relia run cubic.yaml                  the true failure probability, about 0.0058
#   relia run cubic.yaml --method form    0.0108, with a warning that sampling disagrees
#   relia run cubic.yaml --report         draws the curve that FORM takes for a straight line
#
# Example 2 of Zhao, Zhu & Ru (2018).
title: Cubic limit state

variables:
  x1: {dist: normal, mean: 10, std: 5}
  x2: {dist: normal, mean: 9.9, std: 5}

# Failure is g <= 0.
limit_states:
  g: x1^3 + x1^2 * x2 + x2^3 - 18
