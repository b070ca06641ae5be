"""Curves, by which the simulator shows that a choice holds for a whole stretch of service."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, zip_longest
from typing import Any

from .model import ONE, ZERO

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


@dataclass(eq=False)
class Curve:
    """top(u) / bottom(u) for all u in 0..1 at once, with bottom > 0."""

    top: Polynomial
    bottom: Polynomial

    def __add__(self, other: Curve, sign: int = 1) -> Curve:
        top = plus(times(self.top, other.bottom), times(other.top, self.bottom), sign)
        return Curve(top, times(self.bottom, other.bottom))

    def __sub__(self, other: Curve) -> Curve:
        return self.__add__(other, -1)

    def __mul__(self, other: Curve) -> Curve:
        return Curve(times(self.top, other.top), times(self.bottom, other.bottom))

    def __truediv__(self, other: Curve) -> Curve:
        zero = Curve([ZERO], [ONE])
        sign = [Fraction((zero < other) - (other < zero))]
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
