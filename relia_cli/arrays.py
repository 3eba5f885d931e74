"""The array shapes that every package shares.

A named quantity holds a batch of n points along its last axis:

- a number has shape (n,), or () or (1,) where all points share it;
- a list (one entry for each nail row, say) has shape (rows, n) or (rows, 1).

Numbers and lists therefore broadcast against each other, and `ndim == 2` marks a list.
Points in standard normal space, `u`, have shape (n, dimension).
"""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = Mapping[str, Array]


def take_points(values: Values, points: Indices) -> dict[str, Array]:
    """The same quantities at the chosen points; shared ones stay shared."""
    return {
        name: value if value.ndim == 0 or value.shape[-1] == 1 else value[..., points]
        for name, value in values.items()
    }


def point_count(values: Values) -> int:
    return max((value.shape[-1] for value in values.values() if value.ndim), default=1)


def plain(value: Array, point: int = 0) -> float | list[float]:
    """One point's value as a Python number or list."""
    if value.ndim == 0:
        return float(value)
    column = value[..., point if value.shape[-1] > 1 else 0]
    return float(column) if column.ndim == 0 else [float(entry) for entry in column]


def shared(value: float | list[float] | tuple[float, ...]) -> Array:
    """A Python number or list as a quantity that all points share."""
    array = np.asarray(value, dtype=float)
    return array[:, None] if array.ndim else array
