"""The policies that work in phases: doubling and penalised. Their setups are all equal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from heapq import heappop, heappush
from itertools import combinations, groupby, pairwise
from math import lcm
from typing import Any

from .errors import TooLong, expect
from .formulas import formula
from .jobs import JobPolicy
from .model import Batch
from .server import Server

Visit = list[tuple[Batch, int]]


Phase = tuple[Any, Any, Any]  # its start, length and price: fractions, or the numbers of a proof
WITHOUT_SETUPS = JobPolicy(formula("p"), formula("p"))


@dataclass
class Doubling:
    base: Fraction

    def phases(self, tau: Any) -> Iterator[Phase]:
        start = tau
        while True:
            yield start, (self.base - 1) * start, None
            start *= self.base

    def __call__(self, s: Server) -> None:
        doubling(s, self.phases(tau)) if (tau := s.instance.tau(1)) else WITHOUT_SETUPS(s)


@dataclass
class Penalised:
    rho: Fraction | None  # None on the doubling clock

    def phases(self, tau: Any) -> Iterator[Phase]:
        rho = self.rho
        start, phase = (rho - 1) * tau if rho else tau, 0
        while True:
            length = (rho - 1) * start - tau if rho else start
            yield start, length, rho * (length - min(phase, 2) * tau) if rho else 3 * start
            start, phase = start + length, phase + 1

    def __call__(self, s: Server) -> None:
        penalised(s, self.phases(tau)) if (tau := s.instance.tau(1)) else WITHOUT_SETUPS(s)


def doubling(s: Server, phases: Iterator[Phase]) -> None:
    tau = s.instance.tau(1)

    def fill(queues: tuple[int, ...]) -> tuple[int, Fraction, list[int], list[Visit]]:
        """The shortest jobs of `queues` that fit, led by the keys that rank such sets."""
        room, taken = capacity - tau * len(queues), {queue: Visit() for queue in occupied}
        for b in (b for b in fitting if b.queue in queues):
            if b.size > room:
                break
            count = min(s.left[b], room // b.size) if b.size else s.left[b]
            taken[b.queue].append((b, count))
            room -= count * b.size
        counts = [sum(n for _, n in taken[queue]) for queue in reversed(occupied)]
        return -sum(counts), -room, counts, [jobs for jobs in taken.values() if jobs]

    def time_per_job(visit: Visit) -> Fraction:
        return (tau + sum(batch.size * n for batch, n in visit)) / sum(n for _, n in visit)

    by_size = sorted(s.left, key=lambda batch: (batch.size, batch.queue))
    while s.left:
        start, capacity, _ = next(phases)
        s.wait_until(start)
        largest = capacity - tau
        fitting = [b for b in by_size if b in s.left and b.release <= start and b.size <= largest]
        occupied = sorted({batch.queue for batch in fitting})
        best = fill(tuple(occupied))
        if -best[0] < sum(s.left[batch] for batch in fitting):  # not all fit: try every subset
            expect(len(occupied) <= 18, "doubling: this script chooses among at most 18 queues")
            sets = (c for n in range(len(occupied)) for c in combinations(occupied, n + 1))
            best = min(map(fill, sets), key=lambda filled: filled[:3])
        for jobs in sorted(best[3], key=time_per_job):
            for batch, count in jobs:
                s.serve(batch, count)


def penalised(s: Server, phases: Iterator[Phase]) -> None:
    tau = s.instance.tau(1)
    by_size = sorted(s.left, key=lambda batch: batch.size)
    while s.left:
        start, length, price = next(phases)
        s.wait_until(start)
        fitting = [
            b for b in by_size if b in s.left and b.release <= start and b.size + tau <= length
        ]
        times = [tau, length, price - start]
        scale = lcm(*(x.denominator for x in times + [b.size for b in fitting])) << 12
        waiting = defaultdict[int, list[Batch]](list)
        groups = defaultdict[int, Counter[int]](Counter)
        for batch in fitting:
            waiting[batch.queue].append(batch)
            groups[batch.queue][int(batch.size * scale)] += s.left[batch]
        plan = Plan(
            {q: list(groups[q].items()) for q in sorted(groups)}, *(int(x * scale) for x in times)
        )
        for queue, _, count, _ in plan.best():
            while count:
                batch = waiting[queue].pop(0)
                count -= (served := min(count, s.left[batch]))
                s.serve(batch, served)


Steps = tuple[tuple[int, int, int, int], ...]  # each a queue, a size, and the least and most jobs


class Plan:
    """The plan of one phase of `penalised`, in whole numbers, by best-first branch and bound.

    A step takes all of a queue's jobs of its next size, or else some of them and no more after.
    """

    def __init__(
        self, groups: dict[int, list[tuple[int, int]]], tau: int, length: int, reward: int
    ) -> None:
        self.groups, self.tau, self.length, self.reward = groups, tau, length, reward
        self.work = 0

    def bound(self, steps: Steps, rest: dict[int, int]) -> tuple[int, int] | None:
        """A lower bound on the cost with the groups from `rest` on, and the jobs that it adds."""
        self.work += len(steps) + sum(len(self.groups[q]) - rest[q] for q in rest) + 5
        if self.work > 100_000_000:
            raise TooLong("a plan of penalised takes too many steps")
        time, at, later = 0, 0, sum(step[2] for step in steps)
        cost, sizes, bases = -later * self.reward, [], []
        for queue, size, least, most in steps:
            time += self.tau * (queue != at)
            cost += time * least + size * least * (least + 1) // 2
            time, at, later = time + size * least, queue, later - least
            if most > least:
                sizes.append([size, most - least])
                bases.append([time + size * later, most - least])
        if time > self.length:
            return None
        for queue, first in rest.items():
            left, head, jobs = self.groups[queue][first:], self.tau, 0
            bases.append([time, sum(count for _, count in left)])
            while queue != at and left and left[0][0] * jobs <= head:  # these share the setup
                size, count = left.pop(0)
                head, jobs = head + size * count, jobs + count
            sizes += [[head // jobs, jobs]] if jobs else []
            sizes += map(list, left)
        sizes.sort(reverse=True)
        bases.sort(reverse=True)
        used = added = 0
        while sizes:
            (size, jobs), (base, slots) = sizes[-1], bases[-1]
            room, most = min(self.length - time, self.reward - base) - used, min(jobs, slots)
            count = 0 if room < 0 else min(most, room // size) if size else most
            cost += (base + used - self.reward) * count + size * count * (count + 1) // 2
            used, added = used + size * count, added + count
            if count < most:
                break
            for pile in (sizes, bases):
                pile[-1][1] -= count
                if not pile[-1][1]:
                    pile.pop()
        return cost, added

    def is_by_rate(self, steps: Steps) -> bool:
        """Whether the last two runs can be in the order of their time per job, and then queue."""
        runs = [list(run) for _, run in groupby(steps, key=lambda step: step[0])][-2:]

        def rates(run: list[tuple[int, int, int, int]]) -> list[tuple[Fraction, int]]:
            spans = [(sum(s[1] * s[end] for s in run), sum(s[end] for s in run)) for end in (2, 3)]
            return [(Fraction(self.tau + work, jobs), run[0][0]) for work, jobs in spans]

        return len(runs) < 2 or min(rates(runs[0])) < max(rates(runs[1]))

    def longer(self, steps: Steps, rest: dict[int, int]) -> Iterator[tuple[Steps, dict[int, int]]]:
        may_leave, at = self.is_by_rate(steps), steps[-1][0] if steps else 0
        part_sizes = {
            size for queue, size, _, most in steps if (size, most) not in self.groups[queue]
        }
        untouched = []
        for queue, first in rest.items():
            groups = self.groups[queue]
            if first == len(groups) or not (may_leave or queue == at):
                continue
            if not first:
                if groups in untouched:  # a like queue with a lower number goes first
                    continue
                untouched.append(groups)
            size, count = groups[first]
            yield (*steps, (queue, size, count, count)), rest | {queue: first + 1}
            if count > 1 and size and size not in part_sizes:
                yield (
                    (*steps, (queue, size, 1, count - 1)),
                    {q: rest[q] for q in rest if q != queue},
                )
        if may_leave:
            yield steps, {}

    def narrower(self, steps: Steps, added: int) -> Iterator[Steps]:
        opened = [i for i, step in enumerate(steps) if step[2] < step[3]]
        i = max(opened[:-1] or opened, key=lambda i: steps[i][3] - steps[i][2])
        queue, size, least, most = steps[i]
        ranges = [(least, (least + most) // 2), ((least + most) // 2 + 1, most)]
        if len(opened) == 1:
            ranges = [(least + n, least + n) for n in {added, max(added - 1, 0)}]
        return ((*steps[:i], (queue, size, *ends), *steps[i + 1 :]) for ends in ranges)

    def best(self) -> Steps:
        """Of the cheapest plans, the one whose queues come first in dictionary order."""
        heap: list[tuple[int, int, int, Steps, dict[int, int]]] = []
        seen = defaultdict[tuple[int, ...], list[tuple[int, int]]](list)
        cheapest: list[tuple[int, Steps]] = []

        def offer(steps: Steps, rest: dict[int, int]) -> None:
            if found := self.bound(steps, rest):
                heappush(heap, (found[0], -self.work, found[1], steps, rest))

        def is_outdone(steps: Steps, rest: dict[int, int]) -> bool:
            if not steps or len(rest) < len(self.groups) or not (found := self.bound(steps, {})):
                return False
            setups, known = (
                len(list(groupby(s[0] for s in steps))),
                seen[steps[-1][0], *rest.values()],
            )
            if any(theirs <= setups and cost < found[0] for theirs, cost in known):
                return True
            known.append((setups, found[0]))
            return False

        def in_dictionary(steps: Steps) -> list[tuple[int, bool, int]]:
            runs = [(q, sum(s[2] for s in run)) for q, run in groupby(steps, key=lambda s: s[0])]
            rises = [a[0] < b[0] for a, b in pairwise(runs)] + [False]
            return [(q, up, -n if up else n) for (q, n), up in zip(runs, rises, strict=False)]

        offer((), dict.fromkeys(self.groups, 0))
        while heap and not (cheapest and heap[0][0] > cheapest[0][0]):
            cost, _, added, steps, rest = heappop(heap)
            if rest:
                for child in () if is_outdone(steps, rest) else self.longer(steps, rest):
                    offer(*child)
            elif any(least < most for _, _, least, most in steps):
                for part in self.narrower(steps, added):
                    offer(part, {})
            else:
                cheapest.append((cost, steps))
        return min((steps for _, steps in cheapest), key=in_dictionary)
