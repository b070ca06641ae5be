"""The server that every policy drives, and SRPT.

To be quick on large batches, policies serve many jobs in a step when nothing that could change
their mind happens meanwhile.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from heapq import heappop, heappush

from .errors import TooLong, TooManyRuns
from .model import ZERO, Batch, Instance, Run, append_run

Policy = Callable[["Server"], None]
Key = Callable[[Batch], Fraction]

SIZE, MINUS_SIZE, RELEASE = (lambda b: b.size), (lambda b: -b.size), (lambda b: b.release)


@dataclass
class Backlog:
    """The jobs waiting in one queue."""

    left: dict[Batch, int]
    batches: list[Batch] = field(default_factory=list)  # all that ever came, oldest first
    jobs: int = 0
    work: Fraction = ZERO
    weight: Fraction | int = 0
    heaps: dict[Key, tuple[list[tuple[Fraction, int]], int]] = field(default_factory=dict)

    def first(self, key: Key, gate: Fraction | None = None) -> Batch | None:
        """The waiting batch with the least key, of those released by `gate`. The oldest wins a
        tie."""
        heap, seen = self.heaps.get(key, ([], 0))
        if seen and gate is not None and gate < self.batches[seen - 1].release:  # it moved back
            seen = bisect_right(self.batches, gate, key=RELEASE)
            heap = sorted(entry for entry in heap if entry[1] < seen)
        while seen < len(self.batches) and (gate is None or self.batches[seen].release <= gate):
            heappush(heap, (key(self.batches[seen]), seen))
            seen += 1
        self.heaps[key] = heap, seen
        while heap and self.batches[heap[0][1]] not in self.left:
            heappop(heap)
        return self.batches[heap[0][1]] if heap else None

    def least(self, key: Key) -> Fraction:
        first = self.first(key)
        return key(first) if first else ZERO


class Server:
    def __init__(self, instance: Instance, most_runs: int, most_steps: int = 50_000_000) -> None:
        self.instance, self.most_runs, self.most_steps = instance, most_runs, most_steps
        self.steps = 0
        self.now, self.at = ZERO, 0
        self.runs: list[Run] = []
        # The jobs not yet served, in the order that breaks ties: release, then file order.
        self.left = {b: b.count for b in sorted(instance.batches, key=lambda b: b.release)}
        self.future = list(reversed(self.left))
        self.backlogs = defaultdict[int, Backlog](lambda: Backlog(self.left))
        self.wait_until(ZERO)

    def wait_until(self, now: Fraction) -> None:
        """Every move of the clock goes through here, so the backlogs are always current."""
        self.now = now
        while self.future and self.future[-1].release <= now:
            batch = self.future.pop()
            self.backlogs[batch.queue].batches.append(batch)
            self.add(batch, batch.count)

    def add(self, batch: Batch, count: int) -> None:
        backlog = self.backlogs[batch.queue]
        backlog.jobs += count
        backlog.work += count * batch.size
        backlog.weight += count * batch.weight

    def occupied(self) -> list[int]:
        return sorted(queue for queue, backlog in self.backlogs.items() if backlog.jobs)

    def releases(self) -> list[Fraction]:
        """The next release, if there is one."""
        return [batch.release for batch in self.future[-1:]]

    def set_up(self, queue: int) -> None:
        if queue != self.at:
            self.at = queue
            self.wait_until(self.now + self.instance.tau(queue))

    def starts_before(self, times: list[Fraction], size: Fraction, most: int) -> int:
        """How many of `most` jobs, served from now on, start before all of `times`."""
        if most == 1 or not times or not size:
            return most
        return min(most, -((self.now - min(times)) // size))

    def serve(self, batch: Batch, count: int) -> None:
        self.set_up(batch.queue)
        append_run(self.runs, (batch, self.now, count))
        self.steps += 1
        if len(self.runs) > self.most_runs:
            raise TooManyRuns
        if self.steps > self.most_steps:
            raise TooLong("the policy takes too many decisions")
        self.wait_until(self.now + count * batch.size)
        self.add(batch, -count)
        self.left[batch] -= count
        if not self.left[batch]:
            del self.left[batch]


def longest(most: int, holds: Callable[[int], bool]) -> int:
    """By bisection, a large n <= most for which `holds(n)` is true; failing that, 1."""
    if most < 2 or not holds(2):
        return 1
    low, high, middle = 2, most + 1, most
    while high - low > 1:
        low, high = (middle, high) if holds(middle) else (low, middle)
        middle = (low + high) // 2
    return low


def srpt(instance: Instance) -> list[Run]:
    """The completions of preemptive SRPT in order, each run as if it had not been preempted."""
    arrivals = sorted(instance.batches, key=lambda batch: batch.release)
    pool: list[tuple[Fraction, int, int]] = []  # remaining time, place in `arrivals`, jobs
    done: list[Run] = []
    for place, arrival in enumerate(arrivals):
        heappush(pool, (arrival.size, place, arrival.count))
        now = arrival.release
        end = arrivals[place + 1].release if place + 1 < len(arrivals) else None
        while pool and (end is None or now < end):
            remaining, first, jobs = heappop(pool)
            count = jobs if end is None or not remaining else min(jobs, (end - now) // remaining)
            if count:
                done.append((arrivals[first], now + remaining - arrivals[first].size, count))
                now += count * remaining
            elif end is not None:  # one job is part done at the next release
                heappush(pool, (remaining - (end - now), first, 1))
                now, count = end, 1
            if count < jobs:
                heappush(pool, (remaining, first, jobs - count))
    return done
