"""Searching a grid, tuning a policy, and reading what earlier runs found."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, TypedDict, Unpack

from ._calls import Call
from ._checking import load
from ._errors import FolderError
from ._evidence import Certificate, Family, Input, source_of, text_in
from ._folders import results_folder
from ._inputs import PathLike, Source, as_list, is_list, path_of
from ._numbers import Duration, Number, duration_text, fraction, text_of
from ._policies import Definitions, Policies, Policy
from ._results import Cell, Results, Trial, Tuned
from ._table import Table

#: How often a folder is read before it is taken to change too fast.
READINGS = 5


class Keys(TypedDict, total=False):
    """The keys of a config. Those up to `rival` take a list, which makes a grid."""

    policy: Policy | Iterable[Policy] | None
    queues: int | Iterable[int] | None
    gamma: Number | Iterable[Number] | None
    theta: Number | Iterable[Number] | None
    omega: Number | Iterable[Number] | None
    weights: str | Iterable[str] | None
    sigma: Number | Iterable[Number] | None
    objective: str | Iterable[str] | None
    benchmark: str | Iterable[str] | None
    rival: Policy | Iterable[Policy] | None
    time: Duration | None
    evaluations: Number | None
    max_batches: int | None
    max_count: int | None
    max_scale: Number | None
    seed: int | None
    islands: int | None
    simplify: Number | None
    checkpoint_every: Duration | None


def search(
    config: PathLike | None = None,
    *,
    out: PathLike | None = None,
    policies: Definitions | None = None,
    start: Input | None = None,
    shard: str = "0/1",
    threads: int | None = None,
    progress: bool = True,
    **keys: Unpack[Keys],
) -> Results:
    """Looks for the instances on which each policy does worst, as `pollhunt search` does.

    The keywords are the keys of a config, and override those in the TOML file `config`. These take
    a list, which makes a grid:

    - `policy`: a name such as "gated:order=spt", a dict of formulas, a function or a class
    - `queues`: the number of queues
    - `gamma`: the bound on the largest size over the smallest, or `math.inf`
    - `theta`: the bound on the setup time over the smallest size, or `math.inf`
    - `omega`: the bound on the largest weight over the smallest, by default 1
    - `weights`: what has a weight of its own, each "job" or each "queue"
    - `sigma`: the bound on one queue's setup time over another's, by default 1
    - `objective`: the cost, a weighted sum of "completion" times or of "flow" times
    - `benchmark`: what the policy's cost is divided by, "opt" or "srpt"
    - `rival`: a policy whose cost takes the place of the benchmark

    Each cell gets `time` or `evaluations`. With the latter, a `seed` gives the same certificate as
    the command. `max_batches` and `max_count` bound the batches and the jobs in each.

    With `out`, the run is saved in that folder, and the same call goes on from there. Ctrl-C saves
    the progress and raises `KeyboardInterrupt`, whose `result` has the cells so far. `policies`
    defines more names, `start` is an instance or family to begin from, and `shard` is "i/n".
    """
    known = Policies.of(policies)
    grid = _grid(config, keys, known)
    first = None if start is None else source_of(start, "start", known)
    with results_folder(out) as folder:
        arguments = {"grid": grid, "out": folder, "shard": shard, "start": first}
        return Call("search", arguments, known, is_strict=False).watched(
            lambda found: _results(found, folder, known, is_saved=out is not None),
            threads,
            progress,
        )


def tune(
    config: PathLike | None = None,
    *,
    vary: Mapping[str, tuple[Number, Number]] | str | Iterable[str],
    out: PathLike | None = None,
    policies: Definitions | None = None,
    threads: int | None = None,
    progress: bool = True,
    **keys: Unpack[Keys],
) -> Tuned:
    """Looks for the parameters of a policy that have the smallest worst case.

    `vary` gives the range of each, as `{"alpha": (0, 2)}` or "alpha=0..2". The parameters of a
    Python policy are the arguments that have a number as their default. The other keywords are
    those of `search`, for one cell. The budget is for the whole run, and defaults to 20 s.
    """
    known, ranges = Policies.of(policies), _ranges(vary)
    grid = _grid(config, keys, known)

    def trial(row: Mapping[str, Any]) -> Trial:
        values = _values(row["policy"], ranges)
        limit = row["limit"] and fraction(row["limit"])
        return Trial(values, fraction(row["ratio"]), row["evaluations"], row["is_chosen"], limit)

    def build(found: Any) -> Tuned:
        tuned = found["tuned"]
        family = load(folder / tuned["family"]) if "family" in tuned else None
        return Tuned(
            policy=tuned["policy"],
            parameters=_values(tuned["policy"], ranges),
            ratio=fraction(tuned["ratio"]),
            certificate=Certificate(text_in(folder, tuned["certificate"]), known.programs),
            family=family if isinstance(family, Family) else None,
            evaluations=tuned["evaluations"],
            trials=tuple(map(trial, found["trials"])),
            folder=None if out is None else folder,
            _table=Table(**found["table"]),
        )

    with results_folder(out) as folder:
        arguments = {"grid": grid, "out": folder, "vary": ranges}
        return Call("tune", arguments, known, is_strict=False).watched(build, threads, progress)


def open_results(
    folder: PathLike,
    *,
    policy: Policy | Iterable[Policy] | None = None,
    policies: Definitions | None = None,
    threads: int | None = None,
) -> Results:
    """Reads the results folder of a search, and rechecks each certificate and family in it.

    It writes nothing, so the search may still be running, here or on a cluster. If the folder is
    about Python policies, pass them as `policy`.
    """
    known, path = Policies.to_rerun(policy, policies), path_of(folder)
    for _ in range(READINGS):
        results = Call("open", {"folder": path}, known).watched(
            lambda found: _results(found, path, known, is_saved=True), threads, progress=False
        )
        # A running search may have replaced a file since its recheck.
        if all(cell._matches_evidence() for cell in results):
            return results
    raise FolderError(f"{folder} changed each time that it was read; try again")


def merge(
    folders: Iterable[PathLike],
    *,
    out: PathLike | None = None,
    policy: Policy | Iterable[Policy] | None = None,
    policies: Definitions | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Results:
    """Joins the results folders of shards or seeds, and keeps the worst case of each cell.

    If the folders are about Python policies, pass them as `policy`.
    """
    known, paths = Policies.to_rerun(policy, policies), list(map(path_of, as_list(folders)))
    with results_folder(out) as folder:
        return Call("merge", {"folders": paths, "out": folder}, known).watched(
            lambda found: _results(found, folder, known, is_saved=out is not None),
            threads,
            progress,
        )


def _grid(config: PathLike | None, keys: Keys, known: Policies) -> dict[str, object]:
    writers: dict[str, Callable[[Any], str]] = dict.fromkeys(["policy", "rival"], known.add)
    writers |= dict.fromkeys(["time", "checkpoint_every"], duration_text)
    texts = {
        key: list(map(writers.get(key, text_of), as_list(value)))
        for key, value in keys.items()
        if value is not None
    }
    return {"config": None if config is None else Source.of_path(config), "keys": texts}


def _results(found: Any, folder: Path, known: Policies, is_saved: bool) -> Results:
    return Results(
        cells=tuple(Cell._read(row, folder, known.programs) for row in found["cells"]),
        folder=folder if is_saved else None,
        missing=tuple(found.get("missing", ())),
        rejected=tuple(found.get("rejected", ())),
        _table=Table(**found["table"]),
    )


def _ranges(vary: Any) -> list[str]:
    if not isinstance(vary, Mapping):
        return as_list(vary)
    return [
        f"{key}=" + ("..".join(map(text_of, ends)) if is_list(ends) else text_of(ends))
        for key, ends in vary.items()
    ]


def _values(policy: str, ranges: list[str]) -> dict[str, Fraction]:
    """The varied keys in `name:key=value,…`, which a remark such as "(formula)" may follow."""
    pairs = (pair.partition("=") for pair in policy.partition(":")[2].split(","))
    values = {key: value for key, _, value in pairs}
    keys = (text.partition("=")[0].strip() for text in ranges)
    return {key: fraction(values[key].split()[0]) for key in keys}
