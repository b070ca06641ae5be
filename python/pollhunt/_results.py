"""What a search or a tuning found."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._evidence import Certificate, Family, text_in
from ._numbers import (
    Bound,
    bound,
    fraction,
    nearest,
    optional_bound,
    rounded_down,
    rounded_up,
    text_of,
)
from ._programs import Program
from ._table import Table, Tabular, frame

if TYPE_CHECKING:
    from pandas import DataFrame

CELL_COLUMNS = {
    "policy": "string",
    "queues": "int64",
    "gamma": "float64",
    "theta": "float64",
    "benchmark": "string",
    "rival": "string",
    "ratio": "float64",
    "limit": "float64",
    "known_lower": "float64",
    "known_upper": "float64",
    "evaluations": "int64",
    "finished": "bool",
    "exact_ratio": "string",
    "remark": "string",
}
#: A table has each of these only if some cell is not at its default.
WIDER_DEFAULTS = {"omega": 1, "weights": "job", "sigma": 1, "objective": "completion"}


@dataclass(frozen=True)
class Cell:
    """The worst case found for one policy on one class. A bound is a `Fraction`, or `math.inf`."""

    policy: str
    queues: int
    gamma: Bound
    theta: Bound
    #: `opt` or `srpt`, or `None` with a rival.
    benchmark: str | None
    rival: str | None
    #: The ratio of `certificate`, and so a lower bound on the policy's competitive ratio.
    ratio: Fraction
    certificate: Certificate = field(repr=False)
    #: Instances on which the ratio rises further, if the search found such.
    family: Family | None = field(repr=False)
    #: The limit of `family`, if it is proved.
    limit: Bound | None
    #: If that is infinite, the formula in n that the ratio grows like.
    growth: str | None = field(repr=False)
    #: The competitive ratio is proved to lie between these.
    known_lower: Bound | None = field(repr=False)
    known_upper: Bound | None = field(repr=False)
    #: The keys whose raising would raise `ratio`.
    limited_by: tuple[str, ...] = field(repr=False)
    evaluations: int
    #: Whether the budget is spent.
    finished: bool
    #: What must be said beside the ratio, as that random routing has one seed.
    remark: str | None
    #: The bound on the largest weight over the smallest.
    omega: Bound = Fraction(1)
    #: What has a weight of its own: each `job`, or each `queue`.
    weights: str = "job"
    #: The bound on the longest setup time over the shortest.
    sigma: Bound = Fraction(1)
    #: `completion` or `flow`.
    objective: str = "completion"

    @classmethod
    def _read(cls, row: Mapping[str, Any], folder: Path, code: Mapping[str, Program]) -> "Cell":
        certificate = Certificate(text_in(folder, row["certificate"]), code)
        return cls(
            policy=row["policy"],
            queues=row["queues"],
            gamma=bound(row["gamma"]),
            theta=bound(row["theta"]),
            benchmark=row["benchmark"],
            rival=row["rival"],
            ratio=fraction(row["ratio"]),
            certificate=certificate,
            family=Family(text_in(folder, row["family"]), code, row) if row["family"] else None,
            limit=optional_bound(row["limit"]),
            growth=row["growth"],
            known_lower=optional_bound(row["known_lower"]),
            known_upper=optional_bound(row["known_upper"]),
            limited_by=tuple(row["limited_by"]),
            evaluations=row["evaluations"],
            finished=row["finished"],
            remark=row["remark"],
            **{key: getattr(certificate, key) for key in WIDER_DEFAULTS},
        )

    def _matches_evidence(self) -> bool:
        stated = self.family._file.get("limit") if self.family and self.family.proved else None
        limit = optional_bound(stated)
        return (self.certificate.ratio, limit) == (self.ratio, self.limit)

    def _columns(self) -> list[object]:
        names = [self.policy, self.queues, nearest(self.gamma), nearest(self.theta)]
        lower = map(rounded_down, (self.ratio, self.limit, self.known_lower))
        rest = [rounded_up(self.known_upper), self.evaluations, self.finished]
        return [*names, self.benchmark, self.rival, *lower, *rest, text_of(self.ratio), self.remark]


@dataclass(frozen=True, repr=False)
class Results(Tabular):
    """The cells of a grid, in its order."""

    cells: tuple[Cell, ...]
    #: The results folder, if the run was saved.
    folder: Path | None
    #: The cells of an opened or merged folder that have no result yet.
    missing: tuple[str, ...]
    #: Why each file that failed its recheck was left out.
    rejected: tuple[str, ...]
    _table: Table

    def __iter__(self) -> Iterator[Cell]:
        return iter(self.cells)

    def __len__(self) -> int:
        return len(self.cells)

    def to_pandas(self) -> "DataFrame":
        """A row for each cell. Lower bounds are rounded down, and `exact_ratio` is as "7/3"."""
        wider = {
            key: "string" if isinstance(default, str) else "float64"
            for key, default in WIDER_DEFAULTS.items()
            if any(getattr(cell, key) != default for cell in self.cells)
        }

        def row(cell: Cell) -> list[object]:
            values = (getattr(cell, key) for key in wider)
            return cell._columns() + [
                own if isinstance(own, str) else nearest(own) for own in values
            ]

        return frame(CELL_COLUMNS | wider, map(row, self.cells))


@dataclass(frozen=True)
class Trial:
    """One setting that tuning tried."""

    #: The values of the keys that were varied.
    parameters: dict[str, Fraction]
    #: The worst ratio found for it.
    ratio: Fraction
    #: The longest search that it faced.
    evaluations: int
    is_chosen: bool
    #: The highest limit of a family, if that is above its ratio.
    limit: Fraction | None


@dataclass(frozen=True, repr=False)
class Tuned(Tabular):
    """The parameters that tuning chose. Their ratio is the worst found, and not a proved bound."""

    #: The policy with those parameters, as `name:key=value,…`.
    policy: str
    parameters: dict[str, Fraction]
    ratio: Fraction
    certificate: Certificate
    #: One whose proved limit is above that ratio, if any was found.
    family: Family | None
    evaluations: int
    #: Every setting tried, in order of value.
    trials: tuple[Trial, ...]
    #: The results folder, if the run was saved.
    folder: Path | None
    _table: Table

    def to_pandas(self) -> "DataFrame":
        """A row for each trial, with a column for each key that was varied."""
        types = {"ratio": "float64", "evaluations": "int64", "is_chosen": "bool"}
        # A parameter may have the name of another column.
        keys = {key + "_" * (key in types): "float64" for key in self.parameters}

        def row(trial: Trial) -> list[object]:
            values = map(nearest, trial.parameters.values())
            return [*values, rounded_down(trial.ratio), trial.evaluations, trial.is_chosen]

        return frame(keys | types, map(row, self.trials))
