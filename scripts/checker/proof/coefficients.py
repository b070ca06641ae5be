"""Coefficients: whole numbers and, in a proof over a range, polynomials in its parameter.

Either kind has greatest common divisors, so one set of functions divides lists of both.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from math import gcd, prod
from typing import Any

from .record import PROOF, Unproved

Coefficient = Any  # an int or a Varying
Dense = Sequence[Coefficient]  # of a polynomial, the constant term first and the last not 0

MOST_TERMS = 128


class Varying(tuple[int, ...]):
    """A polynomial in the parameter, the constant term first. A constant is an int instead."""

    __slots__ = ()

    def __add__(self, other: Coefficient) -> Coefficient:
        PROOF.work -= 1
        if type(other) is int:
            return Varying((self[0] + other, *self[1:])) if other else self
        return coefficient([a + b for a, b in zip_longest(self, other, fillvalue=0)])

    def __mul__(self, other: Coefficient) -> Coefficient:
        if type(other) is int:
            return self if other == 1 else Varying([c * other for c in self]) if other else 0
        if len(self) + len(other) > MOST_TERMS:
            raise Unproved("its formulas in the parameter grow too long")
        charge(self, other)
        total = [0] * (len(self) + len(other) - 1)
        for i, a in enumerate(self):
            for j, b in enumerate(other, i):
                total[j] += a * b
        return Varying(total)

    def __radd__(self, other: int) -> Coefficient:
        return self + other

    def __rmul__(self, other: Coefficient) -> Coefficient:
        return self * other

    def __neg__(self) -> Varying:
        return Varying([-c for c in self])

    def __floordiv__(self, divisor: Coefficient) -> Coefficient:
        """Only by a divisor that leaves no remainder."""
        if type(divisor) is int:
            return Varying([c // divisor for c in self])
        return coefficient(divide(self, divisor)[0])

    def __rfloordiv__(self, zero: int) -> int:
        return 0  # it divides no other constant

    def __gt__(self, zero: Any) -> bool:
        """Only picks one of ±self for a normal form. `roots` has the sign that a proof uses."""
        return self[-1] > 0

    def bit_length(self) -> int:
        return max(map(int.bit_length, self))

    def __str__(self) -> str:
        powers = {0: "", 1: f"*{PROOF.parameter}"}
        terms = (f"{c}{powers.get(k, f'*{PROOF.parameter}^{k}')}" for k, c in enumerate(self) if c)
        return f"({' + '.join(terms).replace('+ -', '- ')})"


def coefficient(terms: list[int]) -> Coefficient:
    while terms and not terms[-1]:
        terms.pop()
    return Varying(terms) if len(terms) > 1 else sum(terms)


def charge(p: Dense, q: Dense) -> None:
    """For multiplying each coefficient of one by each of the other."""
    if PROOF.parameter:
        length = (p[-1].bit_length() >> 9) + 1, (q[-1].bit_length() >> 9) + 1
        PROOF.spend(1 + len(p) * len(q) * prod(length) // 8)


def divide(top: Dense, bottom: Dense) -> tuple[list[Coefficient], list[Coefficient]]:
    """The quotient and the remainder, where the quotient is known to need no fractions."""
    charge(top, bottom)
    rest, quotient = list(top), []
    while len(rest) >= len(bottom):
        quotient.append(factor := rest.pop() // bottom[-1])
        for place in range(1, len(bottom)):
            rest[-place] += -factor * bottom[-1 - place]
    while rest and not rest[-1]:
        rest.pop()
    return quotient[::-1], rest


def divide_scaled(top: Dense, bottom: Dense) -> tuple[Coefficient, Dense, Dense]:
    """A scale > 0 by which `top` needs no fractions, and then the quotient and the remainder."""
    lead = bottom[-1] if bottom[-1] > 0 else -bottom[-1]
    if len(bottom) == 1:
        return lead, top if bottom[0] > 0 else [-c for c in top], []
    scale = prod([lead] * (len(top) - len(bottom) + 1))
    return scale, *divide([c * scale for c in top], bottom)


def content(values: Dense) -> Coefficient:
    """Their greatest common divisor, which is > 0."""
    varying = [c for c in values if type(c) is not int]
    if not varying:
        return gcd(*values)
    PROOF.spend(2 + len(values))
    constant = gcd(*(c for c in values if type(c) is int))
    whole = gcd(constant, *(term for c in varying for term in c))
    if constant:
        return whole
    common = coefficient(list(common_factor(sorted(varying, key=len))))
    return common * (whole if common > 0 else -whole)


def primitive(p: Dense) -> Dense:
    common = content(p)
    return p if common == 1 else [c // common for c in p]


def common_factor(polynomials: Sequence[Dense]) -> Dense:
    """The greatest, with coprime coefficients. By Gauss's lemma it leaves whole quotients."""
    common = primitive(polynomials[0])
    for other in polynomials[1:]:
        while len(common) > 1 and (rest := divide_scaled(other, common)[2]):
            common, other = primitive(rest), common
    return common if len(common) > 1 else [1]
