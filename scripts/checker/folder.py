"""Finds and judges the files of a folder. `pollhunt verify` looks at the same files."""

from __future__ import annotations

import csv
import json
import sys
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from .certificate import check, check_strategy_form
from .claims import check_family
from .errors import NotChecked, Unreadable, Wrong, expect
from .fields import unique
from .files import kind_of, read_bytes
from .listings import check_listing
from .pieces import check_curve
from .policies import read_policy

EVIDENCE = ("worst.json", "raw.json", "strategy.json", "family.json", "curve.json")
OUR_KEYS = ("benchmark", "online", "offline", "lower_bound", "ratio")
MALFORMED = (ValueError, TypeError, AttributeError, RecursionError, EOFError, zlib.error, csv.Error)
Verdict = tuple[str, str]  # a key of STATUS, and why
STATUS = {"valid": 0, "not checked": 0, "INVALID": 1, "cannot check": 2}


def files_under(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Each folder is entered once, however many links lead to it."""
    if folder.resolve() not in seen:
        seen.add(folder.resolve())
        for path in sorted(folder.iterdir()):
            yield from files_under(path, seen) if path.is_dir() else [path]


def check_json(path: Path, folder: Path | None) -> str | None:
    """None for other JSON found in a folder."""
    is_expected = folder is None or path.name in EVIDENCE
    data = read_bytes(path, named=folder is None)
    try:
        kind = kind_of(json.loads(data))
    except ValueError:
        is_hidden = folder and any(part[0] == "." for part in path.relative_to(folder).parts)
        if is_expected or not is_hidden or any(f'"{key}"'.encode() in data for key in OUR_KEYS):
            raise
        raise NotChecked("it is hidden, is no JSON, and has none of our keys") from None
    if kind is None and not is_expected:
        return None
    if kind == "later" and not (folder and is_expected):
        raise NotChecked("this script does not know its kind")
    file = json.loads(data, parse_int=str, parse_float=str, object_pairs_hook=unique)
    if kind == "strategy":
        check_strategy_form(file)
        raise NotChecked("a strategy, which only `pollhunt verify` checks")
    if kind == "family":
        return check_family(file)
    if kind == "curve":
        return check_curve(file, path.parent)
    try:
        return check(file)
    except Wrong as why:
        known = read_policy(file["policy"], file.get("definition"))
        expect(known, f"the policy is unknown, and the file contradicts itself: {why}")
        raise


def verdict_of(task: Callable[..., str | None], *arguments: object) -> Verdict | None:
    try:
        found = task(*arguments)
        return None if found is None else ("valid", found)
    except NotChecked as why:
        return "not checked", str(why)
    except Wrong as why:
        return "INVALID", str(why)
    except ZeroDivisionError:
        return "INVALID", "the policy divides by zero"
    except (Unreadable, OSError) as why:
        return "cannot check", str(why)
    except MALFORMED as why:
        return "cannot check", f"malformed file ({why})"


def verdicts_under(path: Path) -> Iterator[tuple[Path, Verdict | None]]:
    if not path.is_dir():
        yield path, verdict_of(check_json, path, None)
        return
    try:
        files = list(files_under(path, set()))
    except OSError as why:
        yield path, ("cannot check", str(why))
        return
    for file in files:
        if file.name.lower().endswith((".json", ".json.gz")):
            yield file, verdict_of(check_json, file, path)
    yield from ((file, verdict_of(check_listing, file)) for file in files)


def main(arguments: list[str], usage: str) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(usage, file=sys.stdout if arguments else sys.stderr)
        return 0 if arguments else 2
    getattr(sys, "set_int_max_str_digits", lambda _: None)(0)  # `number` has its own limit
    csv.field_size_limit(1 << 20)
    worst, tally = 0, Counter[str]()
    for path in map(Path, arguments):
        before = tally.copy()
        for file, verdict in verdicts_under(path):
            if verdict:
                result, why = verdict
                line = f"{file}: {result}{',' if result == 'valid' else ':'} {why}"
                print("".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in line))
                tally[result] += 1
                worst = max(worst, STATUS[result])
        if tally == before:
            print(f"{path}: cannot check: the folder holds no certificate")
        if (tally - before).keys() <= {"not checked"}:
            worst = 2
    if tally["not checked"]:
        print(f"{tally['valid']} of {sum(tally.values())} hold, {tally['not checked']} not checked")
    return worst
