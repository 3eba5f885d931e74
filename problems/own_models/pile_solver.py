"""Head settlement of an elastic pile on shaft springs. It has a deck and a listing, as Fortran would."""

import math
import sys
from pathlib import Path

lines = Path(sys.argv[1]).read_text(encoding="utf-8").splitlines()
card = {line.split()[0]: float(line.split()[1]) for line in lines if line.strip() and line[0] != "*"}
decay = math.sqrt(card["SPRING"] / card["AXIAL"])
settlement = card["LOAD"] / (card["AXIAL"] * decay * math.tanh(decay * card["LENGTH"]))
listing = f" HEAD SETTLEMENT = {settlement:.9E} M\n".replace("E-", "D-").replace("E+", "D+")
Path("pile.out").write_text(listing, encoding="utf-8")
