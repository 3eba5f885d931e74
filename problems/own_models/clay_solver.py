"""Consolidation settlement of normally consolidated clay, by sublayers. It reads and writes JSON."""

import json
import math
from pathlib import Path

SUBLAYERS = 20
STRESS_AT_TOP = 40.0  # kPa
BUOYANT_WEIGHT = 8.0  # kN/m3

given = json.loads(Path("inputs.json").read_text(encoding="utf-8"))
height = given["thickness"] / SUBLAYERS
settlement = 0.0
for layer in range(SUBLAYERS):
    stress = STRESS_AT_TOP + BUOYANT_WEIGHT * height * (layer + 0.5)
    strain = given["compression_index"] / (1 + given["void_ratio"]) * math.log10(1 + given["load"] / stress)
    settlement += strain * height
Path("outputs.json").write_text(json.dumps({"settlement": settlement}), encoding="utf-8")
