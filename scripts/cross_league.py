"""Tries each worst case of the league's matrix on every other pair of policies.

A search sees only its own cell, and another cell's instance or family is sometimes worse. The
evidence for each entry that rises so goes to results/league/crossed. What is there already is
tried too, so no entry falls when the matrix is searched again.

usage: cross_league.py POLLHUNT
"""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

LEAGUE = Path(__file__).parents[1] / "results/league"
MEMBERS = (1000, 100, 30, 10, 3, 1)  # a family is judged by the first of these that is small enough
MOST_BYTES = 60_000
CLAIMS = {"from", "multiple_of", "online", "offline", "offline_plus", "limit", "checked_at"}
NEAR, LEAST_GAIN = Fraction(95, 100), Fraction(10001, 10000)
FINALISTS = 4
Pair = tuple[str, str]


def run(*arguments: object) -> str | None:
    """What pollhunt prints, unless the input is past one of its limits."""
    done = subprocess.run([sys.argv[1], *map(str, arguments)], capture_output=True, text=True)
    return done.stdout if done.returncode == 0 else None


def read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def value_of(file: Any) -> Fraction:
    """The limit of a family, or the ratio of a certificate."""
    return Fraction(file.get("limit") or file.get("ratio") or 0)


def short_member(family: Any, out: Path) -> bool:
    """Writes a member that is small enough to keep, whether or not the family's proof covers it."""
    bare = out.with_suffix(".family.json")
    bare.write_text(json.dumps({key: family[key] for key in family.keys() - CLAIMS}), "utf-8")
    written = (run("export", bare, "--n", n, "--format", "json") or "" for n in MEMBERS)
    text = next((text for text in written if 0 < len(text) < MOST_BYTES), "")
    return out.write_text(text, encoding="utf-8") > 0


def worst_cases(scratch: Path) -> Iterator[tuple[Path, Path]]:
    """Each different file, with a file that holds one instance of it."""
    seen = set()
    paths = [*sorted(LEAGUE.glob("matrix/*/*.json")), *sorted(scratch.glob("crossed/*.json"))]
    for number, path in enumerate(paths):
        file, member = read(path), scratch / f"{number}.json"
        shape = json.dumps([file.get(key) for key in ("instance", "setup", "jobs")])
        if shape not in seen and "instance" in file:
            yield path, path
        elif shape not in seen and short_member(file, member):
            yield path, member
        seen.add(shape)


def evidence(pair: Pair, sources: list[Path], scratch: Path) -> Iterator[Path]:
    for number, source in enumerate(dict.fromkeys(sources)):
        out = scratch / f"{pair[0]}-{pair[1]}-{number}"
        run("certify", source, "--policy", pair[0], "--rival", pair[1], "--out", out)
        yield from (path for name in ("family", "certificate") for path in out.glob(f"{name}.json"))


def main(scratch: Path) -> None:
    with (LEAGUE / "matrix/summary.csv").open(encoding="utf-8") as file:
        found = {
            (row["policy"], row["rival"]): max(Fraction(row["ratio"]), Fraction(row["limit"] or 0))
            for row in csv.DictReader(file)
        }
    (LEAGUE / "crossed").mkdir(exist_ok=True)
    shutil.copytree(LEAGUE / "crossed", scratch / "crossed")
    flags = [f"--policy={policy}" for policy in dict.fromkeys(policy for policy, _ in found)]
    tried: dict[Pair, list[tuple[Fraction, tuple[Path, Path]]]] = {pair: [] for pair in found}
    for sources in worst_cases(scratch):
        results = json.loads(run("simulate", sources[1], "--json", *flags) or "{}").get(
            "results", []
        )
        costs = {result["policy"]: Fraction(result["cost"]) for result in results}
        for pair in found if costs else []:
            tried[pair].append((costs[pair[0]] / costs[pair[1]], sources))
    for path in LEAGUE.glob("crossed/*.json"):
        path.unlink()
    for pair, ratios in tried.items():
        # A family may pass the entry only in the limit.
        near = [own for ratio, own in sorted(ratios)[-FINALISTS:] if ratio > NEAR * found[pair]]
        files = evidence(pair, [path for sources in near for path in sources], scratch)
        for value, path in sorted((value_of(read(path)), path) for path in files):
            if value > LEAST_GAIN * found[pair] and path.stat().st_size < 2 * MOST_BYTES:
                shutil.copy(path, LEAGUE / f"crossed/{pair[0]}_vs-{pair[1]}.json")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
