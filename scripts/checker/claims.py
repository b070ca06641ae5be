"""Judges what a family's file claims, by the proof and by single members."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from hashlib import sha256
from itertools import count, takewhile
from typing import Any

from .errors import TooLong, Unreadable, Wrong, claim
from .family import LARGEST_N, Family, limit_of
from .fields import bound
from .policies import own_code, subject
from .proof.costs import Proved, exact_costs, prove
from .proof.record import PROOF

# A member with more batches or steps than these has its periods skipped, and is not simulated.
SMALL = 1000
LONG, MOST_LONG = 20_000, 4  # a few members are simulated up to this, where skipping fails
SMALL_IF_LISTED = 100_000  # in `checked_at`
LARGE = 10_000_000  # the most that are ever simulated
MOST_LOWERED = 300  # members
FIRST_MEMBERS, MOST_RESIDUES = 8, 24
# In the units of `PROOF.work`, of which a simulator's step takes about WORK_PER_STEP.
WORK, WORK_PER_MEMBER, WORK_PER_STEP = 2_000_000, 200_000, 10

Costs = dict[str, Fraction]
RATIOS: dict[bytes, list[Fraction]] = {}  # by file, as a listing asks for them again


@contextmanager
def at(n: int) -> Iterator[None]:
    try:
        yield
    except ZeroDivisionError:
        raise Wrong(f"at n = {n}: a formula divides by zero") from None
    except TooLong:
        raise TooLong(f"at n = {n}: the member is too large to check") from None
    except Wrong as why:
        raise Wrong(f"at n = {n}: {why}") from None


def compare(family: Family, n: int, costs: Costs) -> None:
    for side in (side for side in family.exact_sides if side in costs):
        stated = family.formulas[side]({"n": Fraction(n)})
        claim(stated == costs[side], f"{side} gives {stated}, but the cost is {costs[side]}")


def member_ratio(family: Family, n: int) -> Fraction:
    """Compares the member with the formulas. A large one is simulated only as a last resort."""
    with at(n):
        try:
            costs = family.simulate(n, SMALL_IF_LISTED, SMALL_IF_LISTED)[0]
        except TooLong:
            costs = exact_costs(family, n, ["online", "offline"], WORK_PER_MEMBER)
            costs = costs if len(costs) == 2 else family.simulate(n, LARGE, 5 * LARGE)[0]
        compare(family, n, costs)
    return costs["online"] / costs["offline"]


def listed_ratios(family: Family) -> list[Fraction]:
    """Of the members of `checked_at`, or else of the first."""
    key = sha256(repr(family.file).encode()).digest()
    if key not in RATIOS:
        RATIOS[key] = [member_ratio(family, n) for n in family.checked_at or [family.first]]
    return RATIOS[key]


class Members:
    """Checks single members against the file, for as long as its budget lasts."""

    def __init__(self, family: Family, sides: list[str]) -> None:
        self.family, self.sides, self.work = family, sides, WORK
        self.long_ones_left = MOST_LONG
        self.checked = set(family.checked_at)
        self.too_large = LARGEST_N**10  # no member from here on is tried in the simulator

    def costs(self, n: int) -> Costs:
        """Those that can be found."""
        costs = None
        with at(n):
            if n < self.too_large and self.work > 0:
                self.work -= SMALL * WORK_PER_STEP
                with suppress(TooLong):
                    costs, steps = self.family.simulate(n, SMALL, 2 * SMALL)
                    self.work += (SMALL - steps) * WORK_PER_STEP
            if costs is None:
                self.too_large, work = min(n, self.too_large), min(self.work, WORK_PER_MEMBER)
                costs = exact_costs(self.family, n, self.sides, work)
                self.work -= work - PROOF.work
            if len(costs) < len(self.sides) and self.long_ones_left:  # its period may be long
                self.long_ones_left -= 1
                with suppress(TooLong):
                    costs = self.family.simulate(n, LONG, 2 * LONG)[0]
            compare(self.family, n, costs)
        if costs.keys() >= set(self.sides):
            self.checked.add(n)
        return costs

    def agrees(self, n: int, proved: Proved) -> bool | None:
        """Whether a member has the proved costs; None if that cannot be found."""
        try:
            costs = self.costs(n)
            if n in self.checked and costs.keys() >= set(self.sides):
                return all(proved.costs[side].at_n(n) == costs[side] for side in self.sides)
        except ZeroDivisionError:
            return False
        except TooLong:
            pass
        except Wrong:
            if self.family.exact_sides:
                raise
            return False
        return None

    def lowest(self, proved: Proved) -> int:
        """The least n from which the proof and direct checks cover the multiples of its modulus."""
        step = proved.modulus
        n = multiple_from(max(proved.start, self.family.first), step)
        if self.agrees(n, proved) is False:
            raise Unreadable(f"at n = {n}: this script's proof and its simulator disagree")
        for _ in range(MOST_LOWERED):
            if n - step < self.family.first or not self.agrees(n - step, proved):
                break
            n -= step
        return n

    def try_to_refute(self, proved: Proved, up_to: int) -> None:
        first, step = self.family.first, self.family.multiple_of
        beyond = multiple_from(max(proved.start, first), proved.modulus)
        residues = min(proved.modulus // step, MOST_RESIDUES)
        samples = [first + step * j for j in range(max(FIRST_MEMBERS, residues))]
        samples += [beyond + step * j for j in range(1, residues)]
        samples += [10**9 * beyond + step * j for j in range(1, min(residues, 3))]
        ladder = takewhile(lambda n: n < up_to, (first * 4**j + step * j for j in count(1)))
        self.work, self.long_ones_left = WORK, MOST_LONG
        for n in [*samples, *ladder]:
            if n not in self.checked:
                with suppress(TooLong):
                    self.costs(n)


def multiple_from(n: int, step: int) -> int:
    return -(-n // step) * step


def check_family(file: Any) -> str:
    family = Family(file)
    limit, name = family.limit(), f"a family{subject(family.file)}"
    if "limit" in family.file:
        stated = bound(family.file["limit"], least=0)
        claim(limit == ("inf" if stated is None else str(stated)), f"limit should be {limit}")
    if family.offline_plus is not None:
        is_lower = family.offline_plus < family.closed_form("offline").degree()
        claim(is_lower, "offline_plus is not of lower order than offline")
    is_within = all(n >= family.first and n % family.multiple_of == 0 for n in family.checked_at)
    is_claim = not family.formulas.keys().isdisjoint(("online", "offline"))
    claim(is_within or not is_claim, "checked_at has an n that `from` or `multiple_of` rules out")
    if own_code in (family.policy, family.rival):
        own_code()

    proved = prove(family)
    try:
        if family.checked_at:
            listed_ratios(family)
    except TooLong as why:
        raise Unreadable(str(why)) from None
    members = Members(family, ["online"] if proved.by_lemma else ["online", "offline"])
    if not family.checked_at:
        with suppress(TooLong):
            members.costs(family.first)
    if len(proved.costs) == 2 and max(proved.start, proved.modulus) <= LARGEST_N:
        start, step = members.lowest(proved), proved.modulus
        if is_claim and (start, step) != (family.first, family.multiple_of):
            members.try_to_refute(proved, up_to=start)
        limit = limit_of(proved.costs["online"], proved.costs["offline"])
        words = "a limit of at least" if family.is_against_opt and limit != "inf" else "the limit"
        covered = f"n >= {start}" if step == 1 else f"multiple of {step} from {start}"
        return f"{name} with {words} {limit}, proved for every {covered}"
    if is_claim:
        members.try_to_refute(proved, up_to=LARGEST_N)
    cause = proved.cause or "the proof holds only for n past 10^18"
    if not members.checked:
        raise Unreadable(f"its members are too large to check, and it is not proved: {cause}")
    checked = f"checked at {len(members.checked)} values of n up to {max(members.checked)}"
    return f"{name} that is not proved ({cause}), {checked}"
