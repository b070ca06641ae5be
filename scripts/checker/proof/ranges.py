"""Proves a family's limit over a range of theta, gamma or omega, stretch by stretch.

A run takes the parameter as a symbol, and each sign as it is just above some point. So it is a
proof at each rational value that gives the recorded polynomials the same signs, but for finitely
many at which a degree drops or a divisor is zero. The next stretch starts at their next root.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from ..errors import TooLong, Wrong
from ..family import Family
from .coefficients import Varying
from .costs import cost, lemma_m, may_use_lemma
from .numbers import NOUGHT, N, Num, polynomial
from .record import PROOF, Unproved
from .roots import Point
from .trains import read_member

PARAMETER = polynomial({0: Varying((0, 1))})
MOST_STRETCHES = 400
WORK = 20_000_000  # for a range
# For one cost. The offline ones take turns, as srpt often has no period where the order has one.
SHARES = 20_000, 400_000, 8_000_000

Limit = Num | None  # None is infinity


@dataclass
class Part:
    """A member or a cost, and the signs that it rests on."""

    value: Any
    signs: dict[Varying, bool]


def limit_of(online: Num, offline: Num) -> Limit:
    if online.degree() > offline.degree():
        return None
    return online.leading() / offline.leading() if online.degree() == offline.degree() else NOUGHT


def is_same(a: Limit, b: Limit) -> bool:
    return a is b if a is None or b is None else a.same(b)


class Walk:
    def __init__(self, family: Family, parameter: str, start: Fraction) -> None:
        self.family, self.parameter, self.point = family, parameter, Point(start)
        self.parts: dict[str, Part] = {}
        self.ways = ["lemma", "offline"] if may_use_lemma(family) else ["offline"]
        PROOF.begin(1, WORK, parameter, self.point)

    def find(self, name: str) -> Any:
        """None where Lemma M does not apply."""
        if name == "member":
            self.parts.clear()
            return read_member(self.family, N)
        member = self.parts["member"].value
        if name != "lemma":
            return cost(self.family, member, N, name)
        found = lemma_m(member)
        return found[0] if found and found[1] < found[0].degree() else None

    def part(self, name: str, work: int = SHARES[-1]) -> Any:
        """It is found again only if one of its signs has changed."""
        point, old = self.point, self.parts.get(name)
        if old and all(point.is_negative(c) == sign for c, sign in old.signs.items()):
            return old.value
        spare = max(PROOF.work - work, 0)
        PROOF.begin(1, PROOF.work - spare, self.parameter, point)
        try:
            value = self.find(name)
        finally:
            PROOF.work += spare
        self.parts[name] = Part(value, {c: point.is_negative(c) for c in PROOF.recorded()})
        return value

    def stretch(self, stated: Limit) -> set[Varying]:
        """Proves the limit just above the point, and returns the polynomials that this rests on."""
        self.part("member")
        online = self.part("online")
        others: dict[str, None] = {}
        failures: dict[str, Exception] = {}
        for work, way in product(SHARES, self.ways):
            try:
                offline = self.part(way, work)
            except (Unproved, TooLong) as why:
                failures[way] = why
                continue
            failures.pop(way, None)
            if offline is None:
                continue
            if is_same(found := limit_of(online, offline), stated):
                self.ways.sort(key=way.__ne__)  # it is likely to serve on the next stretch too
                return {c for name in ("member", "online", way) for c in self.parts[name].signs}
            others["inf" if found is None else str(found)] = None
        limits = " or ".join(others)
        for failure in failures.values():
            if others:
                raise Unproved(f"one offline cost gives {limits}, and for the other {failure}")
            raise failure
        raise Wrong(f"the limit is {limits}")


def prove_range(
    family: Family, parameter: str, start: Fraction, end: Fraction | None, stated: Limit
) -> None:
    """Raises Wrong or Unproved, with the place, unless the limit is as stated."""
    walk = Walk(family, parameter, start)
    for _ in range(MOST_STRETCHES):
        place = f"for {parameter} just above {walk.point}"
        try:
            root = walk.point.next_root(walk.stretch(stated), end)
        except (Unproved, TooLong) as why:
            raise Unproved(f"{place}: {why}") from None
        except ZeroDivisionError:
            raise Wrong(f"{place} and large n: a formula divides by zero") from None
        except Wrong as why:
            raise Wrong(f"{place} and large n: {why}") from None
        if root is None:
            return
        walk.point = PROOF.point = root
    raise Unproved(f"the schedule changes {MOST_STRETCHES} times up to {parameter} = {walk.point}")
