"""Lets a family stand in for each huge certificate in a results folder that is to be kept.

The family's `checked_at` gains a member whose ratio is at least the certificate's, so both checkers
still confirm the ratio in `summary.csv`. The folder's search cannot be resumed afterwards.
"""

import csv
import json
import re
import sys
from fractions import Fraction
from pathlib import Path

from checker.errors import TooLong
from checker.family import Family

HUGE = 20_000  # bytes
MOST_WORK = 50_000  # batches or runs of a member, which the checkers go through on every run


def member_reaching(text: str, ratio: Fraction) -> int | None:
    """An n whose member has at least this ratio, unless it would be too large."""
    family = Family(json.loads(text, parse_int=str))
    n = max(map(int, family.file["checked_at"]))
    try:
        while family.ratio(n, MOST_WORK) < ratio:
            n *= 2
    except TooLong:
        return None
    return n


def shrink(summary: Path) -> None:
    with summary.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    replaced = []
    for row in rows:
        certificate, family = summary.parent / row["certificate"], summary.parent / row["family"]
        if not row["family"] or certificate.stat().st_size < HUGE:
            continue
        text = family.read_text(encoding="utf-8")
        if (n := member_reaching(text, Fraction(row["ratio"]))) is None:
            continue
        if n not in json.loads(text)["checked_at"]:
            text = re.sub(r'("checked_at": \[[^]]*\d)', rf"\1,\n    {n}", text)
            family.write_text(text, encoding="utf-8")
        row["certificate"] = row["family"]
        replaced.append(certificate)
    if replaced:
        with summary.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    for certificate in replaced:
        certificate.unlink()


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: keep_families.py FOLDER")
    for summary in Path(sys.argv[1]).glob("**/summary.csv"):
        shrink(summary)


if __name__ == "__main__":
    main()
