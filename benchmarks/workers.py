"""What workers gain and what relia costs for each solver run: python benchmarks/workers.py"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SOLVER = """
import json, time

def capacity(c, seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass
    return 20 * c

if __name__ == "__main__":
    json.dump({"q": capacity(**json.load(open("inputs.json")))}, open("outputs.json", "w"))
"""
PROBLEM = """
constants: {seconds: 0}
variables:
  c: {dist: lognormal, mean: 40, std: 8}
  V: {dist: gumbel, mean: 700, std: 70}
limit_states: {g: q - V}
model: {%s, inputs: {c: c, seconds: seconds}, outputs: [q]}
solver: {method: mcs}
"""
BARE_COMMAND = [sys.executable, "-S", "solver.py"]
KINDS = {"python": 'python: "solver.py:capacity"', "command": f"command: {json.dumps(BARE_COMMAND)}"}


def run(folder: Path, kind: str, samples: int, *options: str) -> tuple[float, dict]:
    """The wall time of a whole command, start-up included, and its result."""
    command = [sys.executable, "-m", "relia_cli", "run", f"{kind}.yaml", "--allow-code", "--fresh", "--json"]
    start = time.perf_counter()
    done = subprocess.run(
        [*command, "--set", f"solver.samples={samples}", *options], cwd=folder, capture_output=True
    )
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))
    return time.perf_counter() - start, json.loads(done.stdout)


def bare_command_time(folder: Path, runs: int) -> float:
    (folder / "inputs.json").write_text('{"c": 40, "seconds": 0}', encoding="utf-8")
    start = time.perf_counter()
    for _ in range(runs):
        subprocess.run(BARE_COMMAND, cwd=folder, check=True)
    return (time.perf_counter() - start) / runs


@contextmanager
def dask_scheduler() -> Iterator[str]:
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        yield cluster.scheduler_address


def report(label: str, figure: str, target: str, met: bool) -> bool:
    print(f"{label:<58}{figure:>10}   {target:<10}{'ok' if met else 'MISSED'}", flush=True)
    return met


def measure(folder: Path, kind: str) -> list[bool]:
    slow = ("--set", "seconds=0.2")
    one, first = run(folder, kind, 100, *slow, "--workers", "1")
    two, second = run(folder, kind, 100, *slow, "--workers", "2")
    with dask_scheduler() as address:
        dask, third = run(folder, kind, 100, *slow, "--scheduler", address)
    # The difference of two sizes takes start-up out. Batches of this size go to the solver run by run.
    few, many = (min(run(folder, kind, samples)[0] for _ in range(3)) for samples in (10, 190))
    overhead = (many - few) / 180 - (bare_command_time(folder, 100) if kind == "command" else 0)
    same = first == second == third
    print(
        f"{kind}: 101 runs of 0.2 s took {one:.1f} s on one worker, {two:.1f} s on two, {dask:.1f} s on Dask"
    )
    return [
        report(f"{kind}: speed-up on two workers", f"{one / two:.2f}x", ">= 1.8", one / two >= 1.8),
        report(f"{kind}: overhead for a run", f"{1000 * overhead:.1f} ms", "< 20", overhead < 0.02),
        report(f"{kind}: result with one worker, two and Dask", "same" if same else "differs", "same", same),
    ]


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "solver.py").write_text(SOLVER, encoding="utf-8")
        for kind, keys in KINDS.items():
            (folder / f"{kind}.yaml").write_text(PROBLEM % keys, encoding="utf-8")
        verdicts = [verdict for kind in KINDS for verdict in measure(folder, kind)]
        print(f"python: 100,000 runs of an instant function took {run(folder, 'python', 100_000)[0]:.1f} s")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
