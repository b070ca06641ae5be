"""Reads a family (docs/families.md), and writes out and simulates its members."""

from __future__ import annotations

import re
from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple

from .errors import TooLong, Unreadable, Wrong, claim, expect
from .fields import fields, number, read_setups, whole
from .formulas import BEYOND_ARITHMETIC, Formula, formula, read_formula
from .model import ZERO, Batch, Instance, Run, check_feasible, cost
from .policies import BASELINE_KEYS, check_carries_over, read_known_policy, read_rival
from .proof.numbers import N, Num, lift
from .proof.record import PROOF, Unproved
from .scope import check_class, read_scope
from .server import Server, srpt

LARGEST_N = 10**18
ONCE = formula("1")
PARAMETERS = ("theta", "gamma", "omega")  # the bounds that formulas may read


class Entry(NamedTuple):
    number: int
    queue: int
    formulas: dict[str, Formula]


class Step(NamedTuple):
    entries: set[int]
    by_size: bool
    most: Formula | None  # jobs


def limit_of(online: Num, offline: Num) -> str:
    if online.degree() > offline.degree():
        return "inf"
    return str(online.lead() / offline.lead() if online.degree() == offline.degree() else 0)


def check_positive(weight: Fraction | Num, entry: int) -> None:
    if weight <= 0:
        raise Wrong(f"the weight of entry {entry} is {weight}, which is not positive")


def roots_around(value: Fraction) -> tuple[Fraction, Fraction]:
    """Two fractions that enclose the square root closely. They are equal if it is a fraction."""
    scale = value.denominator * 10**9
    low = Fraction(isqrt(int(value * scale**2)), scale)
    return low, low if low**2 == value else low + Fraction(1, scale)


class Family:
    def __init__(self, file: Any, symbols: dict[str, Num] | None = None) -> None:
        """`symbols` take the place of bounds of the class, for a proof over a range."""
        optional = f"definition {BASELINE_KEYS} p_min p_max offline_order from multiple_of"
        optional += " objective online offline offline_plus limit checked_at"
        self.file = file = fields(
            file, "the family", "format kind policy class setup jobs", optional
        )
        is_ours = file["format"] in ("1", "2", "3") and file["kind"] == "family"
        expect(is_ours, "not a family of format 1, 2 or 3")
        self.rival = read_rival(file)
        self.policy = read_known_policy(file["policy"], file.get("definition"))
        scope = read_scope(file)
        self.symbols = symbols or {}
        self.bounds: dict[str, Any] = {name: getattr(scope, name) for name in PARAMETERS}
        for name, value in list(self.bounds.items()):
            low, high = (None, None) if value is None else roots_around(value)
            self.bounds[f"root_{name}"] = low if low == high else None
        self.bounds |= self.symbols
        self.scope = scope._replace(**{name: self.bounds[name] for name in PARAMETERS})
        check_carries_over(file, self.scope)
        self.setups = read_setups(file["setup"], scope.queues, self.read_text)
        self.formulas = self.read(file, "p_min p_max online offline")
        self.is_against_opt = not self.rival and file.get("benchmark") != "srpt"
        self.entries = 0
        self.blocks = [self.read_block(item) for item in file["jobs"]]
        expect(self.blocks, "the family has no jobs")
        # The offline order: each stage is some steps, and how often they are gone through.
        self.stages = [self.read_stage(item) for item in file.get("offline_order", [])]
        self.stages += [(ONCE, [Step({entry}, False, None)]) for entry in range(self.entries)]
        self.offline_plus = self.read_offline_plus()
        exact = ["online", "offline"] if self.offline_plus is None else ["online"]
        self.exact_sides = [side for side in exact if side in file]  # stated for each member
        start, step = (whole(file.get(key, "1"), 1, LARGEST_N) for key in ("from", "multiple_of"))
        self.first, self.multiple_of = -(-start // step) * step, step
        self.checked_at = sorted({whole(n, 1, LARGEST_N) for n in file.get("checked_at", [])})

    def read_text(self, text: Any, names: str = "n") -> Formula:
        expect(isinstance(text, str), f"{text!r:.60} is no formula")
        finite = {name: value for name, value in self.bounds.items() if value is not None}
        for name in self.bounds.keys() - finite.keys():
            is_read = name in text and re.search(rf"\b{name}\b", text)
            expect(not is_read, f"a formula reads {name}, which is inf or irrational in the class")
        return read_formula(text, [*names], finite)

    def read(self, item: dict[str, Any], keys: str, names: str = "n") -> dict[str, Formula]:
        return {key: self.read_text(item[key], names) for key in keys.split() if key in item}

    def read_block(self, item: Any) -> tuple[Formula, list[Entry]]:
        """How often it is written out, and its entries."""
        is_block = "repeat" in fields(item, "a job", "", " ".join(item))
        block = (
            fields(item, "a block", "repeat jobs") if is_block else {"repeat": "1", "jobs": [item]}
        )
        entries = []
        for job in block["jobs"]:
            job = fields(job, "an entry", "queue release processing", "count weight")
            formulas = self.read(job, "release processing count weight", "ni" if is_block else "n")
            queue = whole(job["queue"], 1, self.scope.queues)
            entries.append(Entry(self.entries, queue, {"count": ONCE} | formulas))
            self.entries += 1
        expect(entries, "a block has no jobs")
        return self.read(block, "repeat")["repeat"], entries

    def read_stage(self, item: Any) -> tuple[Formula, list[Step]]:
        if not isinstance(item, dict) or "repeat" not in item:
            return ONCE, [self.read_step(item)]
        item = fields(item, "a repeated step", "repeat steps")
        expect(isinstance(item["steps"], list) and item["steps"], "a repeated step has no steps")
        return self.read(item, "repeat")["repeat"], [self.read_step(s) for s in item["steps"]]

    def read_offline_plus(self) -> Fraction | None:
        """Its exponent."""
        if "offline_plus" not in self.file:
            return None
        expect(self.is_against_opt, "offline_plus is only for the benchmark opt")
        is_completion = self.scope.objective == "completion"
        expect(is_completion, "offline_plus is only for the objective completion")
        expect("offline" in self.file, "there is an offline_plus, but no offline")
        if not (found := re.fullmatch(r"O\(n\^(-?[0-9]+(\.[0-9]+)?)\)", self.file["offline_plus"])):
            raise Unreadable("offline_plus must be written as in O(n^1.5)")
        return number(found[1])

    def read_step(self, step: Any) -> Step:
        step = step if isinstance(step, dict) else {"entries": [step]}
        step = {"by": "release", **fields(step, "a step", "entries", "by count")}
        expect(step["by"] in ("release", "size"), "a step's `by` must be release or size")
        entries = {whole(entry, 0, self.entries - 1) for entry in step["entries"]}
        return Step(entries, step["by"] == "size", self.read(step, "count").get("count"))

    def member(self, n: int, most: int) -> tuple[Instance, list[list[Batch]]]:
        """The instance, and the batches of each entry."""

        def value(formula: Formula, i: int = 0, at_most: int = 0) -> Any:
            result = formula({"n": Fraction(n), "i": Fraction(i)})
            claim(result >= 0, f"{result} is negative")
            claim(not at_most or result.denominator == 1, f"{result} is not a whole number")
            if at_most and result > at_most:
                raise TooLong(f"{result} jobs or repetitions are too many")
            return int(result) if at_most else result

        batches: list[Batch] = []
        by_entry: list[list[Batch]] = []
        for repeat, entries in self.blocks:
            written: list[list[Batch]] = [[] for _ in entries]
            for i in range(value(repeat, at_most=max((most - len(batches)) // len(entries), 1))):
                for own, (place, queue, entry) in zip(written, entries, strict=True):
                    if count := value(entry["count"], i, at_most=10**12):
                        times_of = value(entry["release"], i), value(entry["processing"], i)
                        own.append(Batch(queue, *times_of, count))
                        if "weight" in entry:
                            weight = entry["weight"]({"n": Fraction(n), "i": Fraction(i)})
                            check_positive(weight, place)
                            own[-1].weight = weight
                        batches.append(own[-1])
            by_entry += written
        claim(batches, "the member has no jobs")
        sizes = [batch.size for batch in batches]
        p_min, p_max = (
            value(self.formulas[key]) if key in self.formulas else default
            for key, default in [("p_min", min(sizes)), ("p_max", max(sizes))]
        )
        instance = Instance(self.scope.queues, [*map(value, self.setups)], p_min, p_max, batches)
        check_class(self.scope, instance)
        return instance, by_entry

    def offline_runs(
        self, n: int, instance: Instance, by_entry: list[list[Batch]], most: int
    ) -> list[Run]:
        """Follows `offline_order`, and starts each job as early as it can."""
        left = {batch: batch.count for batch in instance.batches}
        place = {batch: index for index, batch in enumerate(instance.batches)}
        runs: list[Run] = []

        def line_up(step: Step) -> list[Batch]:
            """Its batches, the first at the end."""
            named = [batch for entry in step.entries for batch in by_entry[entry] if left[batch]]
            return sorted(named, key=lambda b: (b.size * step.by_size, b.release, place[b]))[::-1]

        def serve(line: list[Batch], room: int) -> None:
            while line and room > 0:
                if count := min(left[batch := line[-1]], room):
                    last, began, jobs = runs[-1] if runs else (Batch(0, ZERO, ZERO, 0), ZERO, 0)
                    setup = ZERO if batch.queue == last.queue else instance.tau(batch.queue)
                    ready = began + jobs * last.size + setup
                    runs.append((batch, max(batch.release, ready), count))
                    left[batch], room = left[batch] - count, room - count
                if not left[batch]:
                    line.pop()

        for repeat, steps in self.stages:
            rooms = [step.most({"n": Fraction(n)}) // 1 if step.most else 2**128 for step in steps]
            lines = [line_up(step) for step in steps]
            for _ in range(repeat({"n": Fraction(n)}) // 1):
                before = len(runs)
                for line, room in zip(lines, rooms, strict=True):
                    serve(line, room)
                if len(runs) == before:
                    break
                if len(runs) > 2 * most:
                    raise TooLong("the offline order makes too many runs")
        check_feasible("offline", runs, instance)
        return runs

    def simulate(self, n: int, most: int, most_steps: int) -> tuple[dict[str, Fraction], int]:
        """Both costs of a member of at most so many batches or runs, and the steps that it took."""
        instance, by_entry = self.member(n, most)
        server, rival = (Server(instance, most, most_steps) for _ in range(2))
        self.policy(server)
        if self.rival:
            self.rival(rival)
            offline = rival.runs
        elif self.is_against_opt:
            offline = self.offline_runs(n, instance, by_entry, most)
        else:
            offline = srpt(instance)
        objective = self.scope.objective
        costs = {"online": cost(server.runs, objective), "offline": cost(offline, objective)}
        claim(costs["offline"], "the benchmark's cost is zero, so there is no ratio")
        return costs, len(instance.batches) + server.steps + max(rival.steps, len(offline))

    def ratio(self, n: int, most: int) -> Fraction:
        costs = self.simulate(n, most, 5 * most)[0]
        return costs["online"] / costs["offline"]

    def closed_form(self, key: str) -> Num:
        text = self.file[key]
        expect(not BEYOND_ARITHMETIC.search(text) and "," not in text, f"{key} is no closed form")
        PROOF.begin(modulus=1, work=1_000_000)
        try:
            form = lift(self.formulas[key]({"n": N}))
        except ZeroDivisionError:
            raise Unreadable("a closed form divides by zero") from None
        except (Unproved, Wrong) as why:
            raise Unreadable(f"{key} is no closed form: {why}") from None
        claim(form.lead() > 0, f"{key} is not positive for large n")
        return form

    def limit(self) -> str | None:
        """What the ratio of the stated costs tends to."""
        forms = [self.closed_form(key) for key in ("online", "offline") if key in self.file]
        return limit_of(*forms) if len(forms) == 2 else None
