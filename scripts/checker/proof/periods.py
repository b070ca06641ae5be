"""Runs a machine to its end, and skips what repeats.

When the last two stretches of the history look alike, their steps are run once more from the state
after i such stretches, with i a symbol. If that leads to the state after i + 1, then by induction
the stretch repeats for as long as every comparison in it keeps its answer.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import lcm
from typing import TYPE_CHECKING, NamedTuple

from ..errors import Wrong
from .numbers import (
    NOUGHT,
    UNIT,
    Num,
    floor,
    horner,
    is_negative,
    lift,
    new_variable,
    polynomial,
    whole_near,
)
from .polynomials import split
from .record import PROOF, Undecided
from .trains import Backlogs, Member, State, first_state

if TYPE_CHECKING:
    from .record import Known

LEAST_COUNT = 4
MOST_STEPS_REPEATED = 3000  # when a body is repeated to make a slope whole


class Completion(NamedTuple):
    queue: int
    size: Num
    weight: Num
    time: Num


class Repeated(NamedTuple):
    """A trace that is gone through `count` times, as a variable counts from 0."""

    variable: int
    times: Num
    trace: Trace


Trace = list[Completion | Repeated]
# One step changes the state. It returns a label for what it did, and any job that it completed.
Outcome = tuple[Hashable, Completion | None]
Machine = Callable[[Backlogs], Outcome]


@dataclass
class Loop:
    body: list[Item]
    move: dict[Hashable, Num]  # of the state, in the first round of the body
    bend: dict[Hashable, Num]  # by how much each round moves it more than the one before
    rounds: int = 1  # of the body, for each value of the counter
    is_loose: bool = True  # whether a floor that moves by a fraction is only enclosed
    count: Num = field(default_factory=lambda: NOUGHT)

    def advance(self, state: State, counter: Num) -> State:
        rounds, moved = counter * self.rounds, state.copy()
        for key, move in self.move.items():
            moved[key] += move * rounds
        for key, bend in self.bend.items():
            moved[key] += bend * rounds * (rounds - 1) / 2
        return moved


@dataclass
class Item:
    """One step, or a loop."""

    signature: int
    shape: Hashable
    before: State
    known: Known  # what the proof rests on up to that state
    trace: Trace
    loop: Loop | None = None
    steps: int = 1  # that it takes to replay


def shape_of(state: State) -> Hashable:
    PROOF.spend(2 + len(state) // 4)
    return frozenset((key, Num if isinstance(x, Num) else x) for key, x in state.items())


def cost_of(trace: Trace) -> Num:
    """The weighted sum of the completion times."""
    total = NOUGHT
    for part in trace:
        if isinstance(part, Completion):
            total += part.time * part.weight
            continue
        # Newton's formula: the sum is that of the j-th differences at 0, times C(times, j + 1).
        coefficients = cost_of(part.trace).coefficients(part.variable)
        values = [horner(coefficients, lift(i)) for i in range(len(coefficients))]
        binomial = UNIT
        for j in range(len(values)):
            binomial *= (part.times - j) / (j + 1)
            total += values[0] * binomial
            values = [b - a for a, b in pairwise(values)]
    return total


class Run:
    def __init__(self, member: Member, machine: Machine) -> None:
        self.member, self.machine = member, machine
        self.state = first_state(member)
        self.may_bend = any(len(train.size) > 1 for train in member.trains)
        self.history: list[Item] = []
        self.signatures: list[int] = []  # of the history
        self.known: dict[Hashable, int] = {}
        self.failures: dict[int, int] = {}  # by period: for how many steps it has matched in vain

    def finish(self) -> Trace:
        while self.state["left"]:
            before, shape = self.state.copy(), shape_of(self.state)
            known = PROOF.known()
            signature, trace = self.step(self.state, shape)
            self.push(Item(signature, shape, before, known, trace))
            while self.skip_ahead():
                self.failures = {}
        return [part for item in self.history for part in item.trace]

    def signature(self, *parts: Hashable) -> int:
        return self.known.setdefault(parts, len(self.known))

    def push(self, item: Item) -> None:
        self.history.append(item)
        self.signatures.append(item.signature)

    def step(self, state: State, shape: Hashable) -> tuple[int, Trace]:
        depth = len(PROOF.variables)
        label, done = self.machine(Backlogs(self.member, state))
        if len(PROOF.variables) > depth:
            numbers = (x for x in (*state.values(), *(done or ())) if isinstance(x, Num))
            if any(x.last_variable() >= depth for x in numbers):
                raise Undecided("the schedule depends on a count that is only enclosed")
            del PROOF.variables[depth:]
        return self.signature(shape, label), [done] if done else []

    def skip_ahead(self) -> bool:
        """Replaces the last two stretches of the history by a loop, if it can."""
        signatures, failures, self.failures = self.signatures, self.failures, {}
        last, shape = signatures[-1], shape_of(self.state)
        steady: list[int] = []  # periods that match, and so do all their multiples
        PROOF.spend(len(signatures) // 50)
        for period in range(1, len(signatures) // 2 + 1):
            if signatures[-1 - period] != last or self.history[-period].shape != shape:
                continue
            PROOF.spend(1 + period // 200)
            if any(period % shorter == 0 for shorter in steady):
                continue
            if signatures[-period:] != signatures[-2 * period : -period]:
                continue
            if not (loop := self.guess(period)):
                continue
            steady += [] if loop.bend else [period]
            self.failures[period] = waited = failures.get(period, 0) + 1
            if waited.bit_count() == 1 and self.try_each_way(loop, period):
                return True
        return False

    def guess(self, period: int) -> Loop | None:
        first, second = self.history[-2 * period].before, self.history[-period].before
        loop = Loop(self.history[-period:], {}, {})
        for key, x in first.items():
            if isinstance(x, Num) and not (x is second[key] is self.state[key]):
                move, next_move = second[key] - x, self.state[key] - second[key]
                if move.top:
                    loop.move[key] = move
                if not next_move.same(move):
                    # Sizes that vary bend the times, but not the places in a train.
                    if not self.may_bend or isinstance(key, tuple):
                        return None
                    loop.bend[key] = next_move - move
        return loop

    def try_each_way(self, loop: Loop, period: int) -> bool:
        """A floor that moves by a fraction is first enclosed, then made to move by a whole number
        in several rounds, and last taken to move by the nearest one."""
        PROOF.slopes = set()
        if self.attempt(loop, period):
            return True
        if not PROOF.slopes:
            return False
        rounds = lcm(*PROOF.slopes)
        is_short = 1 < rounds * sum(item.steps for item in loop.body) <= MOST_STEPS_REPEATED
        ways = [rounds, 1] if is_short and rounds > 1 else [1]
        return any(self.attempt(replace(loop, rounds=r, is_loose=False), period) for r in ways)

    def attempt(self, loop: Loop, period: int) -> bool:
        first, saved = self.history[-2 * period], PROOF.known()
        PROOF.guards = {}
        PROOF.restore(first.known)  # the loop needs nothing of the steps it replaces
        try:
            trace = self.go_round(loop, first.before, new_variable(None, is_loose=loop.is_loose))
            loop.count = confirmed_count(least=LEAST_COUNT if loop.rounds == 1 else 2)
        except (Undecided, Wrong, ZeroDivisionError):
            PROOF.restore(saved)
            return False
        finally:
            PROOF.variables.clear()
        self.state = loop.advance(first.before, loop.count)
        del self.history[-2 * period :], self.signatures[-2 * period :]
        body = tuple(item.signature for item in loop.body)
        moves = frozenset((key, x.key()) for key, x in loop.move.items())
        signature = self.signature(body, loop.rounds, loop.count.key(), moves)
        steps = loop.rounds * sum(item.steps for item in loop.body)
        trace = [Repeated(0, loop.count, trace)] if trace else []
        self.push(Item(signature, first.shape, first.before, first.known, trace, loop, steps))
        return True

    def go_round(self, loop: Loop, start: State, counter: Num) -> Trace:
        """The step of the induction."""
        state, trace = loop.advance(start, counter), Trace()
        for item in loop.body * loop.rounds:
            if shape_of(state) != item.shape:
                raise Undecided
            if inner := item.loop:
                if not floor(inner.count).same(inner.count):
                    raise Undecided
                depth = len(PROOF.variables)
                variable = new_variable(inner.count - 1, is_loose=inner.is_loose)
                if done := self.go_round(inner, state, variable):
                    trace.append(Repeated(depth, inner.count, done))
                del PROOF.variables[depth:]
                state = inner.advance(state, inner.count)
            else:
                trace += self.step(state, item.shape)[1]
        wanted = loop.advance(start, counter + 1)
        if shape_of(state) != shape_of(wanted):
            raise Undecided
        if not all(x.same(wanted[key]) for key, x in state.items() if isinstance(x, Num)):
            raise Undecided
        return trace


def confirmed_count(least: int) -> Num:
    """A number of values of the counter, from 0, at all of which every guard holds."""
    guards, start, signs = list(PROOF.guards.values()), PROOF.start, PROOF.signs
    root, is_strict = None, False
    for guard, must_be_negative in guards:
        parts = [polynomial(part) for part in split(guard, 0)]
        if len(parts) == 2 and (parts[1].sign() > 0) == must_be_negative:
            own = -parts[0] / parts[1]
            sign = -1 if root is None else (own - root).sign()
            if sign < 0 or (sign == 0 and must_be_negative):
                root, is_strict = own, must_be_negative
    if root is None:
        raise Undecided
    count = -whole_near(-root) if is_strict else whole_near(root) + 1
    while (count - least).sign() >= 0:
        PROOF.start, PROOF.signs = start, signs
        PROOF.variables[0].last = count - 1
        try:
            if count >= 1 and all(is_negative(guard) == answer for guard, answer in guards):
                return count
        except Undecided:
            pass
        count = lift((count.constant() or 0) // 2)
    raise Undecided
