"""Standard normal random numbers, faster than NumPy's own."""

import numpy as np

from relia_cli.arrays import Array


def draw_normals(rng: np.random.Generator, count: int) -> Array:
    """Box and Muller's method, whose steps are all vector instructions, unlike a ziggurat's branches.

    The radius, which makes the tails, has full precision and reaches 8.5. The angle is in single precision,
    where sines are ten times cheaper; that moves a value by less than a millionth of the radius.
    """
    pairs = (count + 1) // 2
    radius = rng.random(pairs)
    np.log(np.subtract(1, radius, out=radius), out=radius)
    radius *= -2
    np.sqrt(radius, out=radius)
    angle = rng.random(pairs, dtype=np.float32)
    angle *= np.float32(2 * np.pi)
    z = np.empty((2, pairs))
    np.multiply(radius, np.cos(angle), out=z[0])
    np.multiply(radius, np.sin(angle), out=z[1])
    return z.reshape(-1)[:count]
