"""Visit policies: polling policies written as formulas."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Any

from .curves import Curve, Unsure, extremes
from .errors import TooLong, Wrong, claim
from .formulas import RULES_OF_A_VISIT, Formula, OnDemand, apply
from .jobs import variables
from .model import ONE, ZERO, Batch
from .polling import ORDERS
from .rates import BestPrefix, density
from .server import MINUS_SIZE, RELEASE, SIZE, Key, Server, longest


@dataclass
class VisitPolicy:
    rules: dict[str, Formula]
    reads_cycle: bool
    is_only_gated: bool  # its one rule for a visit is a gate that a second visit in a row lifts
    orders_by_release: bool

    def __call__(self, s: Server) -> None:
        Visits(s, self.rules).run()


class Visits:
    """A visit policy at work on one instance."""

    def __init__(self, s: Server, rules: dict[str, Formula]) -> None:
        self.s, self.rules = s, rules
        self.heading, self.cycle, self.has_waited = 1, ZERO, False
        order = rules.get("order")
        self.order: Key = (lambda b: order(variables(s.instance, b))) if order else ORDERS["fcfs"]
        self.prefixes: dict[int, BestPrefix] = {}  # of the queues whose `rate` has been read
        # While `repeat_visits` tries a stretch: what has gone since now.
        self.jobs_gone: Any = ZERO
        self.time_gone: Any = ZERO
        self.weight_gone: Any = ZERO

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
            case "weight":
                return apply("-", Fraction(backlog.weight), self.weight_gone if is_here else ZERO)
            case "rate" if is_here:
                return backlog.least(density)  # with no setup to share, one job is best
            case "rate":
                if queue not in self.prefixes:
                    self.prefixes[queue] = BestPrefix(backlog, s.instance.tau(queue))
                return self.prefixes[queue].rate()
            case "tau":
                return s.instance.tau(queue)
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

    def serve(self, batch: Batch, count: int) -> None:
        self.s.serve(batch, count)
        if batch.queue in self.prefixes:
            self.prefixes[batch.queue].add(batch, -count)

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
                self.serve(batch, max(most, 1))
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
            self.weight_gone = apply("*", self.jobs_gone, Fraction(batch.weight))
            try:
                self.cycle = s.now - length
                returns = self.choose()[0] == s.at
                self.cycle = s.now
                return returns and self.serves_just(batch, stride)
            except (Unsure, ZeroDivisionError, Wrong):
                return False
            finally:
                self.jobs_gone = self.time_gone = self.weight_gone = ZERO

        visits = longest(most, all_alike) if most >= 4 else 1
        if visits > 1:
            self.serve(batch, visits * stride)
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
