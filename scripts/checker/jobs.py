"""Job policies. All but om and mom are written as formulas."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from typing import Any

from .curves import Curve, Unsure
from .errors import Wrong
from .formulas import Formula, apply, keeps_order
from .model import ONE, ZERO, Batch, Instance
from .server import Server, longest, srpt


@dataclass(eq=False)
class Stream:
    """Jobs of one batch. The first is eligible from `ready`, and each next one `step` later."""

    batch: Batch
    count: int
    ready: Fraction
    step: Fraction


@dataclass
class OneMachine:
    """A job is eligible from its completion under SRPT."""

    priority: Formula

    def __call__(self, s: Server) -> None:
        streams = [Stream(b, n, start + b.size, b.size) for b, start, n in srpt(s.instance)]
        by_priority(s, streams, self.priority)


@dataclass
class JobPolicy:
    priority: Formula
    hold: Formula
    not_before: Formula | None = None

    def __call__(self, s: Server) -> None:
        ready = {b: max(b.release, self.hold(variables(s.instance, b))) for b in s.left}
        streams = [Stream(b, b.count, ready[b], ZERO) for b in s.left]
        by_priority(s, streams, self.priority, self.not_before)


def variables(instance: Instance, batch: Batch) -> dict[str, Any]:
    told = {"tau": instance.tau(batch.queue), "p_min": instance.p_min, "p_max": instance.p_max}
    job = {"p": batch.size, "r": batch.release, "w": Fraction(batch.weight)}
    return {**job, "queue": Fraction(batch.queue), "k": Fraction(instance.k), **told}


def by_priority(
    s: Server, streams: list[Stream], priority: Formula, not_before: Formula | None = None
) -> None:
    """Serves the eligible job of least priority. A stream's place in `streams` breaks ties."""
    not_ready = sorted((stream.ready, place) for place, stream in enumerate(streams))
    # The eligible streams of each queue. Where their order cannot change with `waiting`, a heap
    # for each value of `switch` keeps it. The others are looked at in every decision.
    ranked = defaultdict[tuple[int, bool], list[tuple[Fraction, int]]](list)
    unranked = defaultdict[int, set[int]](set)
    eligible: set[int] = set()
    can_rank = keeps_order(priority)

    def evaluate(rule: Formula, place: int, switch: bool, waiting: Any) -> Any:
        known = variables(s.instance, streams[place].batch)
        return rule({**known, "switch": Fraction(switch), "waiting": waiting})

    @cache
    def value(place: int, switch: bool, waiting: int) -> Any:
        return evaluate(priority, place, switch, Fraction(waiting))

    def admit(place: int) -> None:
        queue = streams[place].batch.queue
        eligible.add(place)
        unranked[queue].add(place)
        if can_rank:
            with suppress(ZeroDivisionError, Wrong):  # it may fail only at this value of `waiting`
                for switch, key in [(x, value(place, x, 1)) for x in (False, True)]:
                    heappush(ranked[queue, switch], (key, place))
                unranked[queue].remove(place)

    def contenders() -> Iterator[tuple[Any, int]]:
        for queue, others in unranked.items():
            switch = queue != s.at
            heap = ranked[queue, switch]
            while heap and heap[0][1] not in eligible:
                heappop(heap)
            for place in others.union(place for _, place in heap[:1]):
                yield value(place, switch, s.backlogs[queue].jobs), place

    def stays_first(jobs: int) -> bool:
        """Whether `first` is still first, and may start, with up to jobs - 1 of it served."""
        falling = Curve([Fraction(s.backlogs[s.at].jobs - jobs + 1), Fraction(jobs - 1)], [ONE])
        try:
            if not_before:
                span = (jobs - 1) * streams[first].batch.size
                clock = Curve([s.now + span, -span], [ONE])
                if apply("<", clock, evaluate(not_before, first, False, falling)):
                    return False
            ours = evaluate(priority, first, False, falling)
            for theirs, place in (rival for rival in rivals if rival[1] != first):
                if streams[place].batch.queue == s.at:
                    theirs = evaluate(priority, place, False, falling)
                if apply("<", theirs, ours) if first < place else not apply("<", ours, theirs):
                    return False
        except Unsure:
            return False
        return True

    while s.left:
        while not_ready and not_ready[0][0] <= s.now:
            admit(heappop(not_ready)[1])
        events = s.releases() + [ready for ready, _ in not_ready[:1]]
        rivals = list(contenders())
        s.steps += sum(map(len, unranked.values())) // 4  # these can take quadratic time
        if not rivals:
            s.wait_until(min(events))
            continue
        first, count = min(rivals)[1], 1
        stream = streams[first]
        queue = stream.batch.queue
        if not_before:
            start = evaluate(not_before, first, queue != s.at, Fraction(s.backlogs[queue].jobs))
            if start > s.now:
                s.wait_until(min([start, *events]))
                continue
        if queue == s.at:
            count = longest(s.starts_before(events, stream.batch.size, stream.count), stays_first)
        s.serve(stream.batch, count)
        stream.count, stream.ready = stream.count - count, stream.ready + count * stream.step
        if not stream.count or stream.ready > s.now:
            eligible.remove(first)
            unranked[queue].discard(first)
            if stream.count:
                heappush(not_ready, (stream.ready, first))


def shifted_hold(v: dict[str, Any]) -> Any:
    p, tau, p_min = v["p"], v["tau"], v["p_min"]
    return p + tau - 2 * p_min if tau <= p_min else (p - p_min) * p_min / tau
