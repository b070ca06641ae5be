"""Making certificates of one's own instances, and rechecking any."""

import json
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from ._calls import Call
from ._curves import CURVE, Curve
from ._errors import InputError, warn
from ._evidence import Certificate, Family, Input, source_of, text_in
from ._folders import results_folder
from ._inputs import LogOptions, PathLike, Source, as_list, is_list
from ._numbers import (
    Bound,
    Duration,
    Number,
    duration_text,
    fraction,
    optional_bound,
    rounded_down,
    text_of,
)
from ._policies import Definitions, Policies, Policy
from ._results import Results
from ._table import Table, Tabular, frame

if TYPE_CHECKING:
    from pandas import DataFrame

#: One value of a bound, or a range such as `(1, 8)` or `"1..inf"`.
Values: TypeAlias = Number | tuple[Number, Number]


@dataclass(frozen=True)
class Verdict:
    """What the recheck of one file showed."""

    path: str
    #: "valid", "not checked", "invalid" or "unreadable".
    result: str
    valid: bool
    reason: str
    ratio: Fraction | None
    #: The limit of a family, if it is proved.
    limit: Bound | None
    #: Whether a certificate's offline cost is the least: "proved", "not claimed" or "unconfirmed".
    optimality: str | None
    _json: Mapping[str, Any] = field(repr=False, compare=False)

    @classmethod
    def _read(cls, file: Mapping[str, Any]) -> "Verdict":
        texts = {key: file[key] for key in ("path", "result", "valid", "reason", "optimality")}
        ratio = None if file["ratio"] is None else fraction(file["ratio"])
        return cls(**texts, ratio=ratio, limit=optional_bound(file["limit"]), _json=file)


@dataclass(frozen=True, repr=False)
class Verification(Tabular):
    """The verdicts of one call of `verify`. It is true if it is `valid`."""

    #: Whether the command would exit with 0. Some of a folder's files may still be unchecked.
    valid: bool
    files: tuple[Verdict, ...]
    #: How many files could not be judged, such as those of Python policies that were not given.
    not_checked: int
    #: Each reason why it is not `valid`.
    faults: tuple[str, ...]
    _table: Table

    def __bool__(self) -> bool:
        return self.valid

    def to_pandas(self) -> "DataFrame":
        """A row for each file."""
        types = dict.fromkeys(["path", "result", "reason"], "string")
        types |= {"valid": "bool", "ratio": "float64", "limit": "float64"}

        def row(file: Verdict) -> list[object]:
            numbers = map(rounded_down, (file.ratio, file.limit))
            return [file.path, file.result, file.reason, file.valid, *numbers]

        return frame(types, map(row, self.files))


def verify(
    *evidence: Input | Curve | Iterable[Input | Curve],
    policy: Policy | Iterable[Policy] | None = None,
    policies: Definitions | None = None,
    time: Duration = "10s",
    threads: int | None = None,
    progress: bool = True,
) -> Verification:
    """Rechecks certificates, families, curves, files and folders, trusting nothing in them.

    No file holds Python code, so pass a Python policy or rival as `policy`. It is rerun in exact
    fractions, with the parameters that the file states. Several are told apart by their names.
    `time` is for each claim that an offline schedule is optimal.
    """
    known = Policies.to_rerun(policy, policies)
    items = [item for given in evidence for item in as_list(given)]
    if not items:
        raise TypeError("verify needs a certificate, a family, a file or a folder")
    with ExitStack() as saved:
        sources = [
            saved.enter_context(item._source())
            if isinstance(item, Curve)
            else source_of(item, "certificate", Policies())
            for item in items
        ]
        verification = _verify(sources, known, time, threads, progress)
    if verification.valid and verification.not_checked:
        reason = next(file.reason for file in verification.files if file.result == "not checked")
        warn(f"{verification.not_checked} of {len(verification.files)} not checked: {reason}")
    return verification


def _verify(
    sources: list[Source], known: Policies, time: Duration, threads: int | None, progress: bool
) -> Verification:
    def build(answer: Any) -> Verification:
        found, faults, table = answer["found"], tuple(answer["faults"]), Table(**answer["table"])
        files = tuple(map(Verdict._read, found["files"]))
        return Verification(found["valid"], files, found["not_checked"], faults, table)

    def attempt(policies: Policies) -> Verification:
        call = Call("verify", {"sources": sources, "time": duration_text(time)}, policies)
        return call.watched(build, threads, progress)

    verification = attempt(known)
    if len(known.programs) == 1 and verification.not_checked and known.unused():
        # One policy stands for the file's whatever its name, which is what the empty name means.
        known.programs[""] = next(iter(known.programs.values()))
        verification = attempt(known)
    if (unused := known.unused()) and verification.valid:
        raise InputError(
            f"`{unused[0]}` was not rerun, since no file is about a Python policy of that name. "
            "To compare it with a built-in or formula policy, use `simulate`"
        )
    return verification


def load(
    file: PathLike | Mapping[str, Any],
    *,
    policy: Policy | Iterable[Policy] | None = None,
    policies: Definitions | None = None,
    time: Duration = "10s",
) -> Certificate | Family | Curve:
    """Reads a certificate, family or curve, and rechecks it as `verify` does. It must be valid."""
    known, source = Policies.to_rerun(policy, policies), Source.of(file, "certificate")
    text = Call("read", {"source": source}, Policies()).briefly()
    verification = _verify([Source(source.name, text=text)], known, time, None, progress=False)
    if not verification.valid:
        raise InputError(verification.faults[0])
    if json.loads(text).get("kind") == "curve":
        return Curve(json.loads(text), source.path or Path(source.name))
    if json.loads(text).get("kind") == "family":
        return Family(text, known.programs, verification.files[0]._json)
    return Certificate(text, known.programs)


def certify(
    instance: Input | Results,
    policy: Policy | None = None,
    *,
    benchmark: str | None = None,
    rival: Policy | None = None,
    theta: Values | None = None,
    gamma: Values | None = None,
    omega: Values | None = None,
    weights: str | None = None,
    sigma: Number | None = None,
    objective: str | None = None,
    queues: int | None = None,
    n: int | Iterable[int] = (),
    out: PathLike | None = None,
    policies: Definitions | None = None,
    time: Duration | None = None,
    threads: int | None = None,
    progress: bool = True,
    **log: Unpack[LogOptions],
) -> Certificate | Family | Curve:
    """Certifies your own instance, or proves the limit of your own family.

    An instance gets a `Certificate` in the smallest class that holds it. A family is an instance
    whose numbers are formulas in n. It comes back as a `Family` with a certificate in `members`
    for each `n`, by default 3, 10 and 100, and with both costs and their limit if it is proved.

    `theta`, `gamma`, `omega`, `weights` and `sigma` put a family in another class. With a range
    for one of the first three, such as `(1, 8)`, the result is a `Curve`: the family's limit as a
    formula, or the best of the families in the `Results` or the folder of a search. The other
    arguments then pick among its cells.

    The policy, benchmark, rival and objective default to those that the input names. `time` is
    for each offline schedule. With `out`, the files are saved in that folder.
    """
    known = Policies.of(policies)
    arguments: dict[str, Any] = {
        "policy": None if policy is None else known.add(policy),
        "rival": None if rival is None else known.add(rival),
        "theta": _values_text(theta),
        "gamma": _values_text(gamma),
        "omega": _values_text(omega),
        "weights": weights,
        "sigma": None if sigma is None else text_of(sigma),
        "objective": objective,
        "queues": queues,
        "benchmark": benchmark,
        "members": as_list(n),
        "time": None if time is None else duration_text(time),
    }

    def certificate(found: Any) -> Certificate:
        return Certificate(text_in(folder, found["certificate"]), known.programs)

    def build(found: Any) -> Certificate | Family | Curve:
        if "pieces" in found:
            return Curve(found, folder / CURVE)
        if "members" not in found:
            return certificate(found)
        family = Family(text_in(folder, found["family"]), known.programs, found)
        family.members = {member["n"]: certificate(member) for member in found["members"]}
        return family

    with ExitStack() as held:
        if isinstance(instance, Results):
            instance = _saved(instance, Path(held.enter_context(TemporaryDirectory()), "results"))
        arguments["source"] = source_of(instance, "instance", known, log)
        arguments["out"] = folder = held.enter_context(results_folder(out))
        return Call("certify", arguments, known, is_strict=False).watched(build, threads, progress)


def _values_text(values: Values | None) -> str | None:
    if is_list(values):
        return "..".join(map(text_of, as_list(values)))
    return None if values is None else text_of(values)


def _saved(results: Results, folder: Path) -> Path:
    """Its own folder may have been a temporary one."""
    folder.mkdir()
    for number, cell in enumerate(results.cells):
        (own := folder / f"{number:06}").mkdir()
        cell.certificate.save(own / "worst.json")
        if cell.family:
            cell.family.save(own / "family.json")
    return folder
