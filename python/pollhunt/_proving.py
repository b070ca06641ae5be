"""The exact worst case for a few jobs."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._calls import Call
from ._evidence import Certificate, text_in
from ._folders import results_folder
from ._inputs import PathLike
from ._numbers import Bound, Duration, Number, bound, duration_text, rounded_down, text_of
from ._policies import Definitions, Policies, Policy
from ._table import Table, Tabular, frame

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class ProvedRow:
    """The worst case among the instances with one number of jobs."""

    jobs: int
    #: Whether `ratio` is the supremum. If the time ran out, it is only a lower bound.
    proved: bool
    ratio: Bound
    #: Whether the certificate has that very ratio. If not, instances only approach it.
    attained: bool
    certificate: Certificate


@dataclass(frozen=True, repr=False)
class Proved(Tabular):
    """A row for each number of jobs, from 1. None of them is a bound for longer instances."""

    rows: tuple[ProvedRow, ...]
    #: The folder with `proof.json`, if the run was saved.
    folder: Path | None
    #: What must be said beside the ratios, as that random routing has one seed.
    remark: str | None
    _table: Table

    def to_pandas(self) -> "DataFrame":
        """A row for each number of jobs."""
        types = {"jobs": "int64", "proved": "bool", "ratio": "float64", "attained": "bool"}
        rows = ([row.jobs, row.proved, rounded_down(row.ratio), row.attained] for row in self.rows)
        return frame(types, rows)

    def __repr__(self) -> str:
        return "\n".join(filter(None, [super().__repr__(), self.remark]))


def prove(
    policy: Policy,
    *,
    queues: int,
    jobs: int,
    gamma: Number = "inf",
    theta: Number = "inf",
    omega: Number = 1,
    weights: str = "job",
    sigma: Number = 1,
    objective: str = "completion",
    benchmark: str = "opt",
    time: Duration | None = None,
    out: PathLike | None = None,
    policies: Definitions | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Proved:
    """Proves the highest ratio over all instances of a class with 1, 2, …, `jobs` jobs.

    The policy must be built in or made of formulas, and its decisions linear in the times.
    Weights must be equal. With `out`, the proof is saved in that folder, and a later call keeps
    its rows.
    """
    known = Policies.of(policies)
    arguments = {
        "policy": known.add(policy),
        "queues": queues,
        "gamma": text_of(gamma),
        "theta": text_of(theta),
        "omega": text_of(omega),
        "weights": weights,
        "sigma": text_of(sigma),
        "objective": objective,
        "benchmark": benchmark,
        "jobs": jobs,
        "time": None if time is None else duration_text(time),
    }

    def row(found: Any) -> ProvedRow:
        certificate = Certificate(text_in(folder, found["certificate"]), known.programs)
        ratio = bound(found["ratio"])
        return ProvedRow(found["jobs"], found["proved"], ratio, found["attained"], certificate)

    def build(found: Any) -> Proved:
        saved = None if out is None else folder
        rows = tuple(map(row, found["rows"]))
        return Proved(rows, saved, found["remark"], Table(**found["table"]))

    with results_folder(out) as folder:
        call = Call("prove", arguments | {"out": folder}, known, is_strict=False)
        return call.watched(build, threads, progress)
