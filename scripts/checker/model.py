"""Instances and schedules: what is feasible, what lies in a class, and what it costs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .errors import claim

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(eq=False)
class Batch:
    queue: int
    release: Fraction
    size: Fraction
    count: int


@dataclass
class Instance:
    k: int
    tau: Fraction
    p_min: Fraction
    p_max: Fraction
    batches: list[Batch]


Run = tuple[Batch, Fraction, int]  # a batch, when its first job starts, how many jobs in a row


def check_class(instance: Instance, k: int, gamma: Fraction | None, theta: Fraction | None) -> None:
    claim(k == instance.k, "the class has another number of queues")
    sizes = [batch.size for batch in instance.batches]
    check_bounds(sizes, instance.tau, instance.p_min, instance.p_max, gamma, theta)


def check_bounds(
    sizes: list[Any], tau: Any, p_min: Any, p_max: Any, gamma: Any, theta: Any
) -> None:
    """On fractions, or on the numbers of a proof."""
    claim(all(p_min <= size <= p_max for size in sizes), "a size is outside p_min..p_max")
    claim(gamma is None or p_max <= gamma * p_min, "outside the class: p_max > gamma * p_min")
    claim(theta is None or tau <= theta * p_min, "outside the class: setup > theta * p_min")


def check_feasible(side: str, runs: list[Run], instance: Instance, tau: Fraction) -> None:
    free, at, served = ZERO, 0, Counter[Batch]()
    for position, (batch, start, count) in enumerate(runs):
        place = f"{side}.runs[{position}]"
        ready = free if batch.queue == at else free + tau
        claim(count > 0, f"{place} serves no job")
        claim(start >= batch.release, f"{place} starts before its release")
        claim(start >= ready, f"{place} starts before the server is ready")
        free, at = start + count * batch.size, batch.queue
        served[batch] += count
    claim(all(served[b] == b.count for b in instance.batches), f"{side}.runs: wrong job counts")


def cost(runs: list[Run]) -> Fraction:
    """The sum of completion times."""
    return sum((n * start + n * (n + 1) // 2 * batch.size for batch, start, n in runs), ZERO)


def append_run(runs: list[Run], run: Run) -> None:
    """Joins runs of one batch that follow without a pause, so that equal schedules are equal."""
    batch, start, count = run
    if runs and runs[-1][0] is batch and runs[-1][1] + runs[-1][2] * batch.size == start:
        runs[-1] = (batch, runs[-1][1], runs[-1][2] + count)
    else:
        runs.append(run)
