"""Points of the parameter's range: the signs just above one, and the next at which one may change.

A point is a root of a polynomial, and so need not be rational.
"""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from .coefficients import (
    Coefficient,
    Dense,
    Varying,
    charge,
    common_factor,
    content,
    divide,
    divide_scaled,
    primitive,
)
from .record import PROOF, Undecided

WIDTH = Fraction(1, 2**64)  # of a bracket, so that a floor that is guessed at its end is right


def scaled_value(p: Dense, x: Fraction) -> int:
    """p(x), times the power of x's denominator that makes it whole."""
    top, bottom, value, power = x.numerator, x.denominator, 0, 1
    PROOF.spend(1 + len(p) * (1 + (len(p) * bottom.bit_length() >> 9)) ** 2 // 8)
    for c in reversed(p):
        value, power = value * top + c * power, power * bottom
    return value


def derivative(p: Dense) -> Dense:
    return [power * c for power, c in enumerate(p)][1:]


@lru_cache(maxsize=4096)
def sturm_chain(p: tuple[int, ...]) -> list[Dense]:
    """It starts with the polynomial that has each root of p once."""
    simple = primitive(divide(p, common_factor([p, derivative(p)]))[0])
    chain = [simple, derivative(simple)]
    while len(chain[-1]) > 1:
        charge(chain[-2], chain[-1])
        chain.append(primitive([-c for c in divide_scaled(chain[-2], chain[-1])[2]]))
    return chain


def roots_within(p: Dense, low: Fraction, high: Fraction) -> int:
    """How many different ones are above `low` and at most `high`."""

    def changes(x: Fraction) -> int:
        values = (scaled_value(link, x) for link in sturm_chain(tuple(p)))
        return sum(a != b for a, b in pairwise(value < 0 for value in values if value))

    return changes(low) - changes(high) if len(p) > 1 else 0


class Point:
    """A fraction, or else the one root of `simple` between `low` and `high`, an irrational one."""

    def __init__(self, low: Fraction, high: Fraction | None = None, simple: Dense = ()) -> None:
        self.low, self.high, self.simple = low, low if high is None else high, simple
        self.signs: dict[Varying, bool] = {}

    def halve(self) -> None:
        middle = (self.low + self.high) / 2
        if scaled_value(self.simple, middle) * scaled_value(self.simple, self.high) > 0:
            self.high = middle
        elif scaled_value(self.simple, middle):
            self.low = middle
        else:
            self.low = self.high = middle

    def separate(self, p: Dense) -> None:
        """Narrows the bracket until p has no root in it but perhaps the point itself."""
        if self.simple and roots_within(p, self.low, self.high):
            own = roots_within(common_factor([self.simple, p]), self.low, self.high)
            while roots_within(p, self.low, self.high) > own:
                self.halve()

    def is_negative(self, c: Coefficient) -> bool:
        """Just above the point. It records nothing."""
        if type(c) is int:
            return c < 0
        if (answer := self.signs.get(c)) is None:
            self.separate(p := c)
            while not (value := scaled_value(p, self.high)):
                p = derivative(p)
            answer = self.signs[c] = value < 0
        return answer

    def floor(self, top: Coefficient, bottom: Coefficient) -> int:
        """A guess of the floor of top / bottom just above the point. It may be one too high."""
        common = content([top, bottom])
        parts = [[c] if type(c) is int else c for c in (top // common, bottom // common)]
        above, below = (
            Fraction(scaled_value(p, self.high), self.high.denominator ** (len(p) - 1))
            for p in parts
        )
        if not below:
            raise Undecided("a count has no bound near this value")
        return above // below

    def next_root(self, polynomials: Collection[Varying], end: Fraction | None) -> Point | None:
        """The least root of any of them between this point and `end`, where None is infinity."""
        for p in polynomials:
            self.separate(p)
        if end is None:  # Cauchy's bound
            end = Fraction(2 + max((abs(c) for p in polynomials for c in p), default=0))
        low, lines = self.high, (Fraction(-p[0], p[1]) for p in polynomials if len(p) == 2)
        least = Point(min([end, *(root for root in lines if root > low)]))
        for p in sorted((p for p in polynomials if len(p) > 2), key=len):
            least.separate(p)
            if low < least.low and roots_within(p, low, least.low):
                least = first_root(p, low, least.low)
        return least if least.low < end else None

    def __str__(self) -> str:
        return f"about {self.high * 10**6 // 1}e-6" if self.simple else str(self.low)


def first_root(p: Varying, low: Fraction, high: Fraction) -> Point:
    """There is one above `low` and at most `high`."""
    while roots_within(p, low, high) > 1:
        middle = (low + high) / 2
        low, high = (low, middle) if roots_within(p, low, middle) else (middle, high)
    if not scaled_value(p, high):
        return Point(high)
    root = Point(low, high, sturm_chain(tuple(p))[0])
    # A rational root is a multiple of 1 / lead, and the bracket comes to hold at most one of those.
    lead = abs(root.simple[-1])
    while root.high - root.low > WIDTH / lead:
        root.halve()
    candidate = Fraction(root.high * lead // 1, lead)
    is_root = candidate > low and not scaled_value(p, candidate)
    return Point(candidate) if is_root else root
