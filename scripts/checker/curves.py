"""Quotients of polynomials in one variable."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, zip_longest
from typing import Any

from .errors import expect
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
