"""An infinite slope with seepage parallel to its surface."""

import numpy as np


def safety_factor(cohesion, friction_angle, water_ratio, depth, inclination):
    """Each argument is an array with one entry for each point."""
    unit_weight, water_weight = 19.0, 9.81
    angle = np.radians(inclination)
    effective_stress = (unit_weight - water_ratio * water_weight) * depth * np.cos(angle) ** 2
    shear_stress = unit_weight * depth * np.sin(angle) * np.cos(angle)
    return (cohesion + effective_stress * np.tan(np.radians(friction_angle))) / shear_stress
