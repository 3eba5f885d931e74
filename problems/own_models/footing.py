"""Bearing capacity of a strip footing under a vertical load, with Eurocode 7's factors."""

import math


def capacity(cohesion, friction_angle, unit_weight, width, depth):
    """The ultimate load in kN for each metre of footing."""
    tan_phi = math.tan(math.radians(friction_angle))
    n_q = math.exp(math.pi * tan_phi) * math.tan(math.radians(45 + friction_angle / 2)) ** 2
    n_c = (n_q - 1) / tan_phi
    n_gamma = 2 * (n_q - 1) * tan_phi
    return width * (cohesion * n_c + unit_weight * depth * n_q + unit_weight * width * n_gamma / 2)
