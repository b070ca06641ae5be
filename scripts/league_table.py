"""Writes the tables of docs/league.md from results/league."""

import csv
import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).parents[1]
Cell = dict[str, str]


def read(name: str) -> list[Cell]:
    with (ROOT / "results/league" / name / "summary.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def shown(cell: Cell, places: int) -> str:
    """The limit with a star, or the certified ratio if that is higher. Both round down."""
    if "inf" in (cell.get("limit"), cell.get("known_lower")):
        return "∞"
    ratio, limit = (Fraction(cell.get(key) or 0) for key in ("ratio", "limit"))
    value = Decimal(max(ratio, limit) * 10**places // 1).scaleb(-places)
    return f"{value}" + ("\\*" if limit >= ratio else "")


def table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def league() -> str:
    columns: dict[str, dict[str, str]] = {}
    for cell in read("table") + read("table-short-visits"):
        heading = f"γ = {cell['gamma']}, θ = {cell['theta']}"
        columns.setdefault(heading, {})[cell["policy"]] = shown(cell, 3)
    policies = dict.fromkeys(cell["policy"] for cell in read("matrix"))
    rows = [[f"`{name}`", *(column[name] for column in columns.values())] for name in policies]
    return table(["policy", *columns], rows)


def by_class(name: str, row: str, columns: dict[str, str]) -> str:
    """One row for each value of the key `row`, and a column for each value of the others."""
    rows: dict[str, dict[str, str]] = {}
    for cell in read(name):
        heading = ", ".join(f"{symbol} = {cell[key]}" for key, symbol in columns.items())
        label = f"`{cell[row]}`" if row == "policy" else cell[row]
        rows.setdefault(label, {})[heading] = shown(cell, 3)
    headings = list(next(iter(rows.values())))
    corner = "ω" if row == "omega" else row
    return table([corner, *headings], [[label, *own.values()] for label, own in rows.items()])


def matrix() -> str:
    crossed = [json.loads(path.read_bytes()) for path in ROOT.glob("results/league/crossed/*.json")]
    values = {(cell["policy"], cell["rival"]): shown(cell, 2) for cell in read("matrix") + crossed}
    names = list(dict.fromkeys(policy for policy, _ in values))
    rows = [
        [f"{number} `{policy}`", *(values.get((policy, rival), "") for rival in names)]
        for number, policy in enumerate(names, 1)
    ]
    return table(["policy", *(str(number + 1) for number in range(len(names)))], rows)


def main() -> None:
    page = ROOT / "docs/league.md"
    setups = by_class("unequal-setups", "policy", {"theta": "θ", "sigma": "σ"})
    weights = by_class("c-mu", "omega", {"gamma": "γ", "theta": "θ"})
    tables = iter([league(), setups, weights, matrix()])
    text = page.read_text(encoding="utf-8")
    page.write_text(re.sub(r"(?m)(^\|.*\n)+", lambda _: next(tables), text), encoding="utf-8")


if __name__ == "__main__":
    main()
