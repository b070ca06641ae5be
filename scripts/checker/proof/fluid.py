"""The leading term of the cost of srpt, by Lemma N of docs/proofs.md."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from .numbers import NOUGHT, N, Num
from .record import PROOF
from .trains import Train


class Flow(NamedTuple):
    """What a train tends to, with its jobs and times divided by their power of n."""

    size: Num
    jobs: Num
    start: Num
    end: Num


def scaled(x: Num, degree: int) -> Num:
    return x.leading() if x.degree() == degree else NOUGHT


def backlog_area(flows: list[Flow]) -> Num:
    """The integral of the unfinished work, for a server that has only these flows."""
    times = sorted(time for flow in flows for time in (flow.start, flow.end))
    area = backlog = NOUGHT
    crowds = [flow for flow in flows if flow.start.same(flow.end)]
    streams = [flow for flow in flows if not flow.start.same(flow.end)]
    for left, right in pairwise([*times, None]):
        assert left is not None
        PROOF.spend(len(flows))
        if right is not None and left.same(right):
            continue
        backlog += sum((flow.jobs * flow.size for flow in crowds if flow.start.same(left)), NOUGHT)
        flowing = [flow for flow in streams if flow.start <= left < flow.end]
        drain = 1 - sum((f.jobs * f.size / (f.end - f.start) for f in flowing), NOUGHT)
        if right is None or backlog < drain * (right - left):
            area, backlog = area + backlog * backlog / drain / 2, NOUGHT
        else:
            area += (backlog - drain * (right - left) / 2) * (right - left)
            backlog -= drain * (right - left)
    return area


def fluid_cost(trains: list[Train], degree: int) -> Num | None:
    """The jobs grow like n to this degree. None where the lemma does not apply."""
    flows, cost = [], NOUGHT
    for train in trains:
        sizes, releases = train.ends(train.size), train.ends(train.release)
        if any(x.degree() > 0 for x in sizes) or any(x.degree() > degree for x in releases):
            return None
        if train.jobs().degree() < degree:
            continue
        size, last_size = (scaled(x, 0) for x in sizes)
        start, end = (scaled(x, degree) for x in releases)
        if not size.same(last_size) or not (start.same(end) or train.last.degree() > 0):
            return None
        cost += train.jobs().leading() * (start + end) / 2
        flows += [Flow(size, train.jobs().leading(), start, end)] if size.top else []
    flows.sort(key=lambda flow: flow.size)
    smaller = NOUGHT
    for count, flow in enumerate(flows, 1):
        if count == len(flows) or not flow.size.same(flows[count].size):
            area = backlog_area(flows[:count])
            cost, smaller = cost + (area - smaller) / flow.size, area
    return cost * N ** (2 * degree) if flows else None
