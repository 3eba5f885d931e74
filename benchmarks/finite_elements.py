"""The finite-element wall against its targets: python benchmarks/finite_elements.py [solve|study|analysis]

`solve` times one solve, `study` varies the mesh, the boundaries and the assumptions, and `analysis` runs the
bundled problem. All three run by default.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import yaml

from relia_cli.arrays import shared
from relia_cli.models import built_in_model
from relia_cli.models.soil_nail_fe import MODEL
from relia_cli.models.soil_nail_fe.outputs import outputs

PROBLEM = Path(__file__).parents[1] / "problems" / "soilnail_fe.yaml"
ONE_SOLVE = (
    "import json, sys; from relia_cli.models.soil_nail_fe import solve; solve(json.loads(sys.argv[1]))"
)


def mean_point() -> dict:
    problem = yaml.safe_load(PROBLEM.read_text(encoding="utf-8"))
    named = problem["constants"] | {name: law["mean"] for name, law in problem["variables"].items()}
    inputs = problem["model"]["inputs"]
    given = {name: named[value] if isinstance(value, str) else value for name, value in inputs.items()}
    return {entry.name: entry.default for entry in MODEL.inputs} | given


def report(label: str, figure: str, target: str, met: bool) -> bool:
    print(f"{label:<52}{figure:>10}   {target:<10}{'ok' if met else 'MISSED'}", flush=True)
    return met


def solve() -> list[bool]:
    start, memory = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-c", ONE_SOLVE, json.dumps(mean_point())])
    while process.poll() is None:
        try:
            memory = max(memory, process.memory_info().rss)
        except psutil.NoSuchProcess:
            break
        time.sleep(0.005)
    seconds = time.perf_counter() - start
    if process.wait():
        sys.exit("The solve failed.")
    return [
        report("one solve, with start-up", f"{seconds:.1f} s", "<= 10", seconds <= 10),
        report("its peak memory", f"{memory / 1e6:.0f} MB", "<= 1000", memory <= 1e9),
    ]


def study() -> list[bool]:
    point = mean_point()
    mesh = point["mesh_size"]

    def row(label: str, reach: float = 1.0, **changes: float) -> np.ndarray:
        start = time.process_time()
        result = outputs(point | changes, reach)
        figures = np.array([1000 * result["wall_displacement"], *result["nail_force"], *result["head_force"]])
        shown = "".join(f"{figure:8.1f}" for figure in figures[: 1 + len(result["nail_force"])])
        print(f"{label:<28}{shown}{time.process_time() - start:8.1f} s", flush=True)
        return figures

    print(f"{'':<28}{'u, mm':>8}   nail forces from the top, kN; CPU time")
    bundled = row("as bundled")
    row("mesh size doubled", mesh_size=2 * mesh)
    halved = row("mesh size halved", mesh_size=mesh / 2)
    further = row("sides twice as far", reach=2)
    for ratio in (0.5, 2):
        row(f"base_depth_ratio {ratio}", base_depth_ratio=ratio)
    row("dilation_angle 10", dilation_angle=10)
    row("poisson_ratio 0.35", poisson_ratio=0.35)
    row("grout_modulus 20", grout_modulus=20)
    batch = {name: shared(value) for name, value in point.items()}
    loads = built_in_model("soil_nail_wall").function(batch, frozenset({"nail_load"}))["nail_load"]
    print(f"{'limit equilibrium':<36}" + "".join(f"{load:8.1f}" for load in loads.ravel()))

    by_mesh, by_sides = (100 * np.abs(figures / bundled - 1) for figures in (halved, further))
    heads = 1 + len(loads)
    print(
        "head forces change on halving by " + ", ".join(f"{change:.1f}" for change in by_mesh[heads:]) + " %"
    )
    changes = [
        ("halving the mesh size: displacement", by_mesh[0], 5),
        ("halving the mesh size: nail forces, at most", by_mesh[1:heads].max(), 5),
        ("sides twice as far: any output, at most", by_sides.max(), 1),
    ]
    return [report(label, f"{change:.2f} %", f"< {most}", change < most) for label, change, most in changes]


def analysis() -> list[bool]:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "relia_cli", "run", str(PROBLEM), "--workers", "2", "--json"]
        start = time.perf_counter()
        done = subprocess.run([*command, "--out", out], capture_output=True)
        seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace") or done.stdout.decode(errors="replace"))
    result = json.loads(done.stdout)
    solves = result["model_calls"]
    print(f"bundled problem: beta {result['limit_states']['displacement']['beta']:.3f}")
    return [
        report("bundled problem: solves", str(solves), "<= 80", solves <= 80),
        report("bundled problem: time on two workers", f"{seconds:.0f} s", "<= 300", seconds <= 300),
    ]


def main() -> int:
    parts = {part.__name__: part for part in (solve, study, analysis)}
    chosen = sys.argv[1:] or list(parts)
    if not set(chosen) <= set(parts):
        sys.exit(__doc__)
    verdicts = [verdict for name in chosen for verdict in parts[name]()]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
