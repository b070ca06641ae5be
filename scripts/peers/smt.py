"""Times `pollhunt prove` beside the SMT solver Z3, each on one thread.

`prove` finds the ratio for each number of jobs up to n, and its time includes starting the process
and writing the proof. Z3 is asked only about exactly n jobs, all of a size above zero, in two ways.
It must find the ratio by maximising, and it must confirm a ratio that it is told.
"""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from statistics import median
from typing import Any

import z3

Term = Any
REPEATS = 5


@dataclass(frozen=True)
class Job:
    release: Term
    size: Term
    is_in_second_queue: Term


#: Whether the job at the first index goes before the one at the second, if both wait.
Rule = Callable[[list[Job], int, int, Term], Term]


def spt(jobs: list[Job], first: int, second: int, _at_second_queue: Term) -> Term:
    ours, theirs = jobs[first].size, jobs[second].size
    return ours <= theirs if first < second else ours < theirs


def exhaustive(jobs: list[Job], first: int, second: int, at_second_queue: Term) -> Term:
    """With two queues: the oldest job of the server's queue, or else the oldest of the other."""
    ours, theirs = (jobs[index].is_in_second_queue == at_second_queue for index in (first, second))
    return z3.Or(ours, z3.Not(theirs)) if first < second else z3.And(ours, z3.Not(theirs))


#: A policy, its rule, γ and θ.
Cell = tuple[str, Rule, int, int]
CELLS: list[Cell] = [("exhaustive", exhaustive, 2, 4), ("spt", spt, 4, 1)]


def online_cost(jobs: list[Job], setup: Term, goes_before: Rule) -> Term:
    indices = range(len(jobs))
    clock, cost, at_second_queue = z3.RealVal(0), z3.RealVal(0), z3.BoolVal(False)
    is_done = [z3.BoolVal(False) for _ in jobs]
    for step in indices:
        oldest = jobs[-1].release
        for job, done in reversed(list(zip(jobs, is_done, strict=True))):
            oldest = z3.If(done, oldest, job.release)
        now = z3.If(oldest > clock, oldest, clock)
        waits = [z3.And(z3.Not(is_done[j]), jobs[j].release <= now) for j in indices]
        size, goes_to_second = z3.RealVal(0), z3.BoolVal(False)
        for j in indices:
            others = (i for i in indices if i != j)
            wins = [z3.Implies(waits[i], goes_before(jobs, j, i, at_second_queue)) for i in others]
            is_picked = z3.And(waits[j], *wins)
            size = z3.If(is_picked, jobs[j].size, size)
            goes_to_second = z3.If(is_picked, jobs[j].is_in_second_queue, goes_to_second)
            is_done[j] = z3.Or(is_done[j], is_picked)
        change = z3.If(goes_to_second == at_second_queue, 0, setup) if step else setup
        clock, at_second_queue = now + change + size, goes_to_second
        cost += clock
    return cost


def encode(solver: Term, cell: Cell, count: int, p_min: Term) -> tuple[Term, Term]:
    """Adds an instance and an offline schedule to `solver`, and returns the two costs."""
    _, rule, gamma, theta = cell
    setup = z3.Real("setup")
    jobs = [Job(z3.Real(f"r{j}"), z3.Real(f"p{j}"), z3.Bool(f"q{j}")) for j in range(count)]
    ends = [z3.Real(f"c{j}") for j in range(count)]
    solver.add(setup >= 0, setup <= theta * p_min, jobs[0].release >= 0)
    if rule is spt:
        solver.add(z3.Not(jobs[0].is_in_second_queue))  # it treats the queues alike
    for j, job in enumerate(jobs):
        solver.add(job.size >= p_min, job.size <= gamma * p_min)
        solver.add(ends[j] >= job.release + job.size, ends[j] >= setup + job.size)
        for i, earlier in enumerate(jobs[:j]):
            between = z3.If(earlier.is_in_second_queue == job.is_in_second_queue, 0, setup)
            after = ends[j] >= ends[i] + between + job.size
            before = ends[i] >= ends[j] + between + earlier.size
            solver.add(earlier.release <= job.release, z3.Or(after, before))
    return online_cost(jobs, setup, rule), z3.Sum(ends)


def find(cell: Cell, count: int, ratio: Fraction, limit: float) -> bool | None:
    """Whether the highest online cost at an offline cost of 1 is `ratio`; None past the limit."""
    solver, p_min = z3.Optimize(), z3.Real("p_min")
    solver.set("timeout", int(1000 * limit))
    online, offline = encode(solver, cell, count, p_min)
    solver.add(p_min > 0, offline == 1)
    highest = solver.maximize(online)
    if solver.check() != z3.sat:
        return None
    _infinite, finite, _infinitesimal = highest.upper_values()
    return Fraction(str(finite)) == ratio


def confirm(cell: Cell, count: int, ratio: Fraction, limit: float) -> bool | None:
    """Whether no instance has a ratio above `ratio`; None past the limit."""
    solver = z3.SolverFor("QF_LRA")
    solver.set("timeout", int(1000 * limit))
    online, offline = encode(solver, cell, count, 1)
    solver.add(ratio.denominator * online > ratio.numerator * offline)
    return {"unsat": True, "sat": False}.get(str(solver.check()))


def prove(binary: str, policy: str, gamma: int, theta: int, count: int) -> tuple[Fraction, float]:
    with tempfile.TemporaryDirectory() as out:
        flags = f"--policy {policy} --queues 2 --gamma {gamma} --theta {theta} --jobs {count}"
        command = [binary, "prove", *flags.split(), "--threads", "1", "--json", "--out", out]
        began = time.monotonic()
        output = subprocess.run(command, check=True, capture_output=True).stdout
        return Fraction(json.loads(output)["rows"][-1]["ratio"]), time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pollhunt", required=True, help="the release binary")
    parser.add_argument("--jobs", type=int, nargs="+", default=[4, 5])
    parser.add_argument("--time", type=float, default=60, help="Z3's seconds for each question")
    options = parser.parse_args()
    print("| policy | jobs | ratio | `prove` | Z3 finds it | factor | Z3 confirms it | factor |")
    print("|---" * 8 + "|")
    for cell in CELLS:
        policy, _, gamma, theta = cell
        for count in options.jobs:
            runs = [prove(options.pollhunt, policy, gamma, theta, count) for _ in range(REPEATS)]
            ratio, ours = runs[0][0], median(seconds for _, seconds in runs)
            row = f"| `{policy}` | {count} | {ratio} | {ours:.3f} s |"
            for question in (find, confirm):
                began = time.monotonic()
                agrees = question(cell, count, ratio, options.time)
                theirs = time.monotonic() - began
                if agrees is False:
                    raise SystemExit(f"Z3 and pollhunt disagree on {policy} with {count} jobs")
                over = "" if agrees else "over "
                row += f" {over}{theirs:.2f} s | {over}{theirs / ours:.0f} |"
            print(row, flush=True)


if __name__ == "__main__":
    main()
