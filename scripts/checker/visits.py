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
from .server import MINUS_SIZE, RELEASE, SIZE, Key, Server, longest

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
