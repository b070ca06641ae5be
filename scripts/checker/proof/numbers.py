"""Quotients of polynomials, ordered as they are for large n.

Every comparison leaves in `PROOF` what its answer rests on: a least n, and a guard if it depends
on the counter of the period that is being tried. A floor may also ask for a larger modulus.
Over a range, a comparison leaves the coefficient whose sign decided it instead of a least n.
"""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from math import comb, gcd, inf, lcm

from .coefficients import Coefficient, content, divide_scaled
from .polynomials import (
    MOST_DEGREE,
    MOST_VARIABLES,
    OVERFLOW,
    Polynomial,
    cancel,
    combine,
    dense,
    is_positive_from,
    last_variable,
    multiply,
    opposite,
    split,
    unit,
)
from .record import PROOF, Undecided, Unproved, Variable
from .roots import Point

LARGEST = 10**100  # of a least n or a modulus
MOST_BITS = 40_000  # of a coefficient
SMALL_PRIMES = 2 * 3 * 5 * 7 * 11 * 13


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
        if b.top == b.bottom:  # as most weights are
            return self
        scale = self.scale * b.scale
        bottom = {0: scale} if scale else product(self.bottom, b.bottom)
        return quotient(product(self.top, b.top), bottom)

    def __truediv__(self, other: Number) -> Num:
        b = lift(other)
        if b.top == b.bottom:
            return self
        if not b:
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
            if (point := PROOF.point) and has_minus(self.scale, point) != has_minus(b.scale, point):
                return is_negative(combine(-b.scale, self.top, self.scale, b.top))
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
        if not (self.scale and self.top.keys() <= {0}):
            return None
        top = self.top.get(0, 0)
        return Fraction(top, self.scale) if type(top) is type(self.scale) is int else None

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
        """The factor of the highest power, where it does not depend on a parameter."""
        return Fraction(self.top.get(max(self.top, default=0), 0), self.bottom[max(self.bottom)])

    def leading(self) -> Num:
        """The factor of the highest power."""
        top = {0: self.top[max(self.top)]} if self.top else {}
        return quotient(top, {0: self.bottom[max(self.bottom)]})

    def sign(self) -> int:
        """For large n."""
        if not self.top:
            return 0
        top, bottom = self.top[max(self.top)], self.bottom[max(self.bottom)]
        if point := PROOF.point:
            return 1 if point.is_negative(top) == point.is_negative(bottom) else -1
        return 1 if (top < 0) == (bottom < 0) else -1

    def __str__(self) -> str:
        def terms(p: Polynomial, scale: int) -> str:
            powers = {0: "", 1: "*n"}
            factors = {k: c if scale == 1 else Fraction(c, scale) for k, c in p.items()}
            each = (f"{factors[k]}{powers.get(k, f'*n^{k}')}" for k in sorted(p)[::-1])
            return " + ".join(each).replace("+ -", "- ") or "0"

        is_plain = all(type(c) is int for c in (self.scale, *self.top.values()))
        if self.scale == 1 or (self.scale and is_plain):
            return terms(self.top, self.scale)
        if self.scale and self.top.keys() == {0}:
            return f"{self.top[0]} / {self.scale}"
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
    if PROOF.point:
        common = content([*bottom.values(), *top.values()])
    else:
        common = gcd(*bottom.values(), *top.values())
    if common != 1:
        top, bottom = ({key: c // common for key, c in p.items()} for p in (top, bottom))
    return Num(top, bottom)


def horner(coefficients: list[Num], x: Num) -> Num:
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value


def need_positive(p: Polynomial, strictly: bool) -> None:
    """Raises `start` as far as is needed. The leading coefficient is positive."""

    def holds(start: int) -> bool:
        PROOF.spend(1 + (max(p) - min(p)) ** 2 // 8)
        return is_positive_from(p, start, strictly)

    if holds(low := PROOF.start):
        return
    while not holds(high := 2 * low):
        if (low := high) > LARGEST:
            raise Unproved("the schedule keeps changing as n grows")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    PROOF.start = high


def need_whole(x: Num) -> None:
    """Raises `modulus` until x, a polynomial with no constant term, is whole on its multiples.
    One that is whole at 0, 1, …, its degree is whole everywhere."""
    while x.top:
        points = range(1, max(x.top) + 1)
        PROOF.spend(5 * len(points) * len(x.top))
        missing = lcm(*(x.at_n(PROOF.modulus * m).denominator for m in points))
        if missing == 1:
            return
        PROOF.modulus *= small if (small := gcd(missing, SMALL_PRIMES)) > 1 else missing
        if PROOF.modulus > LARGEST:
            raise Unproved("the schedule depends on ever finer remainders of n")


def has_minus(c: Coefficient, point: Point) -> bool:
    """The sign of a coefficient in a proof over a range, which is recorded."""
    if type(c) is int:
        return c < 0
    PROOF.signs = c, PROOF.signs
    return point.is_negative(c)


def is_negative(p: Polynomial) -> bool:
    """The one question on which every other rests."""
    PROOF.spend(1)
    if not p:
        return False
    if (variable := last_variable(p)) < 0:
        if PROOF.point:
            return has_minus(p[max(p)], PROOF.point)
        answer: bool = p[max(p)] < 0
        if len(p) > 1 and min(p.values()) < 0 < max(p.values()):
            need_positive(opposite(p) if answer else p, strictly=answer)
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


def counter(index: int) -> Num:
    """The variable of the loop at that depth."""
    return polynomial({unit(index): 1})


def new_variable(last: Num | None, floored: Num | None = None, is_loose: bool = False) -> Num:
    if len(PROOF.variables) == MOST_VARIABLES or (last is not None and last < NOUGHT):
        raise Undecided("too many blocks are compared at once")
    PROOF.variables.append(Variable(last, floored, is_loose))
    return counter(len(PROOF.variables) - 1)


def whole_near(x: Num) -> Num:
    """The floor, for large n, of a number in n alone. Only that it is whole is recorded."""
    if (value := x.constant()) is not None:
        return lift(value // 1)
    low = min(0, *x.top)
    PROOF.spend(5 * (max(x.top) - low + 1) * (max(x.bottom) - low + 1))
    scale, powers, _ = divide_scaled(dense(x.top, low), dense(x.bottom, low))
    growing = quotient({power: c for power, c in enumerate(powers) if power and c}, {0: scale})
    constant = powers[0] if powers else 0
    if PROOF.point:  # at each rational value, `growing` is whole on the multiples of some modulus
        near = growing + PROOF.point.floor(constant, scale)
    else:
        need_whole(growing)
        near = growing + constant // scale
    return near - 1 if (x - near).sign() < 0 else near


def floor(x: Num) -> Num:
    """Guesses a whole number that is linear in the variables, and confirms it."""
    for index, variable in enumerate(PROOF.variables):
        if variable.floored is not None and variable.floored.same(x):
            return x - counter(index)
    modulus, origin, guess = PROOF.modulus, x, NOUGHT
    for index in range(x.last_variable(), -1, -1):
        origin, *slopes = origin.coefficients(index)
        if not slopes:
            continue
        variable, slope = PROOF.variables[index], slopes[0]
        if len(slopes) == 1 and slope.last_variable() < 0 and variable.floored is None:
            near = whole_near(slope + Fraction(1, 2))
            guess += near * counter(index)
            if near.same(slope) and modulus == PROOF.modulus:
                continue
            rest = slope - near
            fraction = rest.leading().constant() if rest.degree() == 0 else None
            PROOF.slopes.add(fraction.denominator if fraction else 1)
        if variable.is_loose:
            PROOF.modulus = modulus
            return x - new_variable(UNIT, floored=x)
    guess += whole_near(origin)
    if x < guess or x >= guess + 1:
        raise Undecided("a count does not move evenly")
    return guess
