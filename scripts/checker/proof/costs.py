"""The online and offline costs of a family: for all large n, or exactly at one n of any size."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from math import inf

from ..errors import TooLong, Wrong, claim
from ..family import Family
from ..formulas import formula
from ..jobs import JobPolicy, OneMachine
from ..phases import WITHOUT_SETUPS, Doubling, Penalised
from ..polling import Polling
from ..server import Policy
from ..visits import VisitPolicy
from . import machines
from .fluid import fluid_cost
from .numbers import UNIT, N, Num, lift
from .periods import Machine, Run, Trace, cost_of
from .phases import phased_cost
from .record import PROOF, Undecided, Unproved
from .trains import Member, read_member

WORK = 3_000_000  # for one cost; a unit takes a few microseconds
WORK_IF_STATED = (
    12_000_000  # where the file states a limit, which pollhunt writes only from a proof
)


def finished(member: Member, machine: Callable[[Member], Machine]) -> tuple[Run, Trace]:
    """A train of constant length that is served out of order gets a second try, batch by batch."""
    signs = PROOF.signs
    try:
        run = Run(member, machine(member))
        return run, run.finish()
    except Undecided:
        PROOF.variables.clear()
        PROOF.signs = signs
        if len((singles := member.written_out()).trains) == len(member.trains):
            raise
        run = Run(singles, machine(singles))
        return run, run.finish()


def policy_cost(member: Member, policy: Policy) -> Num:
    if isinstance(policy, Doubling | Penalised):
        if member.tau(1):
            return phased_cost(member, policy)
        policy = WITHOUT_SETUPS
    if isinstance(policy, OneMachine):
        member = machines.released_at_completion(
            member, finished(member, lambda _: machines.srpt)[1]
        )
        policy = JobPolicy(policy.priority, formula("0"))

    def machine(member: Member) -> Machine:
        if isinstance(policy, JobPolicy):
            return partial(machines.job_step, policy)
        if isinstance(policy, Polling):
            return machines.polling_machine(member, policy)
        assert isinstance(policy, VisitPolicy)
        return machines.visit_machine(member, policy)

    return cost_of(finished(member, machine)[1])


def cost(family: Family, member: Member, n: Num, side: str) -> Num:
    if policy := family.policy if side == "online" else family.rival:
        found = policy_cost(member, policy)
    else:
        machine = machines.order_machine(family, n) if family.is_against_opt else machines.srpt
        found = cost_of(finished(member, lambda _: machine)[1])
    if family.scope.objective == "flow":
        found -= member.weighted_releases()
    claim(side == "online" or found > 0, "the benchmark's cost is zero, so there is no ratio")
    return found


def may_use_lemma(family: Family) -> bool:
    """Flow time may be of no higher order than what Lemma M neglects."""
    return not family.rival and family.scope.objective == "completion"


def lemma_m(member: Member) -> tuple[Num, float] | None:
    """The cost of srpt by weight without the giants, or its leading term, and an e such that some
    feasible schedule costs only O(n^e) more. None if the number of jobs does not grow.

    The lemma bounds the work done on unfinished jobs by one size. Here that holds for each weight,
    and there are no more weights than trains."""

    def degree(values: list[Num]) -> float:
        return max(x.degree() for x in values)

    growing = [train for train in member.trains if train.jobs().degree() > 0]
    if not growing:
        return None
    size = max(degree(train.ends(train.size)) for train in growing)
    giants = [train for train in member.trains if degree(train.ends(train.size)) > size]
    others = [train for train in member.trains if degree(train.ends(train.size)) <= size]
    jobs, tau = degree([train.jobs() for train in growing]), degree(member.setups)
    weights = [train.weight for train in member.trains]
    last = [degree(train.ends(train.size) + train.ends(train.release)) for train in giants]

    def excess(end: float) -> float:
        delays, setups = max(end, jobs + size), 2 * jobs + tau
        return max(delays, (delays + setups) / 2, tau, *last) + degree(weights)

    may_flow = all(weight.same(UNIT) for weight in weights) and excess(jobs) >= 2 * jobs - 1
    if may_flow and (leading := fluid_cost(others, int(jobs))) is not None:
        return leading, excess(jobs)
    machine = partial(machines.srpt, by_weight=True)
    run, trace = finished(replace(member, trains=others), lambda _: machine)
    return cost_of(trace), excess(run.state["now"].degree())


@dataclass
class Proved:
    """Costs that hold for the multiples of `modulus` from `start`."""

    start: int = 1
    modulus: int = 1
    work: int = WORK
    costs: dict[str, Num] = field(default_factory=dict)
    by_lemma: bool = False  # then the offline cost is that of no member, but is right in the limit
    cause: str | None = None  # why a cost is missing

    @contextmanager
    def part(self) -> Iterator[None]:
        """A part of the proof, which may fail without harm to the others."""
        PROOF.begin(self.modulus, self.work)
        PROOF.start = self.start
        try:
            yield
            self.start, self.modulus = PROOF.start, PROOF.modulus
        except (Unproved, TooLong) as why:
            self.cause = self.cause or str(why)
        except ZeroDivisionError:
            raise Wrong("for large n: a formula divides by zero") from None
        except Wrong as why:
            raise Wrong(f"for large n: {why}") from None

    def add(self, family: Family, side: str, found: Num) -> None:
        if side in family.formulas:
            stated = lift(family.formulas[side]({"n": N}))
            slack = family.offline_plus if side == "offline" else None
            is_near = slack is not None and (stated - found).degree() <= slack
            claim(is_near or stated.same(found), f"{side} gives {stated}, but the cost is {found}")
        self.costs[side] = found


def prove(family: Family) -> Proved:
    """Raises Wrong if large members contradict the file."""
    work = WORK_IF_STATED if "limit" in family.file else WORK
    proved, member = Proved(modulus=family.multiple_of, work=work), None
    with proved.part():
        member = read_member(family, N)
    if not member:
        return proved
    with proved.part():
        proved.add(family, "online", cost(family, member, N, "online"))
    if family.offline_plus is not None:
        return with_lemma(family, member, proved)
    online_only = replace(proved, costs=proved.costs.copy())
    with proved.part():
        proved.add(family, "offline", cost(family, member, N, "offline"))
    if "offline" in family.formulas or not (family.is_against_opt and may_use_lemma(family)):
        return proved

    def growth(proof: Proved) -> tuple[float, Fraction]:
        offline = proof.costs.get("offline")
        return (inf, Fraction(0)) if offline is None else (offline.degree(), offline.lead())

    return min(proved, with_lemma(family, member, online_only), key=growth)


def with_lemma(family: Family, member: Member, proved: Proved) -> Proved:
    """Adds the offline cost of Lemma M, if the lemma applies."""
    with proved.part():
        found, stated = lemma_m(member), family.offline_plus
        PROOF.start = proved.start  # the lemma speaks of no single member
        claim(found or stated is None, "offline_plus needs a number of jobs that grows with n")
        if found and (stated is not None or found[1] < found[0].degree()):
            proved.add(family, "offline", found[0])
            claim(stated is None or found[1] <= stated, f"offline_plus should be O(n^{found[1]:g})")
    return replace(proved, by_lemma=True)


def exact_costs(family: Family, n: int, sides: list[str], work: int) -> dict[str, Fraction]:
    """Those costs of one member that can be found with so much work. It leaves the work that is
    left in `PROOF`."""
    PROOF.begin(1, work)
    costs = {}
    with suppress(Unproved, TooLong):
        member = read_member(family, lift(n))
        for side in sides:
            costs[side] = cost(family, member, lift(n), side).at_n(n)
    return costs
