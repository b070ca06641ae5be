"""Reads a curve over theta, gamma or omega, and judges each piece by the family that it names."""

from __future__ import annotations

import json
import re
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from .errors import Unreadable, Wrong, claim, expect
from .family import PARAMETERS, Family, roots_around
from .fields import bound, fields, named, number, unique
from .files import read_bytes
from .formulas import BEYOND_ARITHMETIC, read_formula
from .listings import spelt_plainly
from .policies import own_code, subject
from .proof.coefficients import Varying
from .proof.numbers import lift, polynomial
from .proof.ranges import PARAMETER, Limit, prove_range
from .proof.record import PROOF, Unproved
from .proof.roots import Point
from .scope import LEAST

MOST_PIECES = 1000
OF_ONE_VALUE = ("from", "multiple_of", "checked_at", "online", "offline", "offline_plus", "limit")


class Piece(NamedTuple):
    start: Fraction
    end: Fraction | None
    limit: str
    family: str


def symbols(parameter: str, by_root: bool) -> dict[str, Any]:
    """The unknown is the parameter, or its square root if the family reads that."""
    if not by_root:
        return {parameter: PARAMETER}
    return {parameter: polynomial({0: Varying((0, 0, 1))}), f"root_{parameter}": PARAMETER}


def read_limit(text: str, names: dict[str, Any], unknown: str, start: Fraction) -> Limit:
    if text == "inf":
        return None
    expect(not BEYOND_ARITHMETIC.search(text) and "," not in text, "a limit is no closed form")
    PROOF.begin(1, 1_000_000, unknown, Point(start))
    try:
        return lift(read_formula(text, list(names), {})(names))
    except ZeroDivisionError:
        raise Unreadable("a limit divides by zero") from None
    except (Unproved, Wrong) as why:
        raise Unreadable(f"a limit is no closed form: {why}") from None


def read_piece(item: Any, parameter: str) -> Piece:
    item = fields(item, "a piece", "from to limit family")
    start, name = number(item["from"]), item["family"]
    expect(start >= LEAST[parameter], f"a piece starts below {parameter} = {LEAST[parameter]}")
    end = bound(item["to"], least=0)
    expect(end is None or start < end, "a piece's `from` is not below its `to`")
    expect(re.fullmatch(r"[^./\\][^/\\]*", name), f"{name!r:.60} is no plain file name")
    return Piece(start, end, item["limit"], name)


def read_family(path: Path, parameter: str) -> Family:
    expect(path.is_file(), f"{path} is missing")
    file = json.loads(read_bytes(path), parse_int=str, parse_float=str, object_pairs_hook=unique)
    expect(isinstance(file, dict), f"{path} is no family")
    file = {key: value for key, value in file.items() if key not in OF_ONE_VALUE}
    named(str(path), Family, file)  # it must be well formed at its own value too
    jobs = [file.get(key) for key in ("setup", "p_min", "p_max", "jobs", "offline_order")]
    return Family(file, symbols(parameter, by_root=f"root_{parameter}" in json.dumps(jobs)))


def question(family: Family, parameter: str) -> dict[str, object]:
    """What all families of a curve share."""
    file = family.file
    return {
        **{key: spelt_plainly(file.get(key, "")) for key in ("policy", "rival")},
        **{key: file.get(key) for key in ("definition", "rival_definition")},
        "benchmark": file.get("benchmark", "opt"),
        **{key: value for key, value in family.scope._asdict().items() if key != parameter},
    }


def covered(pieces: list[Piece], parameter: str) -> str:
    spans: list[tuple[Fraction, Fraction | None]] = []
    for start, end, *_ in pieces:
        spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
    return " and ".join(
        f"{parameter} > {start}" if end is None else f"{start} < {parameter} <= {end}"
        for start, end in spans
    )


def check_curve(file: Any, folder: Path) -> str:
    file = fields(file, "the curve", "format kind parameter pieces")
    is_ours = file["format"] in ("1", "2") and file["kind"] == "curve"
    expect(is_ours, "not a curve of format 1 or 2")
    parameter, items = file["parameter"], file["pieces"]
    expect(parameter in PARAMETERS, "a curve's parameter must be theta, gamma or omega")
    is_list = isinstance(items, list) and 1 <= len(items) <= MOST_PIECES
    expect(is_list, f"a curve must have from 1 to {MOST_PIECES} pieces")
    pieces = [read_piece(item, parameter) for item in items]
    is_in_order = all(a.end is not None and a.end <= b.start for a, b in pairwise(pieces))
    expect(is_in_order, "the pieces overlap or are out of order")
    names = dict.fromkeys(piece.family for piece in pieces)
    families = {name: read_family(folder / name, parameter) for name in names}
    first = families[pieces[0].family]
    shared = question(first, parameter)
    for name, family in families.items():
        for key, value in question(family, parameter).items():
            claim(value == shared[key], f"{name} and {pieces[0].family} differ in their {key}")
    if own_code in (first.policy, first.rival):
        own_code()
    for place, (start, end, text, name) in enumerate(pieces):
        by_root = f"root_{parameter}" in families[name].symbols
        unknown = f"root_{parameter}" if by_root else parameter
        if by_root:
            start, end = roots_around(start)[0], end and roots_around(end)[1]
        limit = read_limit(text, symbols(parameter, by_root), unknown, start)
        try:
            prove_range(families[name], unknown, start, end, limit)
        except Wrong as why:
            raise Wrong(f"pieces[{place}] ({name}): {why}") from None
        except Unproved as why:
            raise Unreadable(f"pieces[{place}] ({name}) is not proved: {why}") from None
    count = f"{len(pieces)} piece{'s' * (len(pieces) > 1)}"
    name = f"a curve over {parameter}{subject(first.file)}"
    return f"{name} in {count}, proved for {covered(pieces, parameter)}"
