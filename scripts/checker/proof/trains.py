"""A family's entries as trains of batches, and what is left of them during a run."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..errors import Wrong, claim
from ..family import Entry, Family, check_positive
from ..formulas import Formula, OnDemand
from ..scope import check_times, check_weights
from .numbers import NOUGHT, UNIT, Num, Number, floor, horner, lift, new_variable
from .record import PROOF, Undecided, Unproved

MOST_WRITTEN_OUT = 500  # batches

Line = list[Num]  # the coefficients of a polynomial in a batch's index, the constant term first
State = dict[Hashable, Any]  # each value is a Num or is hashable
FRONT, BACK = "front", "back"
UNEVEN, VARYING_WEIGHT = "does not change evenly with i", "has a weight that depends on i"


@dataclass
class Train:
    """The batches 0..last of one entry. Releases never fall, and equal ones are in file order."""

    queue: int
    last: Num
    count: Num
    weight: Num
    release: Line
    size: Line
    block: int
    turn: Line  # the i of a batch in its block
    entry: int

    def jobs(self) -> Num:
        return (self.last + 1) * self.count

    def ends(self, line: Line) -> list[Num]:
        return [line[0], horner(line, self.last)]

    def single(self, index: int) -> Train:
        lines = self.release, self.size, self.turn
        release, size, turn = ([horner(line, lift(index))] for line in lines)
        return replace(self, last=NOUGHT, release=release, size=size, turn=turn)


@dataclass
class Member:
    k: int
    setups: list[Num]  # one for each queue, or one for all
    p_min: Num
    p_max: Num
    trains: list[Train]

    def tau(self, queue: int) -> Num:
        return self.setups[(queue - 1) % len(self.setups)]

    def weighted_releases(self) -> Num:
        """By so much flow time is less than the completion times."""
        each = (sum(t.ends(t.release), NOUGHT) / 2 * t.jobs() * t.weight for t in self.trains)
        return sum(each, NOUGHT)

    def written_out(self) -> Member:
        """With single batches in place of each train of a small, constant length."""
        trains: list[Train] = []
        for train in self.trains:
            last = train.last.constant()
            is_short = last is not None and len(trains) + last < MOST_WRITTEN_OUT
            trains += map(train.single, range(int(last or 0) + 1)) if is_short else [train]
        return replace(self, trains=trains)


def along(last: Num, value: Callable[[Num], Number]) -> Line:
    """A value as a polynomial in an index that runs from 0 to `last`."""
    depth = len(PROOF.variables)
    try:
        return lift(value(new_variable(last))).coefficients(depth)
    finally:
        del PROOF.variables[depth:]


def read_member(family: Family, n: Num) -> Member:
    """Also proves that the member is an instance of its class."""

    def value(formula: Formula, i: Num = NOUGHT) -> Num:
        return lift(formula({"n": n, "i": i}))

    def checked(x: Num, is_count: bool = False) -> Num:
        claim(x >= 0, f"{x} is negative")
        claim(not is_count or floor(x).same(x), f"{x} is not a whole number")
        return x

    def read_train(entry: Entry, block: int, first: Num, last: Num) -> list[Train]:
        def line(key: str, most: int) -> Line:
            found = along(
                last, lambda i: value(entry.formulas[key], first + i if last.top else first)
            )
            if len(found) > most:
                raise Undecided(VARYING_WEIGHT if key == "weight" else UNEVEN)
            return found

        if not (count := checked(line("count", 1)[0], is_count=True)):
            return []
        weight = line("weight", 1)[0] if "weight" in entry.formulas else UNIT
        check_positive(weight, entry.number)
        lines = [line("release", 2), line("processing", 2), [first, UNIT]]
        if len(lines[0]) > 1 and lines[0][1] < 0:
            lines = [[horner(x, last), *(-slope for slope in x[1:])] for x in lines]
        release, size, turn = lines
        train = Train(entry.queue, last, count, weight, release, size, block, turn, entry.number)
        for x in train.ends(release) + train.ends(size):
            checked(x)
        return [train]

    trains: list[Train] = []
    for block, (formula, entries) in enumerate(family.blocks):
        repeat = checked(value(formula), is_count=True)
        for entry in entries if repeat else []:
            try:
                trains += read_train(entry, block, NOUGHT, repeat - 1)
            except Undecided as why:
                if (times := repeat.constant()) is None or times > MOST_WRITTEN_OUT:
                    cause = VARYING_WEIGHT if VARYING_WEIGHT in why.args else UNEVEN
                    raise Unproved(f"entry {entry.number} {cause}") from None
                for i in range(int(times)):
                    trains += read_train(entry, block, lift(i), NOUGHT)
    claim(trains, "the member has no jobs")
    sizes = [size for train in trains for size in train.ends(train.size)]
    stated = family.formulas
    setups = [checked(value(formula)) for formula in family.setups]
    p_min = checked(value(stated["p_min"])) if "p_min" in stated else min(sizes)
    p_max = checked(value(stated["p_max"])) if "p_max" in stated else max(sizes)
    check_times(family.scope, sizes, setups, p_min, p_max)
    check_weights(family.scope, trains)
    return Member(family.scope.queues, setups, p_min, p_max, trains)


class Job:
    """The next job of one batch."""

    def __init__(self, member: Member, place: int, index: Num, end: str | None) -> None:
        self.member, self.train = member, member.trains[place]
        self.place, self.index, self.end = place, index, end
        self.varies = False  # whether something was read that differs along the train
        self.rank = NOUGHT

    def read(self, line: Line) -> Num:
        self.varies |= len(line) > 1
        return horner(line, self.index)

    def variable(self, name: str) -> Any:
        if name in ("p", "r"):
            return self.read(self.train.size if name == "p" else self.train.release)
        if name in ("queue", "k"):
            return Fraction(self.train.queue if name == "queue" else self.member.k)
        if name == "tau":
            return self.member.tau(self.train.queue)
        return self.train.weight if name == "w" else getattr(self.member, name)

    def value(self, formula: Formula) -> Any:
        return formula(OnDemand(self.variable))

    def __lt__(self, other: Job) -> bool:
        """By rank, then release, then file order."""
        for key in ORDER_OF_JOBS:
            ours, theirs = key(self), key(other)
            if ours < theirs:
                return True
            if theirs < ours:
                return False
        return False


Rank = Callable[[Job], Any]
ORDER_OF_JOBS: list[Rank] = [
    lambda job: job.rank,
    lambda job: job.read(job.train.release),
    lambda job: job.train.block,
    lambda job: job.read(job.train.turn),
    lambda job: job.train.entry,
]


def first_state(member: Member) -> State:
    """A train, named by its place, has the index of the batch at each end and the jobs served of
    that batch. The keys of its back appear when they are needed, and all go with its last job."""
    state: State = {"now": NOUGHT, "at": 0, "left": tuple(range(len(member.trains)))}
    for place in state["left"]:
        state[place, FRONT] = state[place, FRONT, "served"] = NOUGHT
    return state


class Backlogs:
    """The unserved jobs, as one step sees them while the clock stands still."""

    def __init__(self, member: Member, state: State) -> None:
        self.member, self.trains, self.state = member, member.trains, state
        self.now: Num = state["now"]
        self.left: tuple[int, ...] = state["left"]
        self.newest: dict[int, Num] = {}  # of the trains whose arrivals have been counted
        self.queues: dict[int, list[int]] | None = None

    def index(self, place: int, end: str) -> Num:
        index: Num = self.state.get((place, end), self.trains[place].last)
        return index

    def served(self, place: int, end: str) -> Num:
        served: Num = self.state.get((place, end, "served"), NOUGHT)
        return served

    def release(self, place: int) -> Num:
        return horner(self.trains[place].release, self.index(place, FRONT))

    def occupied(self) -> dict[int, list[int]]:
        """The trains that have a waiting job, by queue in rising order."""
        if self.queues is None:
            self.queues = {}
            for place in sorted(self.left, key=lambda place: self.trains[place].queue):
                if self.release(place) <= self.now:
                    self.queues.setdefault(self.trains[place].queue, []).append(place)
        return self.queues

    def last_by(self, place: int, line: Line, time: Num) -> Num:
        """The last batch at which a rising line is at most `time`, as it is at the front."""
        back = self.index(place, BACK)
        if len(line) == 1 or horner(line, back) <= time:
            return back
        if len(line) > 2:
            raise Undecided("jobs become eligible at uneven intervals")
        return floor((time - line[0]) / line[1])

    def last_released(self, place: int) -> Num:
        if place not in self.newest:
            self.newest[place] = self.last_by(place, self.trains[place].release, self.now)
        return self.newest[place]

    def next_arrival(self, place: int) -> Num | None:
        """The first batch that is not yet released."""
        if self.release(place) > self.now:
            return self.index(place, FRONT)
        last = self.last_released(place)
        return last + 1 if last < self.index(place, BACK) else None

    def arrivals(self) -> list[Num]:
        """The next releases that could change what this step has read. Of a train that is waiting,
        more arrivals matter only if they have been counted."""
        watched = [p for p in self.left if p in self.newest or self.release(p) > self.now]
        coming = [(self.trains[p].release, self.next_arrival(p)) for p in watched]
        return [horner(line, index) for line, index in coming if index is not None]

    def waiting(self, place: int) -> Num:
        """The back is served only once the whole train is released."""
        batches = self.last_released(place) - self.index(place, FRONT) + 1
        served = self.served(place, FRONT) + self.served(place, BACK)
        return batches * self.trains[place].count - served

    def work(self, place: int) -> Num:
        train = self.trains[place]
        if len(train.size) == 1:
            return self.waiting(place) * train.size[0]
        front, last = self.index(place, FRONT), self.last_released(place)
        sizes = horner(train.size, front), horner(train.size, last)
        served = self.served(place, FRONT) * sizes[0] + self.served(place, BACK) * sizes[1]
        return (last - front + 1) * train.count * (sizes[0] + sizes[1]) / 2 - served

    def weight(self, place: int) -> Num:
        return self.waiting(place) * self.trains[place].weight

    def extreme_size(self, place: int, sign: int) -> Num:
        """The greatest waiting size if `sign` is 1, and the least if it is -1."""
        size = self.trains[place].size
        is_last = len(size) > 1 and size[1] * sign > 0
        return horner(size, self.last_released(place) if is_last else self.index(place, FRONT))

    def first(
        self, place: int, rank: Rank, last: Callable[[], Num], ends: Iterable[str] = (FRONT, BACK)
    ) -> Job:
        """The train's job of least rank, which must be at one of `ends`. No batch after `last()`
        is available."""
        front, back = self.index(place, FRONT), self.index(place, BACK)

        def leads(job: Job, low: Num, high: Num) -> bool:
            try:
                if high < low:
                    return True
                other = rank(Job(self.member, place, low + new_variable(high - low), None))
                return bool(job.rank <= other if job.end == FRONT else job.rank < other)
            except (Undecided, ZeroDivisionError, Wrong):  # perhaps on a batch that is yet to come
                return False

        for end in ends:
            if end == BACK and last() < back:
                break
            job = Job(self.member, place, self.index(place, end), end)
            job.rank = lift(rank(job))
            if end == BACK:
                if leads(job, front, back - 1):
                    return job
            elif not job.varies or leads(job, front + 1, back) or leads(job, front + 1, last()):
                return job
        raise Undecided("a block's jobs are not served from one of its ends")

    def set_up(self, queue: int) -> None:
        if queue != self.state["at"]:
            self.state["at"] = queue
            self.state["now"] += self.member.tau(queue)

    def remove(self, job: Job) -> bool:
        """Whether it was the last of its batch."""
        state, place, end = self.state, job.place, job.end
        state[place, end] = job.index
        state[place, end, "served"] = served = state.get((place, end, "served"), NOUGHT) + UNIT
        if self.index(place, FRONT) < self.index(place, BACK):
            if served < job.train.count:
                return False
            state[place, end] = job.index + (1 if end == FRONT else -1)
            state[place, end, "served"] = NOUGHT
            return True
        if self.served(place, FRONT) + self.served(place, BACK) < job.train.count:
            return False
        state["left"] = tuple(other for other in self.left if other != place)
        for side in (FRONT, BACK):
            state.pop((place, side), None)
            state.pop((place, side, "served"), None)
        return True
