"""Quotients of polynomials, ordered as they are for large n.

Every comparison leaves in `PROOF` what its answer rests on: a least n, and a guard if it depends
on the counter of the period that is being tried. A floor may also ask for a larger modulus.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from math import comb, gcd, inf, lcm

from .polynomials import (
    MOST_DEGREE,
    MOST_VARIABLES,
    OVERFLOW,
    Polynomial,
    cancel,
    combine,
    dense,
    divide,
    is_positive_from,
    last_variable,
    multiply,
    opposite,
    split,
    unit,
)

LARGEST = 10**100  # of a least n or a modulus
MOST_BITS = 40_000  # of a coefficient
SMALL_PRIMES = 2 * 3 * 5 * 7 * 11 * 13


class Unproved(Exception):
    """The method does not reach this family. That says nothing against it."""


class Undecided(Unproved):
    """An answer is not the same for all values of the variables."""


@dataclass
class Variable:
    last: Num | None  # it runs from 0 to this; None for the counter of the period being tried
    floored: Num | None = None  # if it is no counter, but what a floor takes off this number
    is_loose: bool = False  # whether a floor that it moves by a fraction is only enclosed


class Proof:
    """What the answers so far rest on. They hold for the multiples of `modulus` from `start`."""

    def __init__(self) -> None:
        self.begin(1, 0)

    def begin(self, modulus: int, work: int) -> None:
        self.start, self.modulus, self.work = 1, modulus, work
        self.variables: list[Variable] = []
        # Polynomials in n and variable 0, each with whether it must be negative.
        self.guards: dict[Hashable, tuple[Polynomial, bool]] = {}
        self.slopes: set[int] = set()  # the denominators of those by which floors have moved

    def spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise Unproved("no repeating pattern was found")

    def need_positive(self, p: Polynomial, strictly: bool) -> None:
        """Raises `start` as far as is needed. The leading coefficient is positive."""

        def holds(start: int) -> bool:
            self.spend(1 + (max(p) - min(p)) ** 2 // 8)
            return is_positive_from(p, start, strictly)

        if holds(low := self.start):
            return
        while not holds(high := 2 * low):
            if (low := high) > LARGEST:
                raise Unproved("the schedule keeps changing as n grows")
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if holds(middle) else (middle, high)
        self.start = high

    def need_whole(self, x: Num) -> None:
        """Raises `modulus` until x, a polynomial with no constant term, is whole on its multiples.
        One that is whole at 0, 1, …, its degree is whole everywhere."""
        while x.top:
            points = range(1, max(x.top) + 1)
            self.spend(5 * len(points) * len(x.top))
            missing = lcm(*(x.at_n(self.modulus * m).denominator for m in points))
            if missing == 1:
                return
            self.modulus *= small if (small := gcd(missing, SMALL_PRIMES)) > 1 else missing
            if self.modulus > LARGEST:
                raise Unproved("the schedule depends on ever finer remainders of n")


PROOF = Proof()


class Num:
    """top / bottom. Unless the bottom has a variable, equal values have equal parts."""

    __slots__ = ("top", "bottom", "scale")

    def __init__(self, top: Polynomial, bottom: Polynomial) -> None:
        self.top, self.bottom = top, bottom
        self.scale = bottom.get(0, 0) if len(bottom) == 1 else 0  # a constant bottom, or else 0

    def __add__(self, other: Number, sign: int = 1) -> Num:
        b = lift(other)
        if not b.top:
            return self
        if self.bottom == b.bottom:
            return quotient(combine(1, self.top, sign, b.top), b.bottom)
        if self.scale and b.scale:
            top = combine(b.scale, self.top, sign * self.scale, b.top)
            return quotient(top, {0: self.scale * b.scale})
        top = combine(1, product(self.top, b.bottom), sign, product(b.top, self.bottom))
        return quotient(top, product(self.bottom, b.bottom))

    def __sub__(self, other: Number) -> Num:
        return self.__add__(other, -1)

    def __neg__(self) -> Num:
        return Num(opposite(self.top), self.bottom)

    def __mul__(self, other: Number) -> Num:
        b = lift(other)
        if not self.top or not b.top:
            return NOUGHT
        scale = self.scale * b.scale
        bottom = {0: scale} if scale else product(self.bottom, b.bottom)
        return quotient(product(self.top, b.top), bottom)

    def __truediv__(self, other: Number) -> Num:
        if not (b := lift(other)):
            raise ZeroDivisionError
        return quotient(product(self.top, b.bottom), product(self.bottom, b.top))

    def __pow__(self, exponent: int) -> Num:
        if exponent <= 0:
            return UNIT / self**-exponent if exponent else UNIT
        if exponent.bit_length() > 64:
            raise Unproved("an exponent is too large")
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Number) -> Num:
        return lift(other) - self

    def __rtruediv__(self, other: Number) -> Num:
        return lift(other) / self

    def __lt__(self, other: Number) -> bool:
        b = lift(other)
        if self.scale and b.scale:
            return is_negative(combine(b.scale, self.top, -self.scale, b.top))
        x = self - b
        if is_negative(opposite(x.bottom)):
            return is_negative(x.top)
        if is_negative(x.bottom):
            return is_negative(opposite(x.top))
        raise Undecided("a divisor may be zero")

    def __gt__(self, other: Number) -> bool:
        return lift(other) < self

    def __le__(self, other: Number) -> bool:
        return not lift(other) < self

    def __ge__(self, other: Number) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Number) and not (self < other or self > other)

    def __bool__(self) -> bool:
        return self > NOUGHT or self < NOUGHT

    def same(self, other: Num) -> bool:
        """Whether the two are one function. Unlike ==, it records nothing."""
        if self.bottom == other.bottom:
            return self.top == other.top
        return not (self.scale and other.scale or (self - other).top)

    def key(self) -> Hashable:
        return frozenset(self.top.items()), frozenset(self.bottom.items())

    def last_variable(self) -> int:
        return max(last_variable(self.top), last_variable(self.bottom))

    def constant(self) -> Fraction | None:
        is_constant = self.scale and self.top.keys() <= {0}
        return Fraction(self.top.get(0, 0), self.scale) if is_constant else None

    def coefficients(self, variable: int) -> list[Num]:
        if len(split(self.bottom, variable)) > 1:
            raise Undecided("a formula divides by a number that keeps changing")
        return [quotient(part, self.bottom) for part in split(self.top, variable)]

    def at(self, variable: int, value: Num) -> Num:
        top, bottom = (
            horner([polynomial(part) for part in split(p, variable)], value)
            for p in (self.top, self.bottom)
        )
        return top / bottom

    # The rest are for numbers in n alone. They record nothing.

    def at_n(self, n: int) -> Fraction:
        low = min(0, *self.top, *self.bottom)
        top, bottom = (
            sum(c * n ** (power - low) for power, c in p.items()) for p in (self.top, self.bottom)
        )
        return Fraction(top, bottom)

    def degree(self) -> float:
        return max(self.top) - max(self.bottom) if self.top else -inf

    def lead(self) -> Fraction:
        """The factor of the highest power, which has the sign for large n."""
        return Fraction(self.top.get(max(self.top, default=0), 0), self.bottom[max(self.bottom)])

    def __str__(self) -> str:
        def terms(p: Polynomial, scale: int) -> str:
            powers = {0: "", 1: "*n"}
            each = (f"{Fraction(p[k], scale)}{powers.get(k, f'*n^{k}')}" for k in sorted(p)[::-1])
            return " + ".join(each).replace("+ -", "- ") or "0"

        if self.scale:
            return terms(self.top, self.scale)
        return f"({terms(self.top, 1)}) / ({terms(self.bottom, 1)})"


Number = Num | Fraction | int


def polynomial(p: Polynomial) -> Num:
    return Num(p, {0: 1})


NOUGHT, UNIT, N = polynomial({}), polynomial({0: 1}), polynomial({1: 1})


def lift(x: Number) -> Num:
    return x if isinstance(x, Num) else Num({0: x.numerator} if x else {}, {0: x.denominator})


def product(p: Polynomial, q: Polynomial) -> Polynomial:
    result, bits = multiply(p, q), 0
    for key, c in result.items():
        bits = max(bits, c.bit_length())
        if (key + MOST_DEGREE) & OVERFLOW or bits > MOST_BITS:
            raise Unproved("its numbers grow too long")
    PROOF.spend((1 + len(p) * len(q) // 4) * (1 + (bits >> 10) ** 2))
    return result


def quotient(top: Polynomial, bottom: Polynomial) -> Num:
    PROOF.spend(1 + len(top) // 8)
    if not top:
        return NOUGHT
    if len(bottom) == 1 and bottom.get(0) == 1:
        return Num(top, bottom)
    if last_variable(bottom) < 0:
        if len(bottom) > 1:
            PROOF.spend(5 * (max(bottom) - min(bottom) + len(top)) ** 2)
            top, bottom = cancel(top, bottom)
        sign = 1 if bottom[max(bottom)] > 0 else -1
        if sign < 0 or min(bottom):
            factor = {-min(bottom): sign}
            top, bottom = product(top, factor), product(bottom, factor)
    if (common := gcd(*bottom.values(), *top.values())) > 1:
        top, bottom = ({key: c // common for key, c in p.items()} for p in (top, bottom))
    return Num(top, bottom)


def horner(coefficients: list[Num], x: Num) -> Num:
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value


def is_negative(p: Polynomial) -> bool:
    """The one question on which every other rests."""
    PROOF.spend(1)
    if not p:
        return False
    if (variable := last_variable(p)) < 0:
        answer = p[max(p)] < 0
        if len(p) > 1 and min(p.values()) < 0 < max(p.values()):
            PROOF.need_positive(opposite(p) if answer else p, strictly=answer)
        return answer
    parts, last = split(p, variable), PROOF.variables[variable].last
    answer = is_negative(parts[0])
    if last is None:
        PROOF.guards[frozenset(p.items())] = p, answer
        return answer
    # On its range, a polynomial is a weighted mean of its Bernstein coefficients.
    terms, power, degree = [polynomial(parts[0])], UNIT, len(parts) - 1
    for j in range(1, degree + 1):
        power *= last
        terms.append(polynomial(parts[j]) * power)
        weighted = (terms[m] * Fraction(comb(j, m), comb(degree, m)) for m in range(1, j + 1))
        if (sum(weighted, terms[0]) < NOUGHT) != answer:
            raise Undecided("a comparison changes along a block")
    return answer


def new_variable(last: Num | None, floored: Num | None = None, is_loose: bool = False) -> Num:
    if len(PROOF.variables) == MOST_VARIABLES or (last is not None and last < NOUGHT):
        raise Undecided("too many blocks are compared at once")
    PROOF.variables.append(Variable(last, floored, is_loose))
    return polynomial({unit(len(PROOF.variables) - 1): 1})


def whole_near(x: Num) -> Num:
    """The floor, for large n, of a number in n alone. Only that it is whole is recorded."""
    if (value := x.constant()) is not None:
        return lift(value // 1)
    low = min(0, *x.top)
    PROOF.spend(5 * (max(x.top) - low + 1) * (max(x.bottom) - low + 1))
    powers = divide(dense(x.top, low), dense(x.bottom, low))[0] or [Fraction(0)]
    growing = horner([NOUGHT, *map(lift, powers[1:])], N)
    PROOF.need_whole(growing)
    near = growing + powers[0] // 1
    return near - 1 if (x - near).lead() < 0 else near


def floor(x: Num) -> Num:
    """Guesses a whole number that is linear in the variables, and confirms it."""
    for index, variable in enumerate(PROOF.variables):
        if variable.floored is not None and variable.floored.same(x):
            return x - polynomial({unit(index): 1})
    modulus, origin, guess = PROOF.modulus, x, NOUGHT
    for index in range(x.last_variable(), -1, -1):
        origin, *slopes = origin.coefficients(index)
        if not slopes:
            continue
        variable, slope = PROOF.variables[index], slopes[0]
        if len(slopes) == 1 and slope.last_variable() < 0 and variable.floored is None:
            near = whole_near(slope + Fraction(1, 2))
            guess += near * polynomial({unit(index): 1})
            if near.same(slope) and modulus == PROOF.modulus:
                continue
            rest = slope - near
            PROOF.slopes.add(rest.lead().denominator if rest.degree() == 0 else 1)
        if variable.is_loose:
            PROOF.modulus = modulus
            return x - new_variable(UNIT, floored=x)
    guess += whole_near(origin)
    if x < guess or x >= guess + 1:
        raise Undecided("a count does not move evenly")
    return guess
