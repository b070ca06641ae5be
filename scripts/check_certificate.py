#!/usr/bin/env python3
"""Rechecks pollhunt certificates and families in exact fractions. It shares no code with pollhunt.

usage: check_certificate.py PATH...    (a folder means every file under it, hidden or linked too)

It reruns the policy and any rival, and checks the class, both schedules, both costs and the ratio.
It does NOT recheck `offline.optimal`: any feasible offline schedule makes the ratio a lower bound.
Of a family, it writes out members, reruns the policy, and checks both formulas and their limit.
Exit status: 0 all hold; 1 a check failed; 2 a file is unreadable or malformed. A strategy, or a
certificate of the user's own code, is "not checked": that gives 2 only if it is named on its own.

Read it in this order: the checks, the server, the policies (docs/policies.md and formulas.md),
reading the file, families (docs/families.md), and reading a folder.
"""

from __future__ import annotations

import csv
import gzip
import io
import json
import operator
import re
import sys
import zlib
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache, reduce
from heapq import heappop, heappush
from itertools import accumulate, combinations, groupby, pairwise, zip_longest
from math import ceil, lcm
from pathlib import Path
from typing import Any

ZERO, ONE = Fraction(0), Fraction(1)


class Wrong(Exception):
    """A claim of the certificate is false."""


class TooLong(Wrong):
    """A schedule or a family's member is longer than it may be."""


class TooManyRuns(TooLong):
    """A policy has made more runs than it may."""


class Unreadable(Exception):
    """The file is malformed."""


class NotChecked(Exception):
    """The file is well formed, but this script cannot judge it."""


def claim(holds: object, otherwise: str) -> None:
    if not holds:
        raise Wrong(otherwise)


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Unreadable(otherwise)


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
Policy = Callable[["Server"], None]
Key = Callable[[Batch], Fraction]

# The checks


def check(file: Any) -> str:
    required = "format policy class instance online offline ratio"
    expect(isinstance(file, dict) and file.get("format") == "1", "not a certificate of format 1")
    file = fields(file, "the certificate", required, f"definition ratio_decimal {BASELINE_KEYS}")
    online = fields(file["online"], "online", "cost runs")
    offline = fields(file["offline"], "offline", "cost", "optimal runs")
    limits = read_class(file["class"])
    expect("benchmark" in file or "rival" in file, "the certificate: missing key benchmark")
    rival = read_rival(file)
    expect(isinstance(offline.get("optimal", False), bool), "optimal must be true or false")
    policy = read_policy(file["policy"], file.get("definition"))
    instance = read_instance(file["instance"])
    online_runs = read_runs(online["runs"], instance)
    offline_runs = read_runs(offline.get("runs", []), instance)
    ratio, tau = number(file["ratio"]), instance.tau

    check_class(instance, *limits)
    check_feasible("online", online_runs, instance, tau)
    if policy and policy is not own_code:
        claim(makes(policy, online_runs, instance), "online.runs is not what the policy does")
    online_cost = cost(online_runs)

    if file.get("benchmark") != "srpt":
        check_feasible("offline", offline_runs, instance, tau)
        if rival:
            claim(not offline.get("optimal"), "a rival's schedule cannot claim to be optimal")
        if rival and rival is not own_code:
            claim(makes(rival, offline_runs, instance), "offline.runs is not what the rival does")
        offline_cost = cost(offline_runs)
    else:
        offline_cost = cost(srpt(instance))
        if offline_runs:
            check_feasible("offline", offline_runs, instance, ZERO)
            claim(cost(offline_runs) == offline_cost, "offline.runs does not cost what srpt does")

    claim(number(online["cost"]) == online_cost, f"online.cost should be {online_cost}")
    claim(number(offline["cost"]) == offline_cost, f"offline.cost should be {offline_cost}")
    claim(offline_cost > 0, "the benchmark's cost is zero, so there is no ratio")
    claim(ratio == online_cost / offline_cost, f"ratio should be {online_cost / offline_cost}")
    decimal = number(file.get("ratio_decimal", file["ratio"]))
    largest = Fraction(sys.float_info.max)  # a JSON number stops there
    is_near = abs(min(decimal, largest) - min(ratio, largest)) <= min(ratio, largest) / 10_000
    claim(is_near, "ratio_decimal is not the ratio")
    if not policy:
        raise NotChecked(f"this script does not know the policy {file['policy']!a}")
    if own_code in (policy, rival):
        own_code()
    unchecked = file.get("benchmark") == "opt" and offline.get("optimal")
    remark = " (offline.optimal is not rechecked)" if unchecked else ""
    return f"ratio {ratio}{subject(file)}{remark}"


def own_code(_: Server | None = None) -> None:
    """Stands for a policy that the file says is the user's own code."""
    raise NotChecked("its policy or rival is the user's own code, which the file does not hold")


def subject(file: dict[str, Any]) -> str:
    """Names the policies that the file itself defines, and any rival."""
    policy = f" for the formula policy {file['policy']!a}" if "definition" in file else ""
    kind = "formula policy" if "rival_definition" in file else "policy"
    return policy + (f" against the {kind} {file['rival']!a}" if "rival" in file else "")


def makes(policy: Policy, runs: list[Run], instance: Instance) -> bool:
    stated: list[Run] = []
    for run in runs:
        append_run(stated, run)
    server = Server(instance, most_runs=len(runs))
    with suppress(TooManyRuns):
        policy(server)
    return stated == server.runs


def check_class(instance: Instance, k: int, gamma: Fraction | None, theta: Fraction | None) -> None:
    tau, p_min, p_max = instance.tau, instance.p_min, instance.p_max
    claim(all(p_min <= b.size <= p_max for b in instance.batches), "a size is outside p_min..p_max")
    claim(k == instance.k, "the class has another number of queues")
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


# The server. To be quick on large batches, policies serve many jobs in a step when nothing that
# could change their mind happens meanwhile.


@dataclass
class Backlog:
    """The jobs waiting in one queue."""

    left: dict[Batch, int]
    batches: list[Batch] = field(default_factory=list)  # all that ever came, oldest first
    jobs: int = 0
    work: Fraction = ZERO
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
        self.backlogs[batch.queue].jobs += count
        self.backlogs[batch.queue].work += count * batch.size

    def occupied(self) -> list[int]:
        return sorted(queue for queue, backlog in self.backlogs.items() if backlog.jobs)

    def releases(self) -> list[Fraction]:
        """The next release, if there is one."""
        return [batch.release for batch in self.future[-1:]]

    def set_up(self, queue: int) -> None:
        if queue != self.at:
            self.at = queue
            self.wait_until(self.now + self.instance.tau)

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


# Polling policies

ORDERS: dict[str, Key] = {
    "fcfs": lambda batch: ZERO,
    "spt": lambda batch: batch.size,
    "lpt": lambda batch: -batch.size,
}
SIZE, MINUS_SIZE, RELEASE = (lambda b: b.size), (lambda b: -b.size), (lambda b: b.release)
RULES: dict[str, Callable[[Backlog], Fraction | int]] = {  # the queue with the least goes next
    "longest-queue": lambda queue: -queue.jobs,
    "shortest-job": lambda queue: queue.least(SIZE),
    "smallest-max": lambda queue: -queue.least(MINUS_SIZE),
    "smallest-mean": lambda queue: queue.work / queue.jobs,
    "least-work": lambda queue: queue.work,
    "most-work": lambda queue: -queue.work,
    "oldest-job": lambda queue: queue.least(RELEASE),
}


def splitmix64(state: int) -> Iterator[int]:
    while True:
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        bits = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        yield bits ^ bits >> 31


@dataclass
class Polling:
    gated: bool
    limit: int | None
    order: str
    routing: str
    table: list[int]
    skip_empty: bool
    linger: bool
    seed: int

    def __call__(self, s: Server) -> None:
        k, tau = s.instance.k, s.instance.tau
        table = self.table or list(range(1, k + 1))
        claim(set(table) == set(range(1, k + 1)), "the table does not name exactly the queues")
        keeps_cycling = not self.skip_empty and tau > 0 and k > 1
        lap = tau * sum(queue != table[i - 1] for i, queue in enumerate(table))
        bits = splitmix64(self.seed)
        entry = scan = 0  # the entry visited last, and where the scan starts
        while s.left:
            occupied = s.occupied()
            if keeps_cycling:
                if not occupied and s.at:  # pass the whole laps that end before the next release
                    s.wait_until(s.now + lap * (-((s.now - min(s.releases())) // lap) - 1))
                entry = scan
            elif not occupied:
                s.wait_until(min(s.releases()))
                scan = entry
                continue
            elif self.routing == "cyclic":
                entry = scan
                while table[entry] not in occupied:
                    entry = (entry + 1) % len(table)
            elif self.routing == "random":
                n = len(occupied)
                entry = occupied[next(x for x in bits if x >= 2**64 % n) % n if n > 1 else 0] - 1
            else:
                entry = self.preferred(s) - 1
            stays = self.routing in RULES or occupied == [s.at] and not keeps_cycling
            if self.limit and stays and table[entry] == s.at:
                self.repeat_visits(s, self.limit * table.count(s.at))
            s.set_up(table[entry])
            self.visit(s)
            scan = (entry + 1) % len(table)

    def preferred(self, s: Server) -> int:
        return min(s.occupied(), key=lambda queue: RULES[self.routing](s.backlogs[queue]))

    def visit(self, s: Server) -> None:
        start, served = s.now, 0
        while served != self.limit and s.left:
            batch = s.backlogs[s.at].first(ORDERS[self.order], start if self.gated else None)
            deadline = start + served * s.instance.p_max if self.linger else start
            if batch:
                most = min(s.left[batch], self.limit - served) if self.limit else s.left[batch]
                count = s.starts_before(s.releases(), batch.size, most)
                s.serve(batch, count)
                served += count
            elif s.now < deadline:
                s.wait_until(min([deadline, *s.releases()]))
            else:
                break

    def repeat_visits(self, s: Server, period: int) -> None:
        """A shortcut for `limited`: serves whole periods of visits that all return to this entry
        and this batch. Each rule's value moves one way as a batch drains, so the ends decide."""
        batch = s.backlogs[s.at].first(ORDERS[self.order])
        assert batch
        most = (s.starts_before(s.releases(), batch.size, s.left[batch]) - 1) // period

        def returns(periods: int) -> bool:
            s.add(batch, -periods * period)
            stays = self.routing not in RULES or self.preferred(s) == s.at
            s.add(batch, periods * period)
            return stays

        periods = longest(most, returns)
        if periods > 1:
            s.serve(batch, periods * period)


# Visit policies: polling policies written as formulas

SHIPPED: dict[str, dict[str, Any]] = {
    "globally-gated": {"route": "distance", "gate": "cycle"},
    "elevator": {
        "route": "if(queue == at, 3 * k, abs(queue - at) + k * ((queue - at) * heading < 0))"
    },
    "graded-limits": {"route": "distance", "limit": "2 ^ (queue - 1)"},
    "time-limited": {
        "route": "distance",
        "deadline": "now + quantum * p_max",
        "parameters": {"quantum": "1"},
    },
    "threshold": {
        "route": "-waiting",
        "hold": "if(waiting >= enough, 0, oldest + patience * tau)",
        "parameters": {"enough": "3", "patience": "2"},
    },
    "wait-and-see": {
        "route": "distance",
        "linger": "now + credit * tau",
        "parameters": {"credit": "3/2"},
    },
    "best-rate": {"route": "(work + tau * switch) / waiting", "gate": "now", "order": "p"},
}


class Visits:
    """A visit policy at work on one instance."""

    def __init__(self, s: Server, rules: dict[str, Formula]) -> None:
        self.s, self.rules = s, rules
        self.heading, self.cycle, self.has_waited = 1, ZERO, False
        order = rules.get("order")
        self.order: Key = (lambda b: order(variables(s.instance, b))) if order else ORDERS["fcfs"]
        # While `repeat_visits` tries a stretch: the jobs and the time that have gone since now.
        self.jobs_gone: Any = ZERO
        self.time_gone: Any = ZERO

    def now(self) -> Any:
        return apply("+", self.s.now, self.time_gone)

    def variable(self, name: str, queue: int) -> Any:
        s, backlog, is_here = self.s, self.s.backlogs[queue], queue == self.s.at
        match name:
            case "now":
                return self.now()
            case "cycle":
                return apply("+", self.cycle, self.time_gone)
            case "waiting":
                return apply("-", Fraction(backlog.jobs), self.jobs_gone if is_here else ZERO)
            case "work":
                return apply("-", backlog.work, self.time_gone if is_here else ZERO)
            case "total":
                return apply(
                    "-", Fraction(sum(b.jobs for b in s.backlogs.values())), self.jobs_gone
                )
            case "shortest" | "oldest":
                return backlog.least(SIZE if name == "shortest" else RELEASE)
            case "longest":
                return -backlog.least(MINUS_SIZE)
            case "distance" if is_here and self.has_waited:
                return ZERO
            case "distance":
                return Fraction((queue - s.at - 1) % s.instance.k + 1)
        place = {"queue": queue, "at": s.at, "switch": int(not is_here), "heading": self.heading}
        return Fraction(place[name] if name in place else getattr(s.instance, name))

    def rule(self, key: str, queue: int) -> Any:
        if key not in self.rules:
            return None
        return self.rules[key](OnDemand(lambda name: self.variable(name, queue)))

    def choose(self) -> tuple[int | None, list[Fraction]]:
        """The next queue, if one is ready, and the ends of the holds on the others."""
        best, least, holds = None, None, []
        for queue in self.s.occupied():
            hold = self.rule("hold", queue)
            if hold is not None and apply("<", self.now(), hold):
                holds.append(hold)
                continue
            value = self.rule("route", queue)
            if best is None or apply("<", value, least):
                best, least = queue, value
        return best, holds

    def run(self) -> None:
        s, empty_visits = self.s, 0
        while s.left:
            queue, holds = self.choose()
            if queue is None:
                self.has_waited |= not holds
                self.wait(holds)
                continue
            if not s.at or self.has_waited or queue <= s.at:
                self.cycle = s.now
            has_stayed, self.has_waited = queue == s.at, False
            if not has_stayed:
                self.heading = 1 if queue > s.at else -1
            s.set_up(queue)
            served = self.visit()
            empty_visits = 0 if served else empty_visits + 1
            claim(empty_visits <= 2 * s.instance.k, "the policy never serves")
            if has_stayed and served and self.cycle == s.now - served * s.runs[-1][0].size:
                self.repeat_visits(s.runs[-1][0], served)

    def wait(self, ends: list[Fraction]) -> None:
        """Until the first of `ends`, or the next release."""
        self.s.wait_until(min(ends + self.s.releases()))
        if self.s.now.numerator.bit_length() > 1_000_000:
            raise TooLong("the clock has too many digits")

    def visit(self) -> int:
        s, served = self.s, 0
        gate, limit, deadline, linger = (self.rule(key, s.at) for key in RULES_OF_A_VISIT)
        while s.left:
            if batch := s.backlogs[s.at].first(self.order, gate):
                most = s.starts_before(s.releases(), batch.size, s.left[batch])
                if limit is not None:
                    most = min(most, ceil(limit) - served)
                if deadline is not None:
                    most = s.starts_before([deadline], batch.size, most) if s.now < deadline else 1
                s.serve(batch, max(most, 1))
                served += max(most, 1)
                if limit is not None and served >= limit:
                    break
                if deadline is not None and s.now >= deadline:
                    break
            elif linger is not None and s.now < linger:
                self.wait([linger])
            else:
                break
        return served

    def repeat_visits(self, batch: Batch, stride: int) -> None:
        """A shortcut: makes at once the next visits that surely all serve `stride` jobs of `batch`
        and nothing else. The last one began a cycle, and took as long as each of these."""
        s, length = self.s, stride * batch.size
        most = s.starts_before(s.releases(), batch.size, s.left.get(batch, 0)) // stride

        def all_alike(visits: int) -> bool:
            self.jobs_gone = Curve([ZERO, Fraction((visits - 1) * stride)], [ONE])
            self.time_gone = apply("*", self.jobs_gone, batch.size)
            try:
                self.cycle = s.now - length
                returns = self.choose()[0] == s.at
                self.cycle = s.now
                return returns and self.serves_just(batch, stride)
            except (Unsure, ZeroDivisionError, Wrong):
                return False
            finally:
                self.jobs_gone = self.time_gone = ZERO

        visits = longest(most, all_alike) if most >= 4 else 1
        if visits > 1:
            s.serve(batch, visits * stride)
        self.cycle = s.now - length

    def serves_just(self, batch: Batch, stride: int) -> bool:
        gate, limit, deadline, _ = (self.rule(key, self.s.at) for key in RULES_OF_A_VISIT)
        backlog = self.s.backlogs[self.s.at]
        if gate is None:
            is_first = backlog.first(self.order) is batch
        else:
            # It goes first under the earliest and the latest of the gates, and so under each.
            is_first = all(backlog.first(self.order, end) is batch for end in extremes(gate))

        def is_over(jobs: int) -> bool:
            now = apply("+", self.now(), jobs * batch.size)
            ends = [(Fraction(jobs), limit), (now, deadline)]
            return any(end is not None and not apply("<", value, end) for value, end in ends)

        return is_first and is_over(stride) and (stride == 1 or not is_over(stride - 1))


class OnDemand(dict[str, Any]):
    """The variables of a formula, each computed only if it is read."""

    def __init__(self, value: Callable[[str], Any]) -> None:
        self.value = value

    def __missing__(self, name: str) -> Any:
        return self.value(name)


# Job policies. All but om and mom are written as formulas.


@dataclass(eq=False)
class Stream:
    """Jobs of one batch. The first is eligible from `ready`, and each next one `step` later."""

    batch: Batch
    count: int
    ready: Fraction
    step: Fraction


def one_machine(s: Server, priority: Formula) -> None:
    runs = srpt(s.instance)
    by_priority(s, [Stream(b, n, start + b.size, b.size) for b, start, n in runs], priority)


def held(s: Server, priority: Formula, hold: Formula) -> None:
    ready = {b: max(b.release, hold(variables(s.instance, b))) for b in s.left}
    by_priority(s, [Stream(b, b.count, ready[b], ZERO) for b in s.left], priority)


def variables(instance: Instance, batch: Batch) -> dict[str, Any]:
    told = {"tau": instance.tau, "p_min": instance.p_min, "p_max": instance.p_max}
    job = {"p": batch.size, "r": batch.release, "queue": Fraction(batch.queue)}
    return {**job, "k": Fraction(instance.k), **told}


def by_priority(s: Server, streams: list[Stream], priority: Formula) -> None:
    """Serves the eligible job of least priority. A stream's place in `streams` breaks ties."""
    not_ready = sorted((stream.ready, place) for place, stream in enumerate(streams))
    # The eligible streams of each queue. Where their order cannot change with `waiting`, a heap
    # for each value of `switch` keeps it. The others are looked at in every decision.
    ranked = defaultdict[tuple[int, bool], list[tuple[Fraction, int]]](list)
    unranked = defaultdict[int, set[int]](set)
    eligible: set[int] = set()
    can_rank = keeps_order(priority)

    def evaluate(place: int, switch: bool, waiting: Any) -> Any:
        known = variables(s.instance, streams[place].batch)
        return priority({**known, "switch": Fraction(switch), "waiting": waiting})

    @cache
    def value(place: int, switch: bool, waiting: int) -> Any:
        return evaluate(place, switch, Fraction(waiting))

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
        """Whether `first` is still first with up to jobs - 1 fewer waiting in its queue."""
        falling = Curve([Fraction(s.backlogs[s.at].jobs - jobs + 1), Fraction(jobs - 1)], [ONE])
        try:
            ours = evaluate(first, False, falling)
            for theirs, place in (rival for rival in rivals if rival[1] != first):
                if streams[place].batch.queue == s.at:
                    theirs = evaluate(place, False, falling)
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
        if not rivals:
            s.wait_until(min(events))
            continue
        first, count = min(rivals)[1], 1
        stream = streams[first]
        if stream.batch.queue == s.at:
            count = longest(s.starts_before(events, stream.batch.size, stream.count), stays_first)
        s.serve(stream.batch, count)
        stream.count, stream.ready = stream.count - count, stream.ready + count * stream.step
        if not stream.count or stream.ready > s.now:
            eligible.remove(first)
            unranked[stream.batch.queue].discard(first)
            if stream.count:
                heappush(not_ready, (stream.ready, first))


def shifted_hold(v: dict[str, Any]) -> Any:
    p, tau, p_min = v["p"], v["tau"], v["p_min"]
    return p + tau - 2 * p_min if tau <= p_min else (p - p_min) * p_min / tau


Visit = list[tuple[Batch, int]]


def doubling(s: Server, base: Fraction) -> None:
    tau = start = s.instance.tau
    if not tau:
        return held(s, formula("p"), formula("p"))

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
        s.wait_until(start)
        capacity = (base - 1) * start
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
        start *= base


def penalised(s: Server, rho: Fraction | None) -> None:
    """`rho` is None on the doubling clock."""
    tau = s.instance.tau
    if not tau:
        return held(s, formula("p"), formula("p"))
    start, phase = (rho - 1) * tau if rho else tau, 0
    by_size = sorted(s.left, key=lambda batch: batch.size)
    while s.left:
        s.wait_until(start)
        length = (rho - 1) * start - tau if rho else start
        price = rho * (length - min(phase, 2) * tau) if rho else 3 * start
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
        start, phase = start + length, phase + 1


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


# Formulas

Formula = Callable[[dict[str, Any]], Any]  # from the variables to a Fraction or a Quotient
CONSTANTS = ["tau", "p_min", "p_max", "k"]
OF_A_JOB = ["p", "r", *CONSTANTS]
VARIABLES = [*OF_A_JOB, "queue", "switch", "waiting"]
OF_A_QUEUE = ["queue", "waiting", "work", "shortest", "longest", "oldest", "switch", "distance"]
OF_A_VISIT = [*CONSTANTS, *OF_A_QUEUE, "total", "at", "heading", "cycle", "now"]
RULES_OF_A_VISIT = ["gate", "limit", "deadline", "linger"]
BEYOND_ARITHMETIC = re.compile(r"[<>=]|\b(abs|if)\s*\(")
Polynomial = list[Fraction]  # the constant term first


class Unsure(Exception):
    """A curve may change sign."""


def plus(a: Polynomial, b: Polynomial, sign: int = 1) -> Polynomial:
    return [x + sign * y for x, y in zip_longest(a, b, fillvalue=ZERO)]


def times(a: Polynomial, b: Polynomial) -> Polynomial:
    product = [ZERO] * (len(a) + len(b) - 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            product[i + j] += x * y
    return product


@dataclass
class Quotient:
    """One polynomial over another."""

    top: Polynomial
    bottom: Polynomial

    def __add__(self, other: Quotient, sign: int = 1) -> Quotient:
        top = plus(times(self.top, other.bottom), times(other.top, self.bottom), sign)
        return type(self)(top, times(self.bottom, other.bottom))

    def __sub__(self, other: Quotient) -> Quotient:
        return self.__add__(other, -1)

    def __mul__(self, other: Quotient) -> Quotient:
        return type(self)(times(self.top, other.top), times(self.bottom, other.bottom))

    def __truediv__(self, other: Quotient) -> Quotient:
        expect(any(other.top), "a closed form divides by zero")
        return self * Quotient(other.bottom, other.top)


class Curve(Quotient):
    """top(u) / bottom(u) for all u in 0..1 at once, with bottom > 0. It serves only to show that
    a choice holds for a whole stretch of service."""

    def __truediv__(self, other: Quotient) -> Quotient:
        zero, divisor = Curve([ZERO], [ONE]), Curve(other.top, other.bottom)
        sign = [Fraction((zero < divisor) - (divisor < zero))]
        if not sign[0]:
            raise Unsure
        return self * Curve(times(other.bottom, sign), times(other.top, sign))

    def __lt__(self, other: Curve) -> bool:
        # On 0..1 a polynomial is a weighted mean of the partial sums of its coefficients.
        answers = {total < 0 for total in accumulate((self - other).top)}
        if len(answers) > 1:
            raise Unsure
        return answers.pop()

    def __le__(self, other: Curve) -> bool:
        return not other < self

    def __eq__(self, other: Any) -> bool:
        return not (self < other or other < self)

    def __bool__(self) -> bool:
        return self != Curve([ZERO], [ONE])


def extremes(value: Curve | Fraction) -> tuple[Fraction, Fraction]:
    """Two numbers that enclose all of its values."""
    if not isinstance(value, Curve):
        return value, value
    tops, bottoms = list(accumulate(value.top)), list(accumulate(value.bottom))
    if min(bottoms) <= 0:
        raise Unsure
    values = [top / bottom for top in tops for bottom in bottoms]
    return min(values), max(values)


def power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Curve):
        count, highest = extremes(exponent)
        if count != highest or count.denominator > 1 or abs(count) > 16:
            raise Unsure
        exponent = Quotient([count], [ONE])
    if isinstance(base, Quotient):
        expect(len(exponent.top) == len(exponent.bottom) == 1, "an exponent depends on n")
        count, result = exponent.top[0] / exponent.bottom[0], type(base)([ONE], [ONE])
        degree = abs(count) * max(len(base.top) - 1, len(base.bottom) - 1, 1)
        is_fit = isinstance(base, Curve) or (count.denominator == 1 and degree <= 1000)
        expect(is_fit, "an exponent is too large, or not whole")
        for _ in range(abs(count.numerator)):
            result = result * base if count > 0 else result / base
        return result
    claim(exponent.denominator == 1, f"the exponent {exponent} is not a whole number")
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > 100_000:
        raise TooLong("a power has too many digits")
    return base**exponent.numerator


COMPARISONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}
OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": power,
    **{symbol: getattr(operator, name) for symbol, name in COMPARISONS.items()},
    "min": min,
    "max": max,
}


def keeps_order(priority: Formula) -> bool:
    """Whether two jobs of one queue rank alike whatever `waiting` is. It runs the formula on names
    of shapes, to see if it is a·job + b: `job` does not read `waiting`, a and b read nothing of
    the job, and a keeps its sign."""
    shapes = {**dict.fromkeys(VARIABLES, "constant"), "p": "job", "r": "job", "waiting": "waiting"}
    try:
        return bool(priority(shapes) != "other")
    except (ZeroDivisionError, Wrong):  # on a branch that may never be taken
        return False


def shape(symbol: str, a: str, b: str) -> str:
    both, of_queue = {a, b}, {"constant", "waiting", "queue"}
    if "other" in both:
        return "other"
    if both <= of_queue:
        return "constant" if both == {"constant"} else "queue"
    if both <= {"constant", "job"}:
        return "job"
    if symbol in ("+", "-") and "a·job + b" not in both:
        return "job + b"
    if symbol in ("+", "-") and both & of_queue:
        return "a·job + b"
    for value, factor in {"*": [(a, b), (b, a)], "/": [(a, b)]}.get(symbol, []):
        if factor in ("constant", "waiting"):
            return value if factor == "constant" else "a·job + b"
    return "other"


def apply(symbol: str, a: Any, b: Any) -> Any:
    if isinstance(a, str) or isinstance(b, str):
        return shape(symbol, *(x if isinstance(x, str) else "constant" for x in (a, b)))
    if isinstance(a, Quotient) or isinstance(b, Quotient):
        kind = type(a if isinstance(a, Quotient) else b)
        a, b = (x if isinstance(x, Quotient) else kind([x], [ONE]) for x in (a, b))
    return OPERATORS[symbol](a, b)


def choice(v: dict[str, Any], test: Formula, then: Formula, otherwise: Formula) -> Any:
    value = test(v)
    if isinstance(value, str):  # a shape
        return apply("if", apply("if", value, then(v)), otherwise(v))
    return then(v) if value else otherwise(v)


def read_formula(text: str, names: list[str], parameters: dict[str, Fraction]) -> Formula:
    expect(len(text) <= 1000, "a formula is longer than 1000 characters")
    tokens = ["", *reversed(re.findall(r"[0-9.]+(?:[eE][-+]?[0-9]+)?|\w+|[<>=!]=|\S", text))]

    def node(symbol: str, a: Formula, b: Formula) -> Formula:
        return lambda v: apply(symbol, a(v), b(v))

    def comparison() -> Formula:
        left = chain()
        if tokens[-1] not in COMPARISONS:
            return left
        test = node(tokens.pop(), left, chain())
        return lambda v: Fraction(holds) if isinstance(holds := test(v), bool) else holds

    def chain(symbols: tuple[str, str] = ("+", "-")) -> Formula:
        operand = factor if "*" in symbols else lambda: chain(("*", "/"))
        result = operand()
        while tokens[-1] in symbols:
            result = node(tokens.pop(), result, operand())
        return result

    def take(symbol: str) -> None:
        expect(tokens.pop() == symbol, f"formula {text!r}: expected {symbol or 'the end'}")

    def factor() -> Formula:
        if tokens[-1] in ("+", "-"):
            return node(tokens.pop(), lambda v: ZERO, factor())
        base = atom()
        return node(tokens.pop(), base, factor()) if tokens[-1] == "^" else base

    def call(function: str) -> Formula:
        take("(")
        given = [comparison()]
        while tokens[-1] == ",":
            take(",")
            given.append(comparison())
        take(")")
        wanted = {"abs": 1, "if": 3}.get(function, max(len(given), 2))
        expect(len(given) == wanted, f"formula {text!r}: wrong arguments")
        if function == "abs":
            return lambda v: apply("max", value := given[0](v), apply("-", ZERO, value))
        if function == "if":
            return lambda v: choice(v, *given)
        return reduce(lambda a, b: node(function, a, b), given)

    def atom() -> Formula:
        token = tokens.pop()
        if token == "(":
            inner = comparison()
            take(")")
            return inner
        if token in ("min", "max", "abs", "if") and (tokens[-1] == "(" or token not in parameters):
            return call(token)
        if token in names and token not in parameters:
            return lambda v: v[token]
        expect(
            token in parameters or token[:1] in set("0123456789."), f"formula {text!r}: {token!r}?"
        )
        constant = parameters[token] if token in parameters else number(token)
        return lambda v: constant

    whole_formula = comparison()
    take("")
    return whole_formula


def formula(text: str, **parameters: Fraction) -> Formula:
    return read_formula(text, VARIABLES, parameters)


# Reading the file. JSON numbers arrive as their text, never as floats.

POLLING_KEYS = "order routing table skip_empty seed"
KEYS = {
    **dict.fromkeys(["fcfs", "spt", "shifted-spt", "om", "mom"], ""),
    **dict.fromkeys(["exhaustive", "gated"], f"{POLLING_KEYS} linger"),
    "limited": f"{POLLING_KEYS} limit",
    "delayed-spt": "alpha",
    "doubling": "base",
    "penalised": "clock rho",
}


BASELINE_KEYS = "benchmark rival rival_definition"


def read_rival(file: dict[str, Any]) -> Policy | None:
    """None for a benchmark."""
    if "rival" in file:
        expect("benchmark" not in file, "with a rival, benchmark must be left out")
        return read_known_policy(file["rival"], file.get("rival_definition"))
    expect("rival_definition" not in file, "there is a rival_definition, but no rival")
    expect(file.get("benchmark", "opt") in ("opt", "srpt"), "benchmark must be opt or srpt")
    return None


def read_known_policy(text: str, definition: Any) -> Policy:
    """Where a policy cannot be one written in Rust, a shipped one needs no definition."""
    shipped = SHIPPED.get(text.partition(":")[0].strip())
    policy = read_policy(text, shipped if definition is None else definition)
    if not policy:
        raise Unreadable(f"the policy {text!a} is unknown")
    return policy


def read_policy(text: str, definition: Any) -> Policy | None:
    """None for a name that has no definition, as a policy written in Rust has."""
    name, colon, rest = (part.strip() for part in text.partition(":"))
    if definition is None and name not in KEYS:
        return None
    pairs = [pair.partition("=") for pair in rest.split(",")] if colon else []
    keys = unique([(key.strip(), value.strip()) for key, _, value in pairs])
    if definition is not None:
        is_free = name not in KEYS or name == "penalised"  # which the first release did not have
        expect(is_free, f"the definition takes the name of the built-in policy {name}")
        return read_definition(definition, keys)
    fields(keys, f"policy {name}", "", KEYS[name])
    if name == "penalised":
        clock, rho = keys.get("clock", "slow"), number(keys.get("rho", "2.97"))
        expect(clock == "slow" or (clock == "doubling" and "rho" not in keys), "bad clock or rho")
        expect(Fraction(13, 5) <= rho <= 4, "rho is out of range")
        return lambda s: penalised(s, rho if clock == "slow" else None)
    alpha, base = number(keys.get("alpha", "1")), number(keys.get("base", "2"))
    expect(alpha >= 0 and Fraction(101, 100) <= base <= 1000, "alpha or base is out of range")
    policies: dict[str, Policy] = {
        "fcfs": lambda s: held(s, formula("r"), formula("0")),
        "spt": lambda s: held(s, formula("p"), formula("0")),
        "delayed-spt": lambda s: held(s, formula("p"), formula("alpha * p", alpha=alpha)),
        "shifted-spt": lambda s: held(s, formula("p"), shifted_hold),
        "om": lambda s: one_machine(s, formula("0")),
        "mom": lambda s: one_machine(s, formula("p + tau * switch")),
        "doubling": lambda s: doubling(s, base),
    }
    return policies.get(name) or read_polling(name, keys)


def read_polling(name: str, keys: dict[str, str]) -> Polling:
    def choice(key: str, *values: str) -> str:
        expect(keys.get(key, values[0]) in values, f"unknown value of {key}")
        return keys.get(key, values[0])

    routing = choice("routing", "cyclic", "random", *RULES)
    for key, needed in [("table", "cyclic"), ("skip_empty", "cyclic"), ("seed", "random")]:
        expect(key not in keys or routing == needed, f"{key} has no effect with routing={routing}")
    return Polling(
        gated=name == "gated",
        limit=whole(keys.get("limit", "1"), least=1) if name == "limited" else None,
        order=choice("order", *ORDERS),
        routing=routing,
        table=[whole(queue) for queue in keys["table"].split("-")] if "table" in keys else [],
        skip_empty=choice("skip_empty", "true", "false") == "true",
        linger=choice("linger", "false", "true") == "true",
        seed=whole(keys.get("seed", "0")),
    )


def read_definition(definition: Any, keys: dict[str, str]) -> Policy:
    if isinstance(definition, dict) and "own_code" in definition:
        fields(definition, "definition", "own_code checksum", "parameters")
        fields(keys, "the policy", "", " ".join(definition.get("parameters", {})))
        return own_code
    if isinstance(definition, dict) and definition.get("route") is not None:
        names = dict.fromkeys(["route", *RULES_OF_A_VISIT], OF_A_VISIT)
        names |= {"hold": [name for name in OF_A_VISIT if name != "now"], "order": OF_A_JOB}
        taken = [*OF_A_VISIT, *OF_A_JOB, "min", "max", "abs", "if"]
    else:
        names = {"priority": VARIABLES, "hold": [*OF_A_JOB, "queue"]}
        taken = [*OF_A_JOB, "switch", "waiting", "min", "max"]
    required, *optional = [*names, "parameters"]
    definition = fields(definition, "definition", required, " ".join(optional))
    defaults = definition.get("parameters", {})
    expect(keys.keys() <= defaults.keys(), "the policy has a key that is no parameter")
    parameters = {key: number(value) for key, value in {**defaults, **keys}.items()}
    expect(parameters.keys().isdisjoint(taken), "a parameter's name is taken")
    given = names.keys() & definition.keys()
    rules = {key: read_formula(definition[key], names[key], parameters) for key in given}
    if "route" in rules:
        return lambda s: Visits(s, rules).run()
    return lambda s: held(s, rules["priority"], rules.get("hold", formula("0")))


def read_class(value: Any) -> tuple[int, Fraction | None, Fraction | None]:
    value = fields(value, "class", "queues gamma theta")
    return whole(value["queues"]), bound(value["gamma"], least=1), bound(value["theta"], least=0)


def read_instance(value: Any) -> Instance:
    value = fields(value, "instance", "queues setup jobs", "p_min p_max")
    k, batches = whole(value["queues"], 1, 10_000), []
    for index, job in enumerate(value["jobs"]):
        job = fields(job, f"jobs[{index}]", "queue release processing", "count")
        queue, count = whole(job["queue"], 1, k), whole(job.get("count", "1"), 1, 10**12)
        batches.append(Batch(queue, time(job["release"]), time(job["processing"]), count))
    expect(batches, "the instance has no jobs")
    p_min = time(value["p_min"]) if "p_min" in value else min(batch.size for batch in batches)
    p_max = time(value["p_max"]) if "p_max" in value else max(batch.size for batch in batches)
    return Instance(k, time(value["setup"]), p_min, p_max, batches)


def read_runs(values: Any, instance: Instance) -> list[Run]:
    expect(isinstance(values, list), "runs must be a list")
    runs = [fields(value, "a run", "batch start count") for value in values]
    indices = [whole(run["batch"]) for run in runs]
    claim(
        all(i < len(instance.batches) for i in indices), "a run names a batch that does not exist"
    )
    return [
        (instance.batches[i], number(r["start"]), whole(r["count"]))
        for i, r in zip(indices, runs, strict=True)
    ]


def fields(value: Any, place: str, required: str, optional: str = "") -> dict[str, Any]:
    expect(isinstance(value, dict), f"{place} must be an object")
    given = {key: entry for key, entry in value.items() if entry is not None}
    wrong = (given.keys() - set(optional.split())) ^ set(required.split())
    expect(not wrong, f"{place}: missing or unknown keys {sorted(wrong)}")
    return given


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    expect(len(dict(pairs)) == len(pairs), "a key is given twice")
    return dict(pairs)


DECIMAL = re.compile(r"\s*[-+]?(?=\.?[0-9])[0-9]*(\.[0-9]*)?([eE][-+]?0*[0-9]{1,5})?\s*")


def number(text: Any) -> Fraction:
    if not isinstance(text, str):
        raise Unreadable(f"{text!r:.60} is not a number")
    return parsed(text)


@lru_cache(maxsize=1024)  # a long instance repeats its queues, sizes and counts
def parsed(text: str) -> Fraction:
    parts = text.split("/") if len(text) < 130_000 else []
    if len(parts) not in (1, 2) or not all(map(DECIMAL.fullmatch, parts)):
        raise Unreadable(f"{text!r:.60} is not a number, or is too long")
    top, *bottom = map(Fraction, parts)
    expect(all(bottom), "a fraction's denominator is zero")
    return top / bottom[0] if bottom else top


def time(text: Any) -> Fraction:
    expect(number(text) >= 0, f"{text!r:.60} is negative")
    return number(text)


def whole(text: Any, least: int = 0, most: int = 2**64 - 1) -> int:
    value = number(text)
    if value.denominator > 1 or not least <= value.numerator <= most:
        raise Unreadable(f"{text!r:.60} is not a whole number from {least} to {most}")
    return value.numerator


def bound(text: Any, least: int) -> Fraction | None:
    if str(text).strip().lower() in ("inf", "+inf", "infinity", "∞"):
        return None
    expect(number(text) >= least, f"the class has a bound below {least}")
    return number(text)


def check_strategy_form(file: Any) -> None:
    required = "format kind benchmark class lower_bound setup p_min p_max nodes"
    file = fields(file, "the strategy", required, "lower_bound_decimal")
    expect((file["format"], file["kind"]) == ("1", "strategy"), "not a strategy of format 1")
    expect(file["benchmark"] in ("opt", "srpt"), "benchmark must be opt or srpt")
    read_class(file["class"])
    number(file["lower_bound"])
    for value in (file["setup"], file["p_min"], file["p_max"]):
        whole(value)
    expect(isinstance(file["nodes"], list), "nodes must be a list")
    for node in file["nodes"]:
        ((step, keys),) = fields(node, "a node", "", " ".join(STEPS)).items()
        fields(keys, f"a node {step}", *STEPS[step])


# Families

MOST_BATCHES = 10_000_000  # or runs of the policy, in one member
Step = tuple[set[int], bool, Formula | None]  # the entries, whether by size, and the most jobs


class Family:
    def __init__(self, file: Any) -> None:
        optional = f"definition {BASELINE_KEYS} p_min p_max offline_order from multiple_of"
        optional += " online offline limit checked_at"
        self.file = file = fields(
            file, "the family", "format kind policy class setup jobs", optional
        )
        expect((file["format"], file["kind"]) == ("1", "family"), "not a family of format 1")
        self.rival = read_rival(file)
        self.policy = read_known_policy(file["policy"], file.get("definition"))
        self.limits = read_class(file["class"])
        self.formulas = self.read(file, "setup p_min p_max online offline")
        self.groups = [self.read_group(item) for item in file["jobs"]]
        self.entries = sum(len(entries) for _, entries in self.groups)
        self.steps = [self.read_step(step) for step in file.get("offline_order", [])]
        expect(self.groups, "the family has no jobs")

    @staticmethod
    def read(item: dict[str, Any], keys: str, names: str = "n") -> dict[str, Formula]:
        return {key: read_formula(item[key], [*names], {}) for key in keys.split() if key in item}

    def read_group(self, item: Any) -> tuple[Formula, list[tuple[int, dict[str, Formula]]]]:
        """How often it is written out, and the queue and formulas of each entry."""
        is_block = "repeat" in fields(item, "a job", "", " ".join(item))
        block = (
            fields(item, "a block", "repeat jobs") if is_block else {"repeat": "1", "jobs": [item]}
        )
        entries = []
        for job in block["jobs"]:
            job = {"count": "1", **fields(job, "an entry", "queue release processing", "count")}
            formulas = self.read(job, "release processing count", "ni" if is_block else "n")
            entries.append((whole(job["queue"], 1, self.limits[0]), formulas))
        expect(entries, "a block has no jobs")
        return self.read(block, "repeat")["repeat"], entries

    def read_step(self, step: Any) -> Step:
        step = step if isinstance(step, dict) else {"entries": [step]}
        step = {"by": "release", **fields(step, "a step", "entries", "by count")}
        expect(step["by"] in ("release", "size"), "a step's `by` must be release or size")
        entries = {whole(entry, 0, self.entries - 1) for entry in step["entries"]}
        return entries, step["by"] == "size", self.read(step, "count").get("count")

    def member(self, n: int, most: int) -> tuple[Instance, list[list[Batch]]]:
        """The instance, and the batches of each entry."""

        def value(formula: Formula, i: int = 0, at_most: int = 0) -> Any:
            result = formula({"n": Fraction(n), "i": Fraction(i)})
            claim(result >= 0, f"{result} is negative")
            claim(not at_most or result.denominator == 1, f"{result} is not a whole number")
            if at_most and result > at_most:
                raise TooLong(f"{result} jobs or repetitions are too many")
            return int(result) if at_most else result

        batches: list[Batch] = []
        by_entry: list[list[Batch]] = []
        for repeat, entries in self.groups:
            written: list[list[Batch]] = [[] for _ in entries]
            for i in range(value(repeat, at_most=max((most - len(batches)) // len(entries), 1))):
                for own, (queue, entry) in zip(written, entries, strict=True):
                    if count := value(entry["count"], i, at_most=10**12):
                        times_of = value(entry["release"], i), value(entry["processing"], i)
                        own.append(Batch(queue, *times_of, count))
                        batches.append(own[-1])
            by_entry += written
        claim(batches, "the member has no jobs")
        sizes = [batch.size for batch in batches]
        p_min, p_max = (
            value(self.formulas[key]) if key in self.formulas else default
            for key, default in [("p_min", min(sizes)), ("p_max", max(sizes))]
        )
        instance = Instance(self.limits[0], value(self.formulas["setup"]), p_min, p_max, batches)
        check_class(instance, *self.limits)
        return instance, by_entry

    def offline_runs(self, n: int, instance: Instance, by_entry: list[list[Batch]]) -> list[Run]:
        """Follows `offline_order`, and starts each job as early as it can."""
        left = {batch: batch.count for batch in instance.batches}
        place = {batch: index for index, batch in enumerate(instance.batches)}
        leftovers: list[Step] = [({entry}, False, None) for entry in range(self.entries)]
        runs: list[Run] = []
        free, at = ZERO, 0
        for entries, by_size, most in self.steps + leftovers:
            room = most({"n": Fraction(n)}) // 1 if most else 2**64
            named = [batch for entry in entries for batch in by_entry[entry] if left[batch]]
            for batch in sorted(named, key=lambda b: (b.size * by_size, b.release, place[b])):
                if (count := min(left[batch], room)) > 0:
                    start = max(batch.release, free + instance.tau * (batch.queue != at))
                    runs.append((batch, start, count))
                    left[batch], room = left[batch] - count, room - count
                    free, at = start + count * batch.size, batch.queue
        check_feasible("offline", runs, instance, instance.tau)
        return runs

    def check_member(self, n: int, most: int = MOST_BATCHES) -> tuple[Fraction, int]:
        """Its ratio, and its batches or a policy's steps, whichever are most."""
        try:
            instance, by_entry = self.member(n, most)
            server, rival = (Server(instance, most, most_steps=5 * most) for _ in range(2))
            self.policy(server)
            if self.rival:
                self.rival(rival)
                offline = rival.runs
            elif self.file.get("benchmark") == "srpt":
                offline = srpt(instance)
            else:
                offline = self.offline_runs(n, instance, by_entry)
            costs = {"online": cost(server.runs), "offline": cost(offline)}
            for key in (key for key in costs if key in self.formulas):
                stated = self.formulas[key]({"n": Fraction(n)})
                claim(stated == costs[key], f"{key} gives {stated}, but the cost is {costs[key]}")
            claim(costs["offline"], "the benchmark's cost is zero, so there is no ratio")
        except ZeroDivisionError:
            raise Wrong(f"at n = {n}: a formula divides by zero") from None
        except TooLong:
            raise TooLong(f"at n = {n}: the member is too large to check") from None
        except Wrong as why:
            raise Wrong(f"at n = {n}: {why}") from None
        return costs["online"] / costs["offline"], max(
            len(instance.batches), server.steps, rival.steps
        )

    def closed_form(self, key: str) -> tuple[Fraction, int, int]:
        """The factor and power of n that a cost comes to equal, and its coefficients less one."""
        text = self.file[key]
        expect(not BEYOND_ARITHMETIC.search(text) and "," not in text, f"{key} is no closed form")
        form = apply(
            "+", self.formulas[key]({"n": Quotient([ZERO, ONE], [ONE])}), Quotient([ZERO], [ONE])
        )
        top, bottom = ([power for power, x in enumerate(p) if x] for p in (form.top, form.bottom))
        claim(
            top and form.top[top[-1]] * form.bottom[bottom[-1]] > 0,
            f"{key} is not positive for large n",
        )
        span = top[-1] - top[0] + bottom[-1] - bottom[0]
        return form.top[top[-1]] / form.bottom[bottom[-1]], top[-1] - bottom[-1], span

    def limit(self) -> str | None:
        if not self.formulas.keys() >= {"online", "offline"}:
            return None
        (a, power_a, _), (b, power_b, _) = self.closed_form("online"), self.closed_form("offline")
        return "inf" if power_a > power_b else str(a / b if power_a == power_b else 0)

    def check(self) -> dict[int, Fraction]:
        """The ratio at the file's own n, at more of the first n than a formula has coefficients,
        and at tenfold n from there, until the members grow long."""
        file, limit = self.file, self.limit()
        if "limit" in file:
            stated = bound(file["limit"], least=0)
            claim(limit == ("inf" if stated is None else str(stated)), f"limit should be {limit}")
        start, step = (whole(file.get(key, "1"), 1, 10**18) for key in ("from", "multiple_of"))
        members = {whole(n, 1, 10**18) for n in file.get("checked_at", [])}
        spans = [self.closed_form(key)[2] for key in ("online", "offline") if key in file]
        is_within = all(n >= start and n % step == 0 for n in members)
        claim(is_within or not spans, "checked_at has an n that `from` or `multiple_of` rules out")
        first = -(-start // step)
        members |= {step * (first + j) for j in range(max(spans) + 3 if spans else not members)}
        found = {n: self.check_member(n) for n in sorted(members)}
        with suppress(TooLong):
            while spans and (n := max(found)) < 10**12 and found[n][1] < 500:
                found[10 * n] = self.check_member(10 * n, most=50_000)
        return {n: ratio for n, (ratio, _) in found.items()}


def check_family(file: Any) -> str:
    family = Family(file)
    try:
        members = family.check()
    except TooLong as why:
        raise Unreadable(str(why)) from None
    checked = f"checked at {len(members)} values of n up to {max(members)}"
    limit = family.limit()
    return f"a family{subject(family.file)} with " + (
        f"the limit {limit}: {checked}, not proved" if limit else f"no stated limit: {checked}"
    )


# Reading a folder. `pollhunt verify` looks at the same files.

STEPS = {
    "release": ("at queue size count then", ""),
    "watch": ("until wait", "setup serve"),
    "end": ("", "offline"),
}
EVIDENCE = ("worst.json", "raw.json", "strategy.json", "family.json")
OUR_KEYS = ("benchmark", "online", "offline", "lower_bound", "ratio")
LISTINGS = {  # the columns that tell a row's kind, its ratio and its evidence
    "summary.csv": ("policy", "ratio", "certificate"),
    "gap.csv": ("lower_kind", "lower", "lower_source"),
}
MALFORMED = (ValueError, TypeError, AttributeError, RecursionError, EOFError, zlib.error, csv.Error)
Verdict = tuple[str, str]  # a key of STATUS, and why
STATUS = {"valid": 0, "not checked": 0, "INVALID": 1, "cannot check": 2}


def files_under(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Each folder is entered once, however many links lead to it."""
    if folder.resolve() not in seen:
        seen.add(folder.resolve())
        for path in sorted(folder.iterdir()):
            yield from files_under(path, seen) if path.is_dir() else [path]


def read_bytes(path: Path, named: bool = False) -> bytes:
    expect(named or path.is_file(), "a broken link, or no regular file")
    data = path.read_bytes()
    return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data


def kind_of(file: Any) -> str | None:
    """What a JSON file looks like, whether or not it is well formed."""
    file = file[0] if isinstance(file, list) and file else file
    keys = {key.lower(): value for key, value in file.items()} if isinstance(file, dict) else {}

    def has(names: str) -> bool:
        return not keys.keys().isdisjoint(names.split())

    kind = keys.get("kind")
    if kind == "family" or (kind is None and has("jobs") and has("policy") and has("class")):
        return "family"
    has_nodes = has("nodes") and has("lower_bound benchmark p_min")
    if kind == "strategy" or has_nodes or (has("lower_bound") and has("class format")):
        return "strategy"
    if isinstance(kind, str) and kind != "certificate" and has("format") and not has("instance"):
        return "later"
    is_ours = has("instance online offline") or (has("format class") and has("policy ratio"))
    return "certificate" if is_ours else None


def check_json(path: Path, folder: Path | None) -> str | None:
    """None for other JSON found in a folder."""
    is_expected = folder is None or path.name in EVIDENCE
    data = read_bytes(path, named=folder is None)
    try:
        kind = kind_of(json.loads(data))
    except ValueError:
        is_hidden = folder and any(part[0] == "." for part in path.relative_to(folder).parts)
        if is_expected or not is_hidden or any(f'"{key}"'.encode() in data for key in OUR_KEYS):
            raise
        raise NotChecked("it is hidden, is no JSON, and has none of our keys") from None
    if kind is None and not is_expected:
        return None
    if kind == "later" and not (folder and is_expected):
        raise NotChecked("this script does not know its kind")
    file = json.loads(data, parse_int=str, parse_float=str, object_pairs_hook=unique)
    if kind == "strategy":
        check_strategy_form(file)
        raise NotChecked("a strategy, which only `pollhunt verify` checks")
    if kind == "family":
        return check_family(file)
    try:
        return check(file)
    except Wrong as why:
        known = read_policy(file["policy"], file.get("definition"))
        expect(known, f"the policy is unknown, and the file contradicts itself: {why}")
        raise


def listed_in(path: Path) -> Iterator[tuple[str, str, str]]:
    """What a listing states: "ratio" or "limit", the value, and the file that is to prove it."""
    if path.name == "tuned.json" and b'"certificate"' in (data := read_bytes(path)):
        tuned = json.loads(data, parse_int=str, parse_float=str)
        yield "ratio", tuned.get("ratio"), tuned.get("certificate")
    if path.name in LISTINGS:
        kind, ratio, evidence = columns = LISTINGS[path.name]
        data = read_bytes(path)
        is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
        separator = next((c for c in text.partition("\n")[0] if c in ",;\t"), ",")
        rows = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator)
        missing = set(columns) - set(rows.fieldnames or [])
        expect(len(missing) != 1, f"the column {missing} is missing")
        for row in [] if missing else rows:
            if path.name == "summary.csv" or row[kind] == "certified":
                yield "ratio", row[ratio], row[evidence]
                if row.get("limit") and "family" in row:
                    yield "limit", row["limit"], row["family"]


def check_listing(path: Path) -> None:
    for what, stated, name in listed_in(path):
        evidence = path.parent / name
        claim(evidence.is_file(), f"{evidence} is missing")
        file = json.loads(read_bytes(evidence), parse_int=str, parse_float=str)
        claim(kind_of(file), f"{evidence} is no certificate or strategy")
        family = Family(file) if kind_of(file) == "family" else None
        if what == "limit":
            limit = family.limit() if family else None
            claim(limit, f"the limit {stated} is stated, but {evidence} has none")
            has, wanted = bound(limit, least=0), bound(stated, least=0)
            holds = has is None or (wanted is not None and wanted <= has)
            claim(holds, f"the limit {stated} is stated, but {evidence} has only {limit}")
            continue
        ratio = file.get("ratio", file.get("lower_bound"))
        proved = max(family.check().values()) if family else number(ratio)
        claim(number(stated) <= proved, f"{stated} is stated, but {evidence} has only {proved}")


def verdict_of(task: Callable[..., str | None], *arguments: object) -> Verdict | None:
    try:
        found = task(*arguments)
        return None if found is None else ("valid", found)
    except NotChecked as why:
        return "not checked", str(why)
    except Wrong as why:
        return "INVALID", str(why)
    except ZeroDivisionError:
        return "INVALID", "the policy divides by zero"
    except (Unreadable, OSError) as why:
        return "cannot check", str(why)
    except MALFORMED as why:
        return "cannot check", f"malformed file ({why})"


def verdicts_under(path: Path) -> Iterator[tuple[Path, Verdict | None]]:
    if not path.is_dir():
        yield path, verdict_of(check_json, path, None)
        return
    try:
        files = list(files_under(path, set()))
    except OSError as why:
        yield path, ("cannot check", str(why))
        return
    for file in files:
        if file.name.lower().endswith((".json", ".json.gz")):
            yield file, verdict_of(check_json, file, path)
    yield from ((file, verdict_of(check_listing, file)) for file in files)


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stdout if arguments else sys.stderr)
        return 0 if arguments else 2
    getattr(sys, "set_int_max_str_digits", lambda _: None)(0)  # `number` has its own limit
    csv.field_size_limit(1 << 20)
    worst, tally = 0, Counter[str]()
    for path in map(Path, arguments):
        before = tally.copy()
        for file, verdict in verdicts_under(path):
            if verdict:
                result, why = verdict
                line = f"{file}: {result}{',' if result == 'valid' else ':'} {why}"
                print("".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in line))
                tally[result] += 1
                worst = max(worst, 2 if (result, file) == ("not checked", path) else STATUS[result])
        if tally == before:
            print(f"{path}: cannot check: the folder holds no certificate")
            worst = 2
    if tally["not checked"]:
        print(f"{tally['valid']} of {sum(tally.values())} hold, {tally['not checked']} not checked")
    return worst


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
