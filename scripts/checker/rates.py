"""The variable `rate`, kept up to date without going through a long backlog at each choice."""

from __future__ import annotations

from fractions import Fraction
from heapq import heappop, heappush

from .model import ZERO, Batch
from .server import Backlog


def density(batch: Batch) -> Fraction:
    return batch.size / batch.weight


class BestPrefix:
    """The waiting jobs of one queue that take the least time per weight, a setup included.

    A set is the best if no job in it has a p/w above its rate, and no other job has one below.
    """

    def __init__(self, backlog: Backlog, setup: Fraction) -> None:
        self.backlog, self.time, self.weight = backlog, setup, ZERO
        self.members: set[Batch] = set()
        # Heaps of p/w and a place in the backlog. The first is negated, to give its greatest.
        self.inside: list[tuple[Fraction, int]] = []
        self.outside: list[tuple[Fraction, int]] = []
        self.seen = 0

    def add(self, batch: Batch, count: int) -> None:
        """Must be told of each job that is served, by a negative count."""
        if batch in self.members:
            self.time += count * batch.size
            self.weight += count * batch.weight

    def rate(self) -> Fraction:
        batches, left = self.backlog.batches, self.backlog.left
        for place in range(self.seen, len(batches)):
            heappush(self.outside, (density(batches[place]), place))
        self.seen = len(batches)
        while True:  # each move lowers the rate, or drops a batch that has been served
            if self.inside and -self.inside[0][0] * self.weight > self.time:
                key, place = heappop(self.inside)
                if (batch := batches[place]) in left:
                    self.add(batch, -left[batch])
                    self.members.remove(batch)
                    heappush(self.outside, (-key, place))
            elif not self.weight or (self.outside and self.outside[0][0] * self.weight < self.time):
                key, place = heappop(self.outside)
                if (batch := batches[place]) in left:
                    self.members.add(batch)
                    self.add(batch, left[batch])
                    heappush(self.inside, (-key, place))
            else:
                return self.time / self.weight
