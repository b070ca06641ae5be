"""Tries each worst case of the league's matrix on every other pair of policies.

A search sees only its own cell, and another cell's instance or family is sometimes worse. The
evidence for each entry that rises so goes to results/league/crossed.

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
MEMBER = 100  # a family is judged by its member near this n
LEAST_GAIN = Fraction(1001, 1000)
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


def worst_cases(scratch: Path) -> Iterator[tuple[Path, Path]]:
    """Each different file of the matrix, with a file that holds one instance of it."""
    seen = set()
    for number, path in enumerate(sorted(LEAGUE.glob("matrix/*/*.json"))):
        file, member = read(path), scratch / f"{number}.json"
        shape = json.dumps([file.get(key) for key in ("instance", "setup", "jobs")])
        if shape in seen:
            continue
        seen.add(shape)
        step = file.get("multiple_of", 1)
        n = -(-max(MEMBER, file.get("from", 1)) // step) * step
        if "instance" in file:
            yield path, path
        elif run("export", path, "--n", n, "--format", "json", "--out", member) is not None:
            yield path, member


def evidence(pair: Pair, sources: tuple[Path, Path], scratch: Path) -> Iterator[Path]:
    for number, source in enumerate(dict.fromkeys(sources)):
        out = scratch / f"{pair[0]}-{pair[1]}-{number}"
        run("certify", source, "--policy", pair[0], "--rival", pair[1], "--out", out)
        yield from (path for name in ("family", "worst") for path in out.glob(f"{name}.json"))


def main(scratch: Path) -> None:
    with (LEAGUE / "matrix/summary.csv").open(encoding="utf-8") as file:
        found = {
            (row["policy"], row["rival"]): max(Fraction(row["ratio"]), Fraction(row["limit"] or 0))
            for row in csv.DictReader(file)
        }
    flags = [f"--policy={policy}" for policy in dict.fromkeys(policy for policy, _ in found)]
    best: dict[Pair, tuple[Fraction, tuple[Path, Path]]] = {}
    for sources in worst_cases(scratch):
        results = json.loads(run("simulate", sources[1], "--json", *flags) or "{}").get("results", [])
        costs = {result["policy"]: Fraction(result["cost"]) for result in results}
        for pair in found if costs else []:
            candidate = (costs[pair[0]] / costs[pair[1]], sources)
            best[pair] = max(best.get(pair, candidate), candidate)
    shutil.rmtree(LEAGUE / "crossed", ignore_errors=True)
    (LEAGUE / "crossed").mkdir()
    for pair, (ratio, sources) in best.items():
        if ratio > LEAST_GAIN * found[pair]:
            path = max(evidence(pair, sources, scratch), key=lambda path: value_of(read(path)))
            shutil.copy(path, LEAGUE / f"crossed/{pair[0]}_vs-{pair[1]}.json")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
