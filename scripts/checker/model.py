"""Instances and schedules: what is feasible, and what it costs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from .errors import claim

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(eq=False)
class Batch:
    queue: int
    release: Fraction
    size: Fraction
    count: int
    weight: Fraction | int = 1  # sums of an int are much quicker


@dataclass
class Instance:
    k: int
    setups: list[Fraction]  # one for each queue, or one for all
    p_min: Fraction
    p_max: Fraction
    batches: list[Batch]

    def tau(self, queue: int) -> Fraction:
        return self.setups[(queue - 1) % len(self.setups)]


Run = tuple[Batch, Fraction, int]  # a batch, when its first job starts, how many jobs in a row


def check_feasible(side: str, runs: list[Run], instance: Instance) -> None:
    free, at, served = ZERO, 0, Counter[Batch]()
    for position, (batch, start, count) in enumerate(runs):
        place = f"{side}.runs[{position}]"
        ready = free if batch.queue == at else free + instance.tau(batch.queue)
        claim(count > 0, f"{place} serves no job")
        claim(start >= batch.release, f"{place} starts before its release")
        claim(start >= ready, f"{place} starts before the server is ready")
        free, at = start + count * batch.size, batch.queue
        served[batch] += count
    claim(all(served[b] == b.count for b in instance.batches), f"{side}.runs: wrong job counts")


def cost(runs: list[Run], objective: str) -> Fraction:
    """The weighted sum of the completion times, or of the times from release to completion."""
    if objective == "flow":
        runs = [(batch, start - batch.release, n) for batch, start, n in runs]
    each = (b.weight * n * start + b.weight * (n * (n + 1) // 2) * b.size for b, start, n in runs)
    return sum(each, ZERO)


def append_run(runs: list[Run], run: Run) -> None:
    """Joins runs of one batch that follow without a pause, so that equal schedules are equal."""
    batch, start, count = run
    if runs and runs[-1][0] is batch and runs[-1][1] + runs[-1][2] * batch.size == start:
        runs[-1] = (batch, runs[-1][1], runs[-1][2] + count)
    else:
        runs.append(run)
