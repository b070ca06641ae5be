"""What the answers of a proof rest on, and the work that it has left."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .coefficients import Varying
    from .numbers import Num
    from .polynomials import Polynomial
    from .roots import Point

    Signs = tuple[Varying, "Signs"] | None  # linked, so that to keep or restore it copies nothing
    Known = tuple[int, int, Signs]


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
    """What the answers so far rest on. They hold for the multiples of `modulus` from `start`.

    Over a range they hold wherever `signs` are as they are just above `point`. Each rational value
    there has some start and modulus, which are not computed.
    """

    def __init__(self) -> None:
        self.begin(1, 0)

    def begin(
        self, modulus: int, work: int, parameter: str = "", point: Point | None = None
    ) -> None:
        self.start, self.modulus, self.work = 1, modulus, work
        self.parameter, self.point = parameter, point
        self.signs: Signs = None
        self.variables: list[Variable] = []
        # Polynomials in n and variable 0, each with whether it must be negative.
        self.guards: dict[Hashable, tuple[Polynomial, bool]] = {}
        self.slopes: set[int] = set()  # the denominators of those by which floors have moved

    def spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise Unproved("no repeating pattern was found")

    def known(self) -> Known:
        return self.start, self.modulus, self.signs

    def restore(self, known: Known) -> None:
        self.start, self.modulus, self.signs = known

    def recorded(self) -> set[Varying]:
        found, signs = set(), self.signs
        while signs:
            found.add(signs[0])
            signs = signs[1]
        return found


PROOF = Proof()
