"""Times searches from Python beside the command, and searches of policies written in Python.

usage: bench_python.py PATH_OF_THE_RELEASE_BINARY    (with the package installed)
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from statistics import median
from typing import Any

import pollhunt
from pollhunt import Serve, View, Wait

REPEATS = 7
CELLS: list[dict[str, Any]] = [
    {"policy": "gated", "queues": 3, "gamma": 2, "theta": 4, "evaluations": 3_000_000},
    {"policy": "spt", "queues": 2, "gamma": 4, "theta": 1, "evaluations": 2_000_000},
]
FCFS_CELL: dict[str, Any] = {"queues": 2, "gamma": 2, "theta": 4}
SMALL: dict[str, Any] = {"max_batches": 4, "max_count": 1}


def fcfs(view: View) -> Serve | Wait:
    return Serve(view.waiting[0]) if view.waiting else Wait()


def spt(view: View) -> Serve | Wait:
    if not view.waiting:
        return Wait()
    return Serve(min(view.waiting, key=lambda batch: batch.processing))


def seconds(work: Callable[[], object]) -> float:
    began = time.monotonic()
    work()
    return time.monotonic() - began


def by_command(binary: str, keys: dict[str, Any]) -> None:
    flags = [f"--{key}={value}" for key, value in keys.items()]
    with tempfile.TemporaryDirectory() as out:
        subprocess.run([binary, "search", *flags, "--out", out], check=True, capture_output=True)


def compare_with_command(binary: str) -> None:
    print("| policy | command | Python | Python over command |\n|---|---|---|---|")
    for keys in CELLS:
        sides: list[Callable[[], object]]
        sides = [partial(by_command, binary, keys), partial(pollhunt.search, **keys)]
        pairs = [[seconds(side) for side in sides] for _ in range(REPEATS)]
        theirs, ours = (median(times) for times in zip(*pairs, strict=True))
        share = median(python / command for command, python in pairs)
        print(f"| `{keys['policy']}` | {theirs:.2f} s | {ours:.2f} s | {share:.3f} |")


def time_own_policies() -> None:
    print("\n| policy | instances | evaluations a second | ratio after 8 s |\n|---|---|---|---|")
    for policy in (fcfs, spt):
        for name, limits in [("4 jobs", SMALL), ("any length", {})]:
            (cell,) = pollhunt.search(policy=policy, time=8, **FCFS_CELL, **limits).cells
            rate, ratio = cell.evaluations // 8, float(cell.ratio)
            print(f"| `{policy.__name__}` | {name} | {rate:,} | {ratio:.4f} |")
    for seed in range(1, 6):
        (cell,) = pollhunt.search(policy=fcfs, time=0.5, seed=seed, **FCFS_CELL, **SMALL).cells
        print(f"seed {seed}: fcfs has {float(cell.ratio / Fraction(65, 31)):.5f} of 65/31 in 0.5 s")


if __name__ == "__main__":
    compare_with_command(sys.argv[1])
    time_own_policies()
