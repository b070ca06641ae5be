"""The built-in polling policies of docs/policies.md."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from .errors import claim
from .model import ZERO
from .server import MINUS_SIZE, RELEASE, SIZE, Backlog, Key, Server, longest

ORDERS: dict[str, Key] = {
    "fcfs": lambda batch: ZERO,
    "spt": lambda batch: batch.size,
    "lpt": lambda batch: -batch.size,
}

RULES: dict[str, Callable[[Backlog], Fraction | int]] = {  # the queue with the least goes next
    "longest-queue": lambda queue: -queue.jobs,
    "shortest-job": lambda queue: queue.least(SIZE),
    "smallest-max": lambda queue: -queue.least(MINUS_SIZE),
    "smallest-mean": lambda queue: queue.work / queue.jobs,
    "least-work": lambda queue: queue.work,
    "most-work": lambda queue: -queue.work,
    "oldest-job": lambda queue: queue.least(RELEASE),
}


def draw(choices: int, state: int) -> tuple[int, int]:
    """A uniform position by SplitMix64, and the generator's next state."""
    while choices > 1:
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        bits = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        if (bits := bits ^ bits >> 31) >= 2**64 % choices:
            return bits % choices, state
    return 0, state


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

    def table_for(self, k: int) -> list[int]:
        table = self.table or list(range(1, k + 1))
        claim(set(table) == set(range(1, k + 1)), "the table does not name exactly the queues")
        return table

    def __call__(self, s: Server) -> None:
        table = self.table_for(s.instance.k)
        lap = sum(s.instance.tau(queue) for i, queue in enumerate(table) if queue != table[i - 1])
        keeps_cycling = not self.skip_empty and lap > 0
        generator = self.seed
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
                chosen, generator = draw(len(occupied), generator)
                entry = occupied[chosen] - 1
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
