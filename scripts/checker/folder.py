"""Finds and judges the files of a folder. `pollhunt verify` looks at the same files."""

from __future__ import annotations

import csv
import gzip
import io
import json
import sys
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .certificate import check, check_strategy_form
from .claims import check_family, listed_ratios
from .errors import NotChecked, Unreadable, Wrong, claim, expect
from .family import Family
from .fields import bound, number, unique
from .policies import read_policy

EVIDENCE = ("worst.json", "raw.json", "strategy.json", "family.json")
OUR_KEYS = ("benchmark", "online", "offline", "lower_bound", "ratio")
LISTINGS = {  # the columns that tell a row's kind, its ratio and its evidence
    "summary.csv": ("policy", "ratio", "certificate"),
    "gap.csv": ("lower_kind", "lower", "lower_source"),
}
MALFORMED = (ValueError, TypeError, AttributeError, RecursionError, EOFError, zlib.error, csv.Error)
Verdict = tuple[str, str]  # a key of STATUS, and why
STATUS = {"valid": 0, "not checked": 0, "INVALID": 1, "cannot check": 2}


def files_under(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Each folder is entered once, however many links lead to it."""
    if folder.resolve() not in seen:
        seen.add(folder.resolve())
        for path in sorted(folder.iterdir()):
            yield from files_under(path, seen) if path.is_dir() else [path]


def read_bytes(path: Path, named: bool = False) -> bytes:
    expect(named or path.is_file(), "a broken link, or no regular file")
    data = path.read_bytes()
    return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data


def kind_of(file: Any) -> str | None:
    """What a JSON file looks like, whether or not it is well formed."""
    file = file[0] if isinstance(file, list) and file else file
    keys = {key.lower(): value for key, value in file.items()} if isinstance(file, dict) else {}

    def has(names: str) -> bool:
        return not keys.keys().isdisjoint(names.split())

    kind = keys.get("kind")
    if kind == "family" or (kind is None and has("jobs") and has("policy") and has("class")):
        return "family"
    has_nodes = has("nodes") and has("lower_bound benchmark p_min")
    if kind == "strategy" or has_nodes or (has("lower_bound") and has("class format")):
        return "strategy"
    if isinstance(kind, str) and kind != "certificate" and has("format") and not has("instance"):
        return "later"
    is_ours = has("instance online offline") or (has("format class") and has("policy ratio"))
    return "certificate" if is_ours else None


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
    try:
        return check(file)
    except Wrong as why:
        known = read_policy(file["policy"], file.get("definition"))
        expect(known, f"the policy is unknown, and the file contradicts itself: {why}")
        raise


def listed_in(path: Path) -> Iterator[tuple[str, str, str]]:
    """What a listing states: "ratio" or "limit", the value, and the file that is to prove it."""
    if path.name == "tuned.json" and b'"certificate"' in (data := read_bytes(path)):
        tuned = json.loads(data, parse_int=str, parse_float=str)
        yield "ratio", tuned.get("ratio"), tuned.get("certificate")
    if path.name in LISTINGS:
        kind, ratio, evidence = columns = LISTINGS[path.name]
        data = read_bytes(path)
        is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
        separator = next((c for c in text.partition("\n")[0] if c in ",;\t"), ",")
        rows = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator)
        missing = set(columns) - set(rows.fieldnames or [])
        expect(len(missing) != 1, f"the column {missing} is missing")
        for row in [] if missing else rows:
            if path.name == "summary.csv" or row[kind] == "certified":
                yield "ratio", row[ratio], row[evidence]
                if row.get("limit") and "family" in row:
                    yield "limit", row["limit"], row["family"]


def check_listing(path: Path) -> None:
    for what, stated, name in listed_in(path):
        evidence = path.parent / name
        claim(evidence.is_file(), f"{evidence} is missing")
        file = json.loads(read_bytes(evidence), parse_int=str, parse_float=str)
        claim(kind_of(file), f"{evidence} is no certificate or strategy")
        family = Family(file) if kind_of(file) == "family" else None
        if what == "limit":
            limit = family.limit() if family else None
            claim(limit, f"the limit {stated} is stated, but {evidence} has none")
            has, wanted = bound(limit, least=0), bound(stated, least=0)
            holds = has is None or (wanted is not None and wanted <= has)
            claim(holds, f"the limit {stated} is stated, but {evidence} has only {limit}")
            continue
        ratio = file.get("ratio", file.get("lower_bound"))
        proved = max(listed_ratios(family)) if family else number(ratio)
        claim(number(stated) <= proved, f"{stated} is stated, but {evidence} has only {proved}")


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
                worst = max(worst, 2 if (result, file) == ("not checked", path) else STATUS[result])
        if tally == before:
            print(f"{path}: cannot check: the folder holds no certificate")
            worst = 2
    if tally["not checked"]:
        print(f"{tally['valid']} of {sum(tally.values())} hold, {tally['not checked']} not checked")
    return worst
