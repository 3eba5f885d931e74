"""The wall's mesh: a grid with a line at the floor of each lift, finest where those lines meet the face.

The number of elements depends only on the number of rows and on the mesh size and the base's depth as shares
of the height. The rest of the geometry moves the nodes continuously, and no material property touches them.
"""

import math
from itertools import pairwise

import numpy as np
from skfem import MeshQuad

from relia_cli.arrays import Array
from relia_cli.models.soil_nail_fe.wall import Wall

# The side boundaries' distances from the face, in depths of the whole model (crest to base).
_REACH_BEHIND, _REACH_IN_FRONT = 4.0, 3.0
# The backslope levels off this many wall heights behind the crest.
_SLOPE_RUN = 2.0
# Elements start at this share of the mesh size, and gain a whole one in each span (in wall heights).
_FINEST = 0.12
_SPAN_BEHIND, _SPAN_ELSEWHERE = 0.2, 0.12
# A lift's layers are this much thinner than their mean at its top and floor, and thicker between.
_LAYER_CONTRAST = 0.7


def ground_level(wall: Wall, x: Array) -> Array:
    """The surface before excavation."""
    behind_crest = np.clip(x - wall.height * wall.batter, 0, _SLOPE_RUN * wall.height)
    return wall.height + wall.backslope * behind_crest


def wall_mesh(wall: Wall, reach: float = 1.0) -> MeshQuad:
    """`reach` scales the side boundaries' distances."""
    depth = wall.height + wall.base_depth
    nails_end = max(nail.tip[0] for nail in wall.nails)
    behind = _graded(
        wall, reach * _REACH_BEHIND * depth, _SPAN_BEHIND, at_least=reach * 2 * (nails_end + depth / 2)
    )
    in_front = _graded(wall, reach * _REACH_IN_FRONT * depth, _SPAN_ELSEWHERE)
    below = _graded(wall, wall.base_depth, _SPAN_ELSEWHERE)
    layers = max(2, round(wall.height / len(wall.nails) / wall.mesh_size))
    even = np.arange(1, layers + 1) / layers
    shares = even - _LAYER_CONTRAST * np.sin(2 * np.pi * even) / (2 * np.pi)
    lifts = [floor + (top - floor) * shares for floor, top in pairwise(wall.lift_levels[::-1])]
    columns = np.concatenate([-in_front[:0:-1], behind])
    levels = np.concatenate([-below[::-1], *lifts])

    offset, level = np.meshgrid(columns, levels, indexing="ij")
    above_toe = np.maximum(level, 0)
    # The grid leans with the face, and is upright again at the side boundaries.
    x = offset + above_toe * wall.batter * np.interp(offset, [columns[0], 0, columns[-1]], [0, 1, 0])
    y = level + above_toe * (ground_level(wall, x[:, -1:]) / wall.height - 1)
    return grid_mesh(x, y)


def grid_mesh(x: Array, y: Array) -> MeshQuad:
    """Anticlockwise quadrilaterals on a grid whose first index runs rightwards and second upwards."""
    node = np.arange(x.size).reshape(x.shape)
    corners = np.array([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]]).reshape(4, -1)
    return MeshQuad(np.array([x.ravel(), y.ravel()]), np.ascontiguousarray(corners))


def _graded(wall: Wall, length: float, span: float, at_least: float = 0.0) -> Array:
    """Grid lines from 0 to `length`. Reaching `at_least` spreads them and adds none."""
    span *= wall.height
    count = max(2, round(math.log1p(length / (_FINEST * span)) * span / wall.mesh_size))
    growth = math.log1p(max(length, at_least) / (_FINEST * span))
    return _FINEST * span * np.expm1(np.linspace(0, growth, count + 1))
