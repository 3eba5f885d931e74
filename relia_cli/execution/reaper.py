"""Ends process trees on POSIX. Run as a script, it does so once relia is gone, however relia ended.

It reads `+PID` and `-PID` lines until its input closes, then ends what is still listed and removes the
scratch folder that its argument names. It runs without site-packages, so it imports nothing of relia's.
"""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path


def _parents() -> dict[int, int]:
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError, ValueError):
            parents[int(stat.parent.name)] = int(stat.read_bytes().rpartition(b")")[2].split()[1])
    if not parents:
        with suppress(OSError, ValueError):
            table = subprocess.run(["ps", "-A", "-o", "pid=", "-o", "ppid="], capture_output=True).stdout
            parents = {int(pid): int(parent) for pid, parent in map(bytes.split, table.splitlines())}
    return parents


def end_group(leader: int) -> None:
    with suppress(OSError):
        os.killpg(leader, signal.SIGKILL)


def end_tree(leader: int) -> None:
    """End a group, and descendants that left it, as the ranks of an MPI launcher do."""
    with suppress(OSError):
        os.killpg(leader, signal.SIGSTOP)  # so that it starts no more while they are listed
    try:
        parents = _parents()
        tree = [leader]
        for pid in tree:
            tree.extend(child for child, parent in parents.items() if parent == pid and child not in tree)
        for pid in tree[1:]:
            end_group(pid)
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
    finally:
        end_group(leader)


def main() -> None:
    listed: set[int] = set()
    for line in sys.stdin:
        (listed.add if line[0] == "+" else listed.discard)(int(line[1:]))
    for leader in listed:
        end_tree(leader)
    shutil.rmtree(sys.argv[1], ignore_errors=True)


if __name__ == "__main__":
    main()
