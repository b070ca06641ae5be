"""Reads a family (docs/families.md) and checks it."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from typing import Any

from .curves import Quotient
from .errors import TooLong, Unreadable, Wrong, claim, expect
from .fields import bound, fields, read_class, whole
from .formulas import BEYOND_ARITHMETIC, Formula, apply, read_formula
from .model import ONE, ZERO, Batch, Instance, Run, check_class, check_feasible, cost
from .policies import BASELINE_KEYS, read_known_policy, read_rival, subject
from .server import Server, srpt

MOST_BATCHES = 10_000_000  # or runs of the policy, in one member
Step = tuple[set[int], bool, Formula | None]  # the entries, whether by size, and the most jobs


class Family:
    def __init__(self, file: Any) -> None:
        optional = f"definition {BASELINE_KEYS} p_min p_max offline_order from multiple_of"
        optional += " online offline limit checked_at"
        self.file = file = fields(
            file, "the family", "format kind policy class setup jobs", optional
        )
        expect((file["format"], file["kind"]) == ("1", "family"), "not a family of format 1")
        self.rival = read_rival(file)
        self.policy = read_known_policy(file["policy"], file.get("definition"))
        self.limits = read_class(file["class"])
        self.formulas = self.read(file, "setup p_min p_max online offline")
        self.groups = [self.read_group(item) for item in file["jobs"]]
        self.entries = sum(len(entries) for _, entries in self.groups)
        self.steps = [self.read_step(step) for step in file.get("offline_order", [])]
        expect(self.groups, "the family has no jobs")

    @staticmethod
    def read(item: dict[str, Any], keys: str, names: str = "n") -> dict[str, Formula]:
        return {key: read_formula(item[key], [*names], {}) for key in keys.split() if key in item}

    def read_group(self, item: Any) -> tuple[Formula, list[tuple[int, dict[str, Formula]]]]:
        """How often it is written out, and the queue and formulas of each entry."""
        is_block = "repeat" in fields(item, "a job", "", " ".join(item))
        block = (
            fields(item, "a block", "repeat jobs") if is_block else {"repeat": "1", "jobs": [item]}
        )
        entries = []
        for job in block["jobs"]:
            job = {"count": "1", **fields(job, "an entry", "queue release processing", "count")}
            formulas = self.read(job, "release processing count", "ni" if is_block else "n")
            entries.append((whole(job["queue"], 1, self.limits[0]), formulas))
        expect(entries, "a block has no jobs")
        return self.read(block, "repeat")["repeat"], entries

    def read_step(self, step: Any) -> Step:
        step = step if isinstance(step, dict) else {"entries": [step]}
        step = {"by": "release", **fields(step, "a step", "entries", "by count")}
        expect(step["by"] in ("release", "size"), "a step's `by` must be release or size")
        entries = {whole(entry, 0, self.entries - 1) for entry in step["entries"]}
        return entries, step["by"] == "size", self.read(step, "count").get("count")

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
        for repeat, entries in self.groups:
            written: list[list[Batch]] = [[] for _ in entries]
            for i in range(value(repeat, at_most=max((most - len(batches)) // len(entries), 1))):
                for own, (queue, entry) in zip(written, entries, strict=True):
                    if count := value(entry["count"], i, at_most=10**12):
                        times_of = value(entry["release"], i), value(entry["processing"], i)
                        own.append(Batch(queue, *times_of, count))
                        batches.append(own[-1])
            by_entry += written
        claim(batches, "the member has no jobs")
        sizes = [batch.size for batch in batches]
        p_min, p_max = (
            value(self.formulas[key]) if key in self.formulas else default
            for key, default in [("p_min", min(sizes)), ("p_max", max(sizes))]
        )
        instance = Instance(self.limits[0], value(self.formulas["setup"]), p_min, p_max, batches)
        check_class(instance, *self.limits)
        return instance, by_entry

    def offline_runs(self, n: int, instance: Instance, by_entry: list[list[Batch]]) -> list[Run]:
        """Follows `offline_order`, and starts each job as early as it can."""
        left = {batch: batch.count for batch in instance.batches}
        place = {batch: index for index, batch in enumerate(instance.batches)}
        leftovers: list[Step] = [({entry}, False, None) for entry in range(self.entries)]
        runs: list[Run] = []
        free, at = ZERO, 0
        for entries, by_size, most in self.steps + leftovers:
            room = most({"n": Fraction(n)}) // 1 if most else 2**64
            named = [batch for entry in entries for batch in by_entry[entry] if left[batch]]
            for batch in sorted(named, key=lambda b: (b.size * by_size, b.release, place[b])):
                if (count := min(left[batch], room)) > 0:
                    start = max(batch.release, free + instance.tau * (batch.queue != at))
                    runs.append((batch, start, count))
                    left[batch], room = left[batch] - count, room - count
                    free, at = start + count * batch.size, batch.queue
        check_feasible("offline", runs, instance, instance.tau)
        return runs

    def check_member(self, n: int, most: int = MOST_BATCHES) -> tuple[Fraction, int]:
        """Its ratio, and its batches or a policy's steps, whichever are most."""
        try:
            instance, by_entry = self.member(n, most)
            server, rival = (Server(instance, most, most_steps=5 * most) for _ in range(2))
            self.policy(server)
            if self.rival:
                self.rival(rival)
                offline = rival.runs
            elif self.file.get("benchmark") == "srpt":
                offline = srpt(instance)
            else:
                offline = self.offline_runs(n, instance, by_entry)
            costs = {"online": cost(server.runs), "offline": cost(offline)}
            for key in (key for key in costs if key in self.formulas):
                stated = self.formulas[key]({"n": Fraction(n)})
                claim(stated == costs[key], f"{key} gives {stated}, but the cost is {costs[key]}")
            claim(costs["offline"], "the benchmark's cost is zero, so there is no ratio")
        except ZeroDivisionError:
            raise Wrong(f"at n = {n}: a formula divides by zero") from None
        except TooLong:
            raise TooLong(f"at n = {n}: the member is too large to check") from None
        except Wrong as why:
            raise Wrong(f"at n = {n}: {why}") from None
        return costs["online"] / costs["offline"], max(
            len(instance.batches), server.steps, rival.steps
        )

    def closed_form(self, key: str) -> tuple[Fraction, int, int]:
        """The factor and power of n that a cost comes to equal, and its coefficients less one."""
        text = self.file[key]
        expect(not BEYOND_ARITHMETIC.search(text) and "," not in text, f"{key} is no closed form")
        form = apply(
            "+", self.formulas[key]({"n": Quotient([ZERO, ONE], [ONE])}), Quotient([ZERO], [ONE])
        )
        top, bottom = ([power for power, x in enumerate(p) if x] for p in (form.top, form.bottom))
        claim(
            top and form.top[top[-1]] * form.bottom[bottom[-1]] > 0,
            f"{key} is not positive for large n",
        )
        span = top[-1] - top[0] + bottom[-1] - bottom[0]
        return form.top[top[-1]] / form.bottom[bottom[-1]], top[-1] - bottom[-1], span

    def limit(self) -> str | None:
        if not self.formulas.keys() >= {"online", "offline"}:
            return None
        (a, power_a, _), (b, power_b, _) = self.closed_form("online"), self.closed_form("offline")
        return "inf" if power_a > power_b else str(a / b if power_a == power_b else 0)

    def check(self) -> dict[int, Fraction]:
        """The ratio at the file's own n, at more of the first n than a formula has coefficients,
        and at tenfold n from there, until the members grow long."""
        file, limit = self.file, self.limit()
        if "limit" in file:
            stated = bound(file["limit"], least=0)
            claim(limit == ("inf" if stated is None else str(stated)), f"limit should be {limit}")
        start, step = (whole(file.get(key, "1"), 1, 10**18) for key in ("from", "multiple_of"))
        members = {whole(n, 1, 10**18) for n in file.get("checked_at", [])}
        spans = [self.closed_form(key)[2] for key in ("online", "offline") if key in file]
        is_within = all(n >= start and n % step == 0 for n in members)
        claim(is_within or not spans, "checked_at has an n that `from` or `multiple_of` rules out")
        first = -(-start // step)
        members |= {step * (first + j) for j in range(max(spans) + 3 if spans else not members)}
        found = {n: self.check_member(n) for n in sorted(members)}
        with suppress(TooLong):
            while spans and (n := max(found)) < 10**12 and found[n][1] < 500:
                found[10 * n] = self.check_member(10 * n, most=50_000)
        return {n: ratio for n, (ratio, _) in found.items()}


def check_family(file: Any) -> str:
    family = Family(file)
    try:
        members = family.check()
    except TooLong as why:
        raise Unreadable(str(why)) from None
    checked = f"checked at {len(members)} values of n up to {max(members)}"
    limit = family.limit()
    return f"a family{subject(family.file)} with " + (
        f"the limit {limit}: {checked}, not proved" if limit else f"no stated limit: {checked}"
    )
