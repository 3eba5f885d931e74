"""`relia rbdo` against the best-known costs, in whole processes.

    python benchmarks/design.py [GROUP ...] [--seeds 5]

The groups are auto, tunnel, swarms and optima; all run by default, and swarms takes most of the time.
It needs psutil (the `bench` extra). The exit status is 1 if a target is missed.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

MOST_MEGABYTES = 1000
SOIL = ("c", "phi", "gamma", "cb", "phib", "qu")
NORMAL = " ".join(f"--set variables.{name}.dist=normal" for name in SOIL)


@dataclass(frozen=True)
class Case:
    label: str
    arguments: str
    best_known: float
    within: float
    seconds: float


def cases(group: str, seeds: int) -> Iterator[Case]:
    three, five = "soilnail.yaml --target-beta", "soilnail_5rows.yaml --target-beta"
    if group == "auto":
        yield Case("3 rows, beta 4", f"{three} 4", 8.4009, 0.005, 10)
        yield Case("5 rows, beta 4", f"{five} 4", 8.2838, 0.005, 60)
    if group == "tunnel":
        for method in ("auto", "abc", "cbo", "lssvm-abc"):
            within = 0.001 if method == "auto" else 0.007
            yield Case(f"tunnel, {method}", f"tunnel_design.yaml --method {method}", 47.182, within, 3)
    if group == "swarms":
        for method in ("cbo", "abc"):
            for seed in range(seeds):
                arguments = f"{three} 4 --method {method} --seed {seed}"
                yield Case(f"3 rows, beta 4, {method}, seed {seed}", arguments, 8.4009, 0.05, 120)
    if group == "optima":
        yield Case("3 rows, deterministic", "soilnail.yaml --deterministic", 3.2988, 0.005, 20)
        yield Case("5 rows, deterministic", "soilnail_5rows.yaml --deterministic", 3.1190, 0.005, 60)
        yield Case("3 rows, beta 3", f"{three} 3", 5.4967, 0.005, 20)
        yield Case("5 rows, beta 3", f"{five} 3", 5.4114, 0.005, 60)
        yield Case("3 rows, beta 3, normal", f"{three} 3 {NORMAL}", 7.0767, 0.005, 20)
        yield Case("3 rows, beta 4, normal", f"{three} 4 {NORMAL}", 15.4885, 0.005, 20)
        yield Case("5 rows, beta 3, normal", f"{five} 3 {NORMAL}", 7.083, 0.005, 60)
        yield Case("5 rows, beta 4, normal", f"{five} 4 {NORMAL}", 15.349, 0.005, 60)
        yield Case("5 rows, beta 4, COV 30 %", f"{five} 4 --set soil_cov=0.3", 19.06, 0.005, 60)


def measure(case: Case) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "relia_cli", "rbdo", *case.arguments.split(), "--out", folder]
        began = time.perf_counter()
        process = psutil.Popen([*command, "--quiet"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        megabytes = cpu = 0.0
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                megabytes = max(megabytes, process.memory_info().rss / 1e6)
                cpu = sum(process.cpu_times()[:2])
            time.sleep(0.02)
        seconds = time.perf_counter() - began
        results = [json.loads(path.read_text("utf-8")) for path in Path(folder).glob("*/rbdo/result.json")]
    if not results:
        print(f"{case.label:34} no result (exit status {process.returncode})  MISSED")
        return False
    design = results[0]["design"]
    excess = design["cost"] / case.best_known - 1
    met = design["feasible"] and excess <= case.within and seconds <= case.seconds
    met = met and megabytes < MOST_MEGABYTES
    print(
        f"{case.label:34} cost {design['cost']:8.4f} {excess:+7.2%} (<= {case.within:.1%})"
        f" {'feasible' if design['feasible'] else 'INFEASIBLE'}"
        f" {seconds:6.1f} s (<= {case.seconds:g}; CPU {cpu:.1f})"
        f" {megabytes:4.0f} MB  {'ok' if met else 'MISSED'}",
        flush=True,
    )
    return bool(met)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    groups = ["auto", "tunnel", "swarms", "optima"]
    parser.add_argument("groups", nargs="*", metavar="GROUP")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(groups):
        parser.error(f"unknown group {unknown.pop()!r}; choose from {', '.join(groups)}")
    met = [measure(case) for group in arguments.groups or groups for case in cases(group, arguments.seeds)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
