"""The facing as elastic three-node Timoshenko beams that share the soil's nodes on the face."""

import numpy as np

from relia_cli.arrays import Array, Indices
from relia_cli.models.soil_nail_fe.parts import Part, Springs

_CONCRETE_POISSON_RATIO = 0.2
_SHEAR_AREA = 5 / 6
# Two points, so that a thin beam does not lock in shear.
_POINTS = np.array([-1, 1]) / np.sqrt(3)


def facing_part(nodes: Indices, places: Array, rotations: Indices, modulus: float, thickness: float) -> Part:
    """A straight beam through `nodes` (end, middle, end, middle, ...) at `places`, with their rotation dofs.

    Its stresses are the axial force, the shear force and the moment in a metre of wall.
    """
    triples = np.arange(0, len(nodes) - 1, 2)[:, None] + np.arange(3)
    lengths = np.linalg.norm(places[triples[:, 2]] - places[triples[:, 0]], axis=1)
    cos, sin = (places[-1] - places[0]) / lengths.sum()
    shapes = np.column_stack([_POINTS * (_POINTS - 1) / 2, 1 - _POINTS**2, _POINTS * (_POINTS + 1) / 2])
    slopes = np.column_stack([_POINTS - 0.5, -2 * _POINTS, _POINTS + 0.5]) * (2 / lengths)[:, None, None]
    zero = np.zeros_like(slopes)
    stretch = np.concatenate([cos * slopes, sin * slopes, zero], axis=2)
    shear = np.concatenate([-sin * slopes, cos * slopes, zero - shapes], axis=2)
    curvature = np.concatenate([zero, zero, slopes], axis=2)

    plate_modulus = modulus / (1 - _CONCRETE_POISSON_RATIO**2)
    shear_modulus = modulus / (2 * (1 + _CONCRETE_POISSON_RATIO))
    rigidities = thickness * np.array(
        [plate_modulus, _SHEAR_AREA * shear_modulus, plate_modulus * thickness**2 / 12]
    )
    return Part(
        dofs=np.column_stack([2 * nodes[triples], 2 * nodes[triples] + 1, rotations[triples]]),
        operator=np.stack([stretch, shear, curvature], axis=2),
        weights=np.column_stack([lengths, lengths]) / 2,
        law=Springs(*rigidities),
        stress=np.zeros((len(triples), 2, 3)),
    )
