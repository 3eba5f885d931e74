"""The wall's section, in metres from the toe: x into the soil and y up."""

import math
from typing import Any

import numpy as np

from relia_cli.models.soil_nail_wall.wall import Wall


def section(wall: Wall, plane: float, factor: float) -> dict[str, Any]:
    height, lean, rise = wall.height.item(), np.tan(wall.batter).item(), np.tan(wall.backslope).item()
    crest = [height * lean, height]
    outcrop = height * (1 - lean * rise) / (math.tan(plane) - rise)
    base = float(wall.reach.min())
    # A flat plane can surface far away; the drawing stops at three heights behind the nails.
    plane_end = min(outcrop, float(wall.reach.max()) + 3 * height)
    far = max(plane_end, float(wall.reach.max())) + 0.25 * height
    columns = np.broadcast_arrays(
        wall.head_height,
        wall.reach,
        wall.head_height - wall.length * np.sin(wall.dip),
        wall.length,
        wall.size("bar_diameter"),
        wall.size("hole_diameter"),
        np.degrees(wall.dip),
    )
    nails = [
        {
            "head": [level * lean, level],
            "tip": [x, y],
            "length": length,
            "bar_diameter": bar,
            "hole_diameter": hole,
            "inclination": dip,
        }
        for level, x, y, length, bar, hole, dip in np.hstack(columns).tolist()
    ]
    return {
        "kind": "soil_nail_wall",
        "face": [[0.0, 0.0], crest],
        "ground": [crest, [far, height + (far - crest[0]) * rise]],
        "nails": nails,
        "critical_plane": [[0.0, 0.0], [plane_end, plane_end * math.tan(plane)]],
        "critical_angle": math.degrees(plane),
        "fs_global": factor,
        "base_width": base,
        "horizontal_spacing": wall.spacing.item(),
        "surcharge": wall.surcharge.item(),
    }
