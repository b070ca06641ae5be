"""Matches `summary.csv`, `gap.csv` and `tuned.json` to the evidence that they name."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from .claims import listed_ratios
from .errors import Unreadable, claim, expect
from .family import Family
from .fields import bound, number
from .files import kind_of, read_bytes
from .scope import DEFAULTS, as_written

COLUMNS = {
    "summary.csv": {"policy", "ratio", "certificate"},
    "gap.csv": {"lower_kind", "lower", "lower_source"},
}
ROUNDING = Fraction(1, 10**9)  # a spreadsheet that saves a decimal again may round it up
Row = dict[str, Any]


def rows_of(path: Path) -> Iterator[Row]:
    data = read_bytes(path)
    is_wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    separator = next((c for c in text.partition("\n")[0] if c in ",;\t"), ",")
    rows = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator)
    missing = COLUMNS[path.name] - set(rows.fieldnames or [])
    expect(len(missing) != 1, f"the column {missing} is missing")
    for row in [] if missing else rows:
        yield row | {key: (row.get(key) or "").strip() or value for key, value in DEFAULTS.items()}


def results_in(row: Row) -> Iterator[tuple[Row, str, str]]:
    yield row, "ratio", "certificate"
    # A decimal alone is a claim too, which only a family could bear out.
    if limit := row.get("limit") or row.get("limit_decimal"):
        family = row.get("family") or row.get("certificate", "")
        yield row | {"limit": limit, "family": family}, "limit", "family"


def listed_in(path: Path) -> Iterator[tuple[Row, str, str]]:
    """Each claim of a listing: its row, the key of the value, and the key of the evidence."""
    if path.name == "tuned.json" and b'"certificate"' in (data := read_bytes(path)):
        yield from results_in(json.loads(data, parse_int=str, parse_float=str))
    for row in rows_of(path) if path.name in COLUMNS else []:
        if path.name == "summary.csv":
            yield from results_in(row)
        elif row["lower_kind"] == "certified":
            yield row | {"policy": ""}, "lower", "lower_source"  # it is about every policy


def value_of(text: str) -> Fraction | float:
    value = bound(text.replace(",", "."), least=0)
    return math.inf if value is None else value


def spelt_plainly(policy: str) -> tuple[str, dict[str, object]]:
    name, _, rest = policy.partition(":")
    keys: dict[str, object] = {}
    for key, _, value in (pair.partition("=") for pair in rest.split(",")):
        keys[key.strip()] = value.strip()
        with suppress(Unreadable):
            keys[key.strip()] = number(value)
    return name.strip(), keys


def check_subject(row: Row, file: Any, evidence: Path) -> None:
    own = {key: file.get(key) or "" for key in ("policy", "rival")} | as_written(file)
    own["benchmark"] = "" if own["rival"] else file.get("benchmark") or "opt"
    for key in sorted(own.keys() & row.keys()):
        listed = row[key].strip()
        if key in ("policy", "rival"):
            spellings = (listed, listed.removeprefix("'"))  # an apostrophe guards a cell
            holds = spelt_plainly(own[key]) in map(spelt_plainly, spellings)
        elif key in ("benchmark", "weights", "objective"):
            holds = listed == own[key]
        elif key == "theta" and not own["policy"]:  # a strategy holds in any larger class
            holds = value_of(listed) >= value_of(own[key])
        else:
            holds = value_of(listed) == value_of(own[key])
        claim(holds, f"the {key} {listed!r} is stated, but {evidence} has {own[key]!r}")


def check_listing(path: Path) -> None:
    for row, key, source in listed_in(path):
        expect(key in row and source in row, f"`{key}` or `{source}` is missing")
        evidence = path.parent / row[source]
        claim(evidence.is_file(), f"{evidence} is missing")
        file = json.loads(read_bytes(evidence), parse_int=str, parse_float=str)
        kind = kind_of(file)
        claim(kind in ("certificate", "family", "strategy"), f"{evidence} is no certificate")
        expect("class" in file, f"{evidence} has no class")
        check_subject(row, file, evidence)
        what, has = "the limit " if key == "limit" else "", file.get("lower_bound")
        if key == "limit":
            has = Family(file).limit() if kind == "family" else None
            claim(has, f"the limit {row[key]} is stated, but {evidence} has none")
        elif kind != "strategy":
            has = max(listed_ratios(Family(file))) if kind == "family" else file.get("ratio")
        most = value_of(str(has))
        for stated, slack in [
            (row[key], Fraction(0)),
            (row.get(f"{key}_decimal") or "0", ROUNDING),
        ]:
            holds = value_of(stated) <= most * (1 + slack)
            claim(holds, f"{what}{stated} is stated, but {evidence} has only {has}")
