"""Lets a family stand in for each huge certificate in a results folder that is to be kept.

The family's `checked_at` gains a member whose ratio is at least the certificate's, so both checkers
still confirm the ratio in `summary.csv`. If no small member reaches it but the limit does, the row
states a member's ratio instead. The folder's search cannot be resumed afterwards.
"""

import csv
import json
import sys
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from checker.errors import TooLong
from checker.family import Family

HUGE = 8_000  # bytes
MOST_WORK = 5_000  # batches or runs of a member, which the checkers go through on every run


def nearest_member(text: str, ratio: Fraction) -> tuple[int, Fraction] | None:
    """The n and the ratio of a small member that reaches this ratio, or else of the best one."""
    family, members = Family(json.loads(text, parse_int=str)), list[tuple[int, Fraction]]()
    first, step = (int(family.file.get(key, 1)) for key in ("from", "multiple_of"))
    n = max(map(int, family.file.get("checked_at") or [-(-first // step) * step]))
    with suppress(TooLong):
        while len(members) < 20 and all(own < ratio for _, own in members):
            members.append((n, family.ratio(n, MOST_WORK)))
            n *= 2
    return max(members, key=lambda member: member[1], default=None)


def shrink(summary: Path) -> None:
    with summary.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    replaced = []
    for row in rows:
        certificate, family = summary.parent / row["certificate"], summary.parent / row["family"]
        ratio = Fraction(row["ratio"])
        is_passed = row["limit"] == "inf" or Fraction(row["limit"] or 0) >= ratio
        if not is_passed or certificate.stat().st_size < HUGE:
            continue
        text = family.read_text(encoding="utf-8")
        if (member := nearest_member(text, ratio)) is None:
            continue
        file, ratio = json.loads(text), min(ratio, member[1])
        file["checked_at"] = sorted({*file.get("checked_at", []), member[0]})
        family.write_text(json.dumps(file, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
        row["ratio"], row["ratio_decimal"] = str(ratio), str(ratio * 10**6 // 1 / 10**6)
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
