"""One schedule of one instance: a policy's, or the best."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from ._calls import Call
from ._evidence import Input, source_of
from ._inputs import LogOptions
from ._numbers import Duration, duration_text, fraction, nearest
from ._policies import Definitions, Policies, Policy
from ._table import frame

if TYPE_CHECKING:
    from pandas import DataFrame


class Run(NamedTuple):
    """Jobs of one batch that are served back to back."""

    #: The batch's place in the instance's `jobs`, from 0.
    batch: int
    start: Fraction
    count: int  # type: ignore[assignment]


class _Runs:
    runs: tuple[Run, ...]

    def to_pandas(self) -> "DataFrame":
        """A row for each run."""
        types = {"batch": "int64", "start": "float64", "count": "int64"}
        return frame(types, ((run.batch, nearest(run.start), run.count) for run in self.runs))


@dataclass(frozen=True)
class Schedule(_Runs):
    """What a policy did on an instance."""

    policy: str
    #: The weighted sum of completion times, or of flow times if that is the `objective`.
    cost: Fraction
    setups: int
    runs: tuple[Run, ...] = field(repr=False)
    objective: str = "completion"


@dataclass(frozen=True)
class Solution(_Runs):
    """The best offline schedule found."""

    cost: Fraction
    #: No schedule is cheaper than this.
    lower_bound: Fraction
    #: Whether `cost` is proved to be the least.
    optimal: bool
    #: There are none for `srpt`, which interrupts jobs.
    runs: tuple[Run, ...] = field(repr=False)
    objective: str = "completion"


def _runs(found: Mapping[str, Any]) -> tuple[Run, ...]:
    return tuple(Run(run["batch"], fraction(run["start"]), run["count"]) for run in found["runs"])


def simulate(
    instance: Input,
    policy: Policy,
    *,
    objective: str | None = None,
    policies: Definitions | None = None,
    **log: Unpack[LogOptions],
) -> Schedule:
    """Runs a policy on an instance, in exact fractions.

    `instance` is a dict, a certificate, or the path of an instance, certificate or job log.
    `policy` is a name such as "gated:order=spt", a dict of formulas, a function or a class.
    `objective` is "completion" or "flow", by default a certificate's or else the first.
    `policies` defines more names. The other keywords are the flags for a job log, such as `setup`.

    >>> job = {"queue": 1, "release": 0, "processing": "1/2"}
    >>> simulate({"queues": 1, "setup": 1, "jobs": [job]}, "fcfs").cost
    Fraction(3, 2)
    """
    known = Policies.of(policies)
    name = known.add(policy)
    arguments = {"source": source_of(instance, "instance", known, log), "policy": name}
    found = Call("simulate", arguments | {"objective": objective}, known).briefly()
    cost, setups = fraction(found["cost"]), int(fraction(found["setups"]))
    return Schedule(found["policy"], cost, setups, _runs(found), found["objective"])


def solve(
    instance: Input,
    benchmark: str = "opt",
    *,
    objective: str | None = None,
    time: Duration = "60s",
    memory: int = 1024,
    threads: int | None = None,
    progress: bool = True,
    **log: Unpack[LogOptions],
) -> Solution:
    """Computes a benchmark: `opt`, the best offline schedule, or preemptive `srpt` with no setups.

    When `time` runs out, the result has the best schedule found and a lower bound, and is not
    `optimal`. The solver's tables take up to `memory` megabytes. `objective` is as for `simulate`.
    """

    def build(found: Any) -> Solution:
        cost, least = fraction(found["cost"]), fraction(found["lower_bound"])
        return Solution(cost, least, found["optimal"], _runs(found), found["objective"])

    source = source_of(instance, "instance", Policies(), log)
    arguments = {
        "source": source,
        "benchmark": benchmark,
        "objective": objective,
        "megabytes": memory,
    }
    call = Call("solve", arguments | {"time": duration_text(time)}, Policies())
    return call.watched(build, threads, progress)
