"""Proves a family's limit over a range of theta or gamma, stretch by stretch.

A run takes the parameter as a symbol, and each sign as it is just above some point. So it is a
proof at each rational value that gives the recorded polynomials the same signs, but for finitely
many at which a degree drops or a divisor is zero. The next stretch starts at their next root.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..errors import TooLong, Wrong
from ..family import Family
from .coefficients import Varying
from .costs import cost, lemma_m
from .numbers import NOUGHT, N, Num, polynomial
from .record import PROOF, Unproved
from .roots import Point
from .trains import Member, read_member

PARAMETER = polynomial({0: Varying((0, 1))})
MOST_STRETCHES = 400
WORK, WORK_PER_PART = 30_000_000, 12_000_000  # for a range, and for one cost on one stretch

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
        self.ways = ["lemma", "offline"] if family.is_against_opt else ["offline"]
        PROOF.begin(1, WORK, parameter, self.point)

    def part(self, name: str, find: Callable[[], Any]) -> Any:
        """It is found again only if one of its signs has changed."""
        point, old = self.point, self.parts.get(name)
        if old and all(point.is_negative(c) == sign for c, sign in old.signs.items()):
            return old.value
        if name == "member":
            self.parts.clear()
        spare = max(PROOF.work - WORK_PER_PART, 0)
        PROOF.begin(1, PROOF.work - spare, self.parameter, point)
        try:
            value = find()
        finally:
            PROOF.work += spare
        self.parts[name] = Part(value, {c: point.is_negative(c) for c in PROOF.recorded()})
        return value

    def cost(self, member: Member, name: str) -> Num | None:
        """None where Lemma M does not apply."""

        def find() -> Num | None:
            if name != "lemma":
                return cost(self.family, member, N, name)
            found = lemma_m(member)
            return found[0] if found and found[1] < found[0].degree() else None

        value: Num | None = self.part(name, find)
        return value

    def stretch(self, stated: Limit) -> set[Varying]:
        """Proves the limit just above the point, and returns the polynomials that this rests on."""
        member = self.part("member", lambda: read_member(self.family, N))
        online = self.part("online", lambda: cost(self.family, member, N, "online"))
        others: list[str] = []
        failure = None
        for way in self.ways:
            try:
                offline = self.cost(member, way)
            except (Unproved, TooLong) as why:
                failure = why
                continue
            if offline is None:
                continue
            if is_same(found := limit_of(online, offline), stated):
                self.ways.sort(key=way.__ne__)  # it is likely to serve on the next stretch too
                return {c for name in ("member", "online", way) for c in self.parts[name].signs}
            others.append("inf" if found is None else str(found))
        raise failure or Wrong(f"the limit is {' or '.join(dict.fromkeys(others))}")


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
