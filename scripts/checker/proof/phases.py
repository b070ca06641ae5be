"""The costs of doubling and penalised, phase by phase. Only finitely many phases may matter."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from ..phases import Doubling, Penalised
from .numbers import NOUGHT, UNIT, Num, floor
from .record import Unproved
from .trains import Backlogs, Job, Member, first_state

MOST_SINGLE_JOBS = 200  # in a plan of penalised that is sought job by job


class Group(NamedTuple):
    """Waiting jobs that the policy does not tell apart."""

    queue: int
    size: Num
    jobs: Num


def work_of(groups: list[Group]) -> Num:
    return sum((group.size * group.jobs for group in groups), NOUGHT)


def jobs_of(groups: list[Group]) -> Num:
    return sum((group.jobs for group in groups), NOUGHT)


def completions(start: Num, group: Group) -> Num:
    return group.jobs * (start + group.size * (group.jobs + 1) / 2)


class Weights:
    """Those of the unserved jobs of one queue and size, which are served oldest first."""

    def __init__(self, member: Member, places: list[int]) -> None:
        trains = member.trains
        if all(trains[place].weight.same(trains[places[0]].weight) for place in places):
            jobs = sum((trains[place].jobs() for place in places), NOUGHT)
            self.rows = [(trains[places[0]].weight, jobs)]
            return
        firsts = sorted(Job(member, place, NOUGHT, None) for place in places)
        if any(b < Job(member, a.place, a.train.last, None) for a, b in pairwise(firsts)):
            raise Unproved("equal jobs with unequal weights mingle, and the policy works in phases")
        self.rows = [(job.train.weight, job.train.jobs()) for job in firsts]

    def serve(self, start: Num, group: Group) -> Num:
        """Takes the group's jobs off, and returns their cost."""
        cost = NOUGHT
        while len(self.rows) > 1 and self.rows[0][1] <= group.jobs:
            weight, jobs = self.rows.pop(0)
            cost += completions(start, group._replace(jobs=jobs)) * weight
            start, group = start + group.size * jobs, group._replace(jobs=group.jobs - jobs)
        weight, jobs = self.rows[0]
        self.rows[0] = weight, jobs - group.jobs
        return cost + completions(start, group) * weight


def phased_cost(member: Member, policy: Doubling | Penalised) -> Num:
    member, tau = member.written_out(), member.tau(1)
    if any(len(train.size) > 1 for train in member.trains):
        raise Unproved("the sizes in a block vary, and the policy works in phases")
    for train in member.trains:
        spans = train.jobs() * train.size[0], train.ends(train.release)[1]
        if max(span.degree() for span in spans) > tau.degree():
            raise Unproved("the number of phases grows with n")
    state, cost = first_state(member), NOUGHT
    kinds = [(train.queue, train.size[0].key()) for train in member.trains]
    served = dict.fromkeys(kinds, NOUGHT)
    weights = {
        kind: Weights(member, [p for p, own in enumerate(kinds) if own == kind]) for kind in served
    }
    unserved = sum((train.jobs() for train in member.trains), NOUGHT)
    for start, length, price in policy.phases(tau):
        if not unserved:
            break
        state["now"] = start
        b, found = Backlogs(member, state), dict[Hashable, Group]()
        for place, (kind, train) in enumerate(zip(kinds, member.trains, strict=True)):
            if b.release(place) <= start and train.size[0] + tau <= length:
                group = found.setdefault(kind, Group(train.queue, train.size[0], -served[kind]))
                found[kind] = group._replace(jobs=group.jobs + b.waiting(place))
        groups = sorted((g for g in found.values() if g.jobs), key=lambda g: (g.size, g.queue))
        if isinstance(policy, Doubling):
            plan = fullest_set(groups, tau, length)
        else:
            plan = cheapest_plan(groups, tau, length, price - start)
        for group in plan:
            b.set_up(group.queue)
            cost += weights[group.queue, group.size.key()].serve(state["now"], group)
            state["now"] += group.size * group.jobs
            served[group.queue, group.size.key()] += group.jobs
            unserved -= group.jobs
    return cost


def fullest_set(groups: list[Group], tau: Num, length: Num) -> list[Group]:
    queues = sorted({group.queue for group in groups})

    def fill(chosen: tuple[int, ...]) -> tuple[Num, Num, list[Num], list[list[Group]]]:
        """The shortest jobs of these queues that fit, led by the keys that rank such sets."""
        room, taken = length - tau * len(chosen), {queue: list[Group]() for queue in queues}
        for group in (group for group in groups if group.queue in chosen):
            if group.size > room:
                break
            if group.size * group.jobs > room:
                group = group._replace(jobs=floor(room / group.size))
            taken[group.queue].append(group)
            room -= group.size * group.jobs
        counts = [jobs_of(taken[queue]) for queue in reversed(queues)]
        return -sum(counts, NOUGHT), -room, counts, [visit for visit in taken.values() if visit]

    if work_of(groups) + tau * len(queues) <= length:
        visits = fill(tuple(queues))[3]
    else:
        sets = (c for size in range(len(queues)) for c in combinations(queues, size + 1))
        visits = min(map(fill, sets), key=lambda filled: filled[:3])[3]
    visits.sort(key=lambda visit: (tau + work_of(visit)) / jobs_of(visit))
    return [group for visit in visits for group in visit]


def cheapest_plan(groups: list[Group], tau: Num, length: Num, reward: Num) -> list[Group]:
    """Each job of a plan costs its offset less `reward`. The chosen plan serves the jobs that it
    takes of a group in one run: of the two ways to join two runs, one is cheaper, or else as cheap
    and earlier in the dictionary."""
    queues = sorted({group.queue for group in groups})
    # If all fit, it takes all of a group or none. A part delays the later jobs by no more than it
    # would wait behind them, so one more of its jobs would add less than `longest` - `reward`.
    longest = work_of(groups) + tau * len(groups)
    all_fit = longest <= length and longest < reward

    def parts(group: Group) -> list[Group]:
        if all_fit:
            return [group]
        if len(queues) == 1:  # it takes each job that fits and gains
            before = tau + work_of([other for other in groups if other.size < group.size])
            if before + group.size > length or before + group.size >= reward:
                return []
            if not group.size:
                return [group]
            fit, gain = (length - before) / group.size, (reward - before) / group.size
            if group.jobs <= fit and group.jobs < gain:
                return [group]
            return [group._replace(jobs=floor(fit) if fit < gain else -floor(-gain) - 1)]
        jobs = group.jobs.constant() or Fraction(MOST_SINGLE_JOBS + 1)
        if jobs > MOST_SINGLE_JOBS:
            raise Unproved("a phase has to choose among many jobs")
        return [group._replace(jobs=UNIT)] * int(jobs)

    lines = {q: [part for g in groups if g.queue == q for part in parts(g)] for q in queues}
    best, least = list[Group](), NOUGHT
    pending = [(best, NOUGHT, NOUGHT, dict.fromkeys(queues, 0))]
    while pending:  # in dictionary order
        plan, time, cost, taken = pending.pop()
        if cost < least:
            best, least = plan, cost
        for queue in reversed(queues):
            if taken[queue] < len(lines[queue]):
                group = lines[queue][taken[queue]]
                start = time if plan and plan[-1].queue == queue else time + tau
                if (end := start + group.size * group.jobs) <= length:
                    more = cost + completions(start - reward, group)
                    pending.append(([*plan, group], end, more, taken | {queue: taken[queue] + 1}))
    return best
