"""The policies, SRPT and the offline order, as machines that serve one job or wait in each step.

A state holds only what may still be read, as a number that stood still would hide a period.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from ..errors import claim
from ..family import Family, Step
from ..formulas import OF_A_VISIT, RULES_OF_A_VISIT, Formula, OnDemand, formula, read_formula
from ..jobs import JobPolicy
from ..polling import Polling, draw
from ..visits import VisitPolicy
from .numbers import NOUGHT, UNIT, Num, counter, horner, lift
from .periods import Completion, Machine, Outcome, Repeated, Trace
from .record import Undecided, Unproved
from .trains import (
    BACK,
    FRONT,
    MOST_WRITTEN_OUT,
    Backlogs,
    Job,
    Member,
    Train,
)


def complete(b: Backlogs, job: Job) -> Outcome:
    done = Completion(job.train.queue, job.read(job.train.size), job.train.weight, b.state["now"])
    return (job.place, job.end, b.remove(job)), done


def serve(b: Backlogs, job: Job) -> Outcome:
    b.set_up(job.train.queue)
    b.state["now"] += job.read(job.train.size)
    return complete(b, job)


def wait(b: Backlogs, times: list[Num]) -> Outcome:
    first = min(range(len(times)), key=times.__getitem__)
    b.state["now"] = times[first]
    return ("wait", first), None


# Job policies


def job_step(policy: JobPolicy, b: Backlogs) -> Outcome:
    def value(rule: Formula, job: Job) -> Any:
        def variable(name: str) -> Any:
            if name == "waiting":
                return of_queue(b, job.train.queue, name)
            if name == "switch":
                return Fraction(job.train.queue != b.state["at"])
            return job.variable(name)

        return rule(OnDemand(variable))

    def hold(job: Job) -> Num:
        return lift(job.value(policy.hold))

    rank = partial(value, policy.priority)
    jobs, times = [], []  # no job of a train is eligible before its time
    for place in b.left:
        if (release := b.release(place)) > b.now:
            times.append(release)
            continue
        ends = [FRONT, BACK]
        if hold(Job(b.member, place, b.index(place, FRONT), FRONT)) > b.now:
            least_held = b.first(place, hold, partial(b.index, place, BACK))
            if least_held.rank > b.now:
                times.append(least_held.rank)
                continue
            ends = [BACK]
        jobs.append(job := b.first(place, rank, partial(b.last_released, place), ends))
        if job.end == BACK and hold(job) > b.now:
            raise Undecided("a block's jobs are not served from one of its ends")
    if not jobs:
        return wait(b, times)
    job = min(jobs)
    if policy.not_before and (start := lift(value(policy.not_before, job))) > b.now:
        # The job of each train leads all that are released, so their holds cannot matter.
        return wait(b, [start, *times, *b.arrivals()])
    return serve(b, job)


def srpt(b: Backlogs, by_weight: bool = False) -> Outcome:
    """Runs the job with the least remaining time, or with the least of that over its weight. Only
    one job of a train can be part done: the next at one of its ends."""
    state = b.state

    def weight(train: Train) -> Num:
        return train.weight if by_weight else UNIT

    def rank(job: Job) -> Num:
        done = state.get((job.place, "done"), NOUGHT) if job.end else NOUGHT
        return (job.read(job.train.size) - done) / weight(job.train)

    def ends(place: int) -> list[str]:
        return [state[place, "end"]] if (place, "end") in state else [FRONT, BACK]

    waiting = [place for place in b.left if b.release(place) <= b.now]
    if not waiting:
        return wait(b, [b.release(place) for place in b.left])
    job = min(b.first(p, rank, partial(b.last_released, p), ends(p)) for p in waiting)
    finish, stops = b.now + job.rank * weight(job.train), []
    for place in b.left:
        train = b.trains[place]
        shrinks = len(train.size) > 1 and train.size[1] < 0
        if place in waiting and not shrinks:
            continue  # what is yet to come ranks no better than a job that was passed over
        if (arrival := b.next_arrival(place)) is not None:
            indices = [arrival, b.index(place, BACK)] if shrinks else [arrival]
            scale = weight(job.train) / weight(train)
            ends_at = (horner(train.release, j) + horner(train.size, j) * scale for j in indices)
            if any(end < finish for end in ends_at):
                stops.append(horner(train.release, arrival))
    done = state.pop((job.place, "done"), NOUGHT)
    state.pop((job.place, "end"), None)
    if not stops:
        state["now"] = finish
        return complete(b, job)
    label = wait(b, stops)[0]
    state[job.place, "done"], state[job.place, "end"] = done + state["now"] - b.now, job.end
    return (job.place, label), None


def as_batch(part: Completion | Repeated) -> tuple[Completion, Num] | None:
    """The first of some equal jobs that are completed without a pause, and their number. om and
    mom may take them as released together: they need as long for one as the next takes to come."""
    if isinstance(part, Completion):
        return part, UNIT
    if len(part.trace) > 1 or not (inner := as_batch(part.trace[0])):
        return None
    (queue, size, weight, time), jobs = inner
    times = time.coefficients(part.variable)
    if len(size.coefficients(part.variable)) > 1 or len(times) > 2:
        return None
    is_gapless = (times[1] if len(times) == 2 else NOUGHT).same(size * jobs)
    return (Completion(queue, size, weight, times[0]), jobs * part.times) if is_gapless else None


def rounds(loop: Repeated) -> float:
    times = loop.times.constant()
    return inf if times is None or times > MOST_WRITTEN_OUT else int(times)


def batches_in(trace: Trace) -> float:
    loops = [part for part in trace if isinstance(part, Repeated) and not as_batch(part)]
    return len(trace) - len(loops) + sum(rounds(p) * batches_in(p.trace) for p in loops)


def unrolled(loop: Repeated) -> Trace:
    def put(part: Completion | Repeated, i: Num) -> Completion | Repeated:
        if isinstance(part, Repeated):
            return part._replace(trace=[put(inner, i) for inner in part.trace])
        size, time = (x.at(loop.variable, i) for x in (part.size, part.time))
        return part._replace(size=size, time=time)

    if rounds(loop) == inf:
        raise Unproved("srpt repeats a long pattern within a long pattern")
    return [put(part, lift(i)) for i in range(int(rounds(loop))) for part in loop.trace]


def joined(trace: Trace) -> Trace:
    """With each row of equal jobs that are completed without a pause as one part."""
    parts = Trace()
    for part in trace:
        if parts and (before := as_batch(parts[-1])) and (batch := as_batch(part)):
            (first, jobs), (following, more) = before, batch
            is_alike = first.queue == following.queue and first.size.same(following.size)
            is_alike = is_alike and first.weight.same(following.weight)
            if is_alike and following.time.same(first.time + jobs * first.size):
                time = first.time + first.size * counter(0)
                parts[-1] = Repeated(0, jobs + more, [first._replace(time=time)])
                continue
        parts.append(part)
    return parts


def released_at_completion(member: Member, trace: Trace) -> Member:
    """The jobs of a trace, each released when it is completed there, and in that order."""
    trains: list[Train] = []
    pending, block = joined(trace)[::-1], 0
    while pending:
        part, block = pending.pop(), block + 1
        loop = Repeated(0, UNIT, [part]) if isinstance(part, Completion) or as_batch(part) else part
        size_inside = batches_in(loop.trace)
        if size_inside > len(loop.trace) and size_inside > rounds(loop):
            pending += unrolled(loop)[::-1]
            continue
        body = loop.trace[::-1]
        while body:
            if not (batch := as_batch(inner := body.pop())):
                assert isinstance(inner, Repeated)
                body += unrolled(inner)[::-1]
                continue
            (queue, size, weight, time), jobs = batch
            lines = time.coefficients(loop.variable), size.coefficients(loop.variable)
            last, turn = loop.times - 1, [NOUGHT, UNIT]
            trains.append(Train(queue, last, jobs, weight, *lines, block, turn, len(trains)))
    return replace(member, trains=trains)


# Polling and visit policies

ORDERS = {"fcfs": formula("0"), "spt": formula("p"), "lpt": formula("-p")}
ROUTES = {
    "longest-queue": "-waiting",
    "shortest-job": "shortest",
    "smallest-max": "longest",
    "smallest-mean": "work / waiting",
    "least-work": "work",
    "most-work": "-work",
    "oldest-job": "oldest",
}


def rate(b: Backlogs, places: list[int], setup: Num) -> Num:
    """The least time per weight of any set of these trains' waiting jobs, after a setup. A set is
    the best if no job in it has a p/w above that, and no other job has one below."""
    least = {place: b.extreme_size(place, -1) / b.trains[place].weight for place in places}
    if not setup.top:
        return min(least.values())
    time, weight, taken = setup, NOUGHT, list[int]()
    for place in sorted(places, key=least.__getitem__):
        if taken and least[place] * weight >= time:
            break
        time, weight = time + b.work(place), weight + b.weight(place)
        taken.append(place)
    for place in taken:
        train = b.trains[place]
        if len(train.size) > 1 and b.extreme_size(place, 1) * weight > time * train.weight:
            raise Undecided("the best prefix ends within a block whose sizes vary")
    return time / weight


def of_queue(b: Backlogs, queue: int, name: str) -> Any:
    """A variable of a visit policy."""
    state, at = b.state, b.state["at"]
    match name:
        case "now" | "cycle":
            return state.get(name, NOUGHT)
        case "tau":
            return b.member.tau(queue)
        case "rate":
            return rate(b, b.occupied()[queue], NOUGHT if queue == at else b.member.tau(queue))
        case "p_min" | "p_max":
            return getattr(b.member, name)
        case "waiting" | "work" | "weight":
            return sum(map(getattr(b, name), b.occupied()[queue]), NOUGHT)
        case "total":
            return sum((of_queue(b, other, "waiting") for other in b.occupied()), NOUGHT)
        case "shortest":
            return min(b.extreme_size(place, -1) for place in b.occupied()[queue])
        case "longest":
            return max(b.extreme_size(place, 1) for place in b.occupied()[queue])
        case "oldest":
            return min(map(b.release, b.occupied()[queue]))
        case "distance" if queue == at and state.get("has waited"):
            return Fraction(0)
        case "distance":
            return Fraction((queue - at - 1) % b.member.k + 1)
    place = {"queue": queue, "at": at, "switch": queue != at, "heading": state.get("heading", 1)}
    return Fraction(b.member.k if name == "k" else place[name])


def rule_for(b: Backlogs, rule: Formula, queue: int) -> Num:
    return lift(rule(OnDemand(partial(of_queue, b, queue))))


def preferred(b: Backlogs, route: Formula, queues: list[int]) -> int:
    """The queue with the least value, and the lowest of those. The current one is tried first:
    while it leads, the others may cross unseen, as two rates do at an irrational time."""
    values = {queue: rule_for(b, route, queue) for queue in queues}
    at: int = b.state["at"]
    best = first = at if at in values else queues[0]
    for queue, value in values.items():
        if queue != first and (value <= values[best] if queue < best else value < values[best]):
            best = queue
    return best


def visit(b: Backlogs, order: Formula, stay_per_job: Num = NOUGHT) -> Outcome:
    """One step of a visit. `limit` counts down, and the state has "visit" until it is over."""
    state, gate = b.state, b.state.get("gate")
    here = [p for p in b.left if b.trains[p].queue == state["at"]]
    admitted = [p for p in here if gate is None or b.release(p) <= gate]

    def last(place: int) -> Num:
        is_open = gate is None or gate >= b.now
        return b.last_by(place, b.trains[place].release, b.now if is_open else state["gate"])

    outcome: Outcome = "leave", None
    if waiting := [p for p in admitted if b.release(p) <= b.now]:
        jobs = (b.first(p, lambda job: job.value(order), partial(last, p)) for p in waiting)
        outcome = serve(b, min(jobs))
        state["empty visits"] = 0
        for key, change in [("limit", -UNIT), ("linger", stay_per_job)]:
            if key in state:
                state[key] += change
        is_over = "limit" in state and state["limit"] <= 0
        if not (is_over or ("deadline" in state and state["now"] >= state["deadline"])):
            return outcome
    elif "linger" in state and b.now < state["linger"]:
        return wait(b, [state["linger"], *map(b.release, admitted)])
    for key in ("visit", *RULES_OF_A_VISIT):
        state.pop(key, None)
    return outcome


def is_seamless(b: Backlogs, is_oldest_first: bool, reads_release: bool = False) -> bool:
    """Whether gated visits would now follow each other without a pause, and so serve what visits
    of one job each do. They may shrink by a factor, which has no period."""
    trains = [b.trains[place] for place in b.left]
    are_alike = len(trains) == 1 and len(trains[0].size) == 1 and not reads_release
    return all(train.queue == b.state["at"] for train in trains) and (is_oldest_first or are_alike)


def polling_machine(member: Member, policy: Polling) -> Machine:
    table = policy.table_for(member.k)
    keeps_cycling = not policy.skip_empty and member.k > 1 and any(x > 0 for x in member.setups)
    route = read_formula(ROUTES.get(policy.routing, "0"), OF_A_VISIT, {})

    def step(b: Backlogs) -> Outcome:
        state = b.state
        if "visit" in state:
            return visit(b, ORDERS[policy.order], member.p_max)
        entry = state.get("scan", 0)
        if keeps_cycling:
            pass
        elif not (occupied := list(b.occupied())):
            state["scan"] = state.get("entry", 0)
            return wait(b, [b.release(place) for place in b.left])
        elif policy.routing == "cyclic":
            while table[entry] not in occupied:
                entry = (entry + 1) % len(table)
        elif policy.routing == "random":
            chosen, state["seed"] = draw(len(occupied), state.get("seed", policy.seed))
            entry = occupied[chosen] - 1
        else:
            entry = preferred(b, route, occupied) - 1
        b.set_up(table[entry])
        state.update(visit=True, entry=entry, scan=(entry + 1) % len(table))
        may_pause = policy.linger or keeps_cycling
        if policy.gated and not may_pause and is_seamless(b, policy.order == "fcfs"):
            state["limit"] = UNIT
        elif policy.gated:
            state["gate"] = state["now"]
        if policy.linger:
            state["linger"] = state["now"]
        if policy.limit:
            state["limit"] = lift(policy.limit)
        return entry, None

    return step


def visit_machine(member: Member, policy: VisitPolicy) -> Machine:
    rules = policy.rules

    def step(b: Backlogs) -> Outcome:
        state, at = b.state, b.state["at"]
        if "visit" in state:
            return visit(b, rules.get("order", ORDERS["fcfs"]))
        claim(state.get("empty visits", 0) <= 2 * member.k, "the policy never serves")
        holds = {q: rule_for(b, rules["hold"], q) for q in b.occupied() if "hold" in rules}
        if not (ready := [q for q in b.occupied() if q not in holds or holds[q] <= b.now]):
            if not holds:
                state["has waited"] = True
            return wait(b, [*holds.values(), *b.arrivals()])
        queue = preferred(b, rules["route"], ready)
        if (state.pop("has waited", False) or not at or queue <= at) and policy.reads_cycle:
            state["cycle"] = b.now
        if queue != at:
            state["heading"] = 1 if queue > at else -1
        b.set_up(queue)
        after = Backlogs(member, state)
        if policy.is_only_gated and is_seamless(b, "order" not in rules, policy.orders_by_release):
            state["limit"] = UNIT
        else:
            given = [key for key in RULES_OF_A_VISIT if key in rules]
            state |= {key: rule_for(after, rules[key], queue) for key in given}
        state["visit"], state["empty visits"] = True, state.get("empty visits", 0) + 1
        return queue, None

    return step


# The offline order


def order_machine(family: Family, n: Num) -> Machine:
    """The state has the stage of the order and the step in it, with the rounds and jobs left."""
    stages: list[tuple[Num, list[tuple[Step, Num | None]]]] = [
        (lift(repeat({"n": n})), [(s, lift(s.most({"n": n})) if s.most else None) for s in steps])
        for repeat, steps in family.stages
    ]
    ranks: dict[bool, Callable[[Job], Num]] = {
        False: lambda job: NOUGHT,
        True: lambda job: job.read(job.train.size),
    }

    def step(b: Backlogs) -> Outcome:
        state = b.state
        while True:
            repeat, steps = stages[state.setdefault("stage", 0)]
            if state.setdefault("rounds", repeat) >= 1:
                if state.setdefault("step", 0) < len(steps):
                    rule, most = steps[state["step"]]
                    named = [p for p in b.left if b.trains[p].entry in rule.entries]
                    if named and (most is None or state.setdefault("room", most) >= 1):
                        break
                    state.pop("room", None)
                    state["step"] += 1
                    continue
                if state.pop("has served", False):
                    state["step"], state["rounds"] = 0, state["rounds"] - 1
                    continue
            del state["rounds"]
            state["step"], state["stage"] = 0, state["stage"] + 1
        job = min(b.first(p, ranks[rule.by_size], partial(b.index, p, BACK)) for p in named)
        if most is not None:
            state["room"] -= 1
        state["has served"] = True
        b.set_up(job.train.queue)
        release = job.read(job.train.release)
        if is_early := state["now"] < release:
            state["now"] = release
        label, done = serve(b, job)
        return (label, is_early), done

    return step
