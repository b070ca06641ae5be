#!/usr/bin/env python3
"""Runs `pollhunt solve` and OR-Tools CP-SAT on the same instances, and prints a Markdown table.

    cp_sat.py --pollhunt target/release/pollhunt --time 30 --workers 2 instances/*.json
    cp_sat.py --pollhunt target/release/pollhunt --draw 20 30 40

Instances may have weights, and a setup time for each queue. `--draw` makes seeded ones with so
many jobs in four queues: sizes 1 to 100, weights 1 to 10, and releases spread over half or all
of the expected work, each with a setup of 25 and with setups of 5, 15, 30 and 50.

The two run one after the other with the same time limit. pollhunt uses one thread, and its wall
time includes starting the process and reading the file. CP-SAT's excludes building the model.

CP-SAT is given `--workers` threads, its default parameters, a fixed seed, no starting schedule,
and this model, in whole ticks:

- one interval for each job, from its release (and the first setup) to the latest useful end;
- a no-overlap constraint over all the intervals;
- for each pair of jobs in different queues, a literal for their order that keeps the later one's
  setup between them, which is exact because a setup depends only on the queue that it is for;
- release order among jobs with the same queue, size and weight, which removes their symmetry;
- the weighted sum of completion times to minimise.

It exits with status 1 if either solver's lower bound is above the other's cost, and with status
2 on bad input.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

from ortools.sat.python import cp_model

MOST_JOBS = 1_000
# CP-SAT reports its bound as a float, which is exact up to here.
LARGEST_COST = 2**53


@dataclass(frozen=True, order=True)
class Job:
    release: int
    size: int
    queue: int
    weight: int
    setup: int


@dataclass(frozen=True)
class Instance:
    """Times and weights are whole, and the jobs in order of release."""

    parts_per_cost: int
    jobs: list[Job]

    def horizon(self) -> int:
        """No schedule without needless waiting ends after this."""
        return self.jobs[-1].release + sum(job.setup + job.size for job in self.jobs)


@dataclass(frozen=True)
class Outcome:
    seconds: float
    cost: Fraction | None
    bound: Fraction
    proved: bool

    def contradicts(self, other: "Outcome") -> bool:
        return other.cost is not None and self.bound > other.cost

    def cells(self) -> list[str]:
        cost = "none" if self.cost is None else str(self.cost)
        return [f"{self.seconds:.3f}", cost, "proved" if self.proved else str(self.bound)]


def read_instance(path: Path) -> Instance:
    """Reads an instance or a certificate, with each batch written out."""
    data = json.loads(path.read_bytes(), parse_float=Fraction)
    data = data.get("instance", data)
    batches = data["jobs"]
    if sum(int(batch.get("count", 1)) for batch in batches) > MOST_JOBS:
        raise ValueError(f"the CP-SAT model is limited to {MOST_JOBS} jobs")
    setup, queues = data["setup"], int(data["queues"])
    setups = setup if isinstance(setup, list) else [setup] * queues
    times = [*setups, *(batch[key] for batch in batches for key in ("release", "processing"))]
    weights = [Fraction(batch.get("weight", 1)) for batch in batches]
    per_weight = math.lcm(*(weight.denominator for weight in weights))
    per_unit = math.lcm(*(Fraction(value).denominator for value in times))

    def ticks(value: str | int | Fraction) -> int:
        return int(Fraction(value) * per_unit)

    jobs = [
        Job(
            release=ticks(batch["release"]),
            size=ticks(batch["processing"]),
            queue=int(batch["queue"]),
            weight=int(weight * per_weight),
            setup=ticks(setups[int(batch["queue"]) - 1]),
        )
        for batch, weight in zip(batches, weights, strict=True)
        for _ in range(int(batch.get("count", 1)))
    ]
    if not jobs:
        raise ValueError("the list of jobs is empty")
    instance = Instance(per_unit * per_weight, sorted(jobs))
    if instance.horizon() * sum(job.weight for job in jobs) > LARGEST_COST:
        raise ValueError("its costs in whole ticks are too large for CP-SAT")
    return instance


def draw(folder: Path, count: int) -> list[Path]:
    """Writes the instances of `count` jobs that `--draw` stands for."""
    paths = []
    spreads = {"busy": 25 * count, "spread": 50 * count}
    setups = {"equal": [25] * 4, "unequal": [5, 15, 30, 50]}
    for spread, kind in product(spreads, setups):
        pick = random.Random(count).randint
        jobs = [
            {
                "queue": pick(1, 4),
                "release": pick(0, spreads[spread]),
                "processing": pick(1, 100),
                "weight": pick(1, 10),
            }
            for _ in range(count)
        ]
        paths.append(folder / f"w{count}-{spread}-{kind}.json")
        paths[-1].write_text(json.dumps({"queues": 4, "setup": setups[kind], "jobs": jobs}))
    return paths


def build_model(instance: Instance) -> cp_model.CpModel:
    model = cp_model.CpModel()
    jobs, horizon = instance.jobs, instance.horizon()
    starts = [
        model.new_int_var(max(job.release, job.setup), horizon - job.size, "") for job in jobs
    ]
    placed = list(zip(jobs, starts, strict=True))
    model.add_no_overlap(
        [model.new_fixed_size_interval_var(start, job.size, "") for job, start in placed]
    )
    for (one, one_start), (other, other_start) in combinations(placed, 2):
        if (one.queue, one.size, one.weight) == (other.queue, other.size, other.weight):
            model.add(one_start + one.size <= other_start)
        elif one.queue != other.queue and one.setup + other.setup > 0:
            in_order = model.new_bool_var("")
            model.add(one_start + one.size + other.setup <= other_start).only_enforce_if(in_order)
            model.add(other_start + other.size + one.setup <= one_start).only_enforce_if(~in_order)
    model.minimize(sum(job.weight * (start + job.size) for job, start in placed))
    return model


def run_cp_sat(instance: Instance, seconds: float, workers: int) -> Outcome:
    model = build_model(instance)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = 1
    began = time.perf_counter()
    status = solver.solve(model)
    took = time.perf_counter() - began
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise ValueError(f"CP-SAT calls the model {solver.status_name(status)}")
    unit = instance.parts_per_cost
    cost = None if status == cp_model.UNKNOWN else Fraction(round(solver.objective_value), unit)
    bound = Fraction(round(solver.best_objective_bound), unit)
    return Outcome(took, cost, bound, status == cp_model.OPTIMAL)


def run_pollhunt(binary: str, path: Path, seconds: float) -> Outcome:
    command = [binary, "solve", str(path), "--time", f"{seconds:g}s", "--json"]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    took = time.perf_counter() - began
    if done.returncode != 0:
        raise ValueError(f"pollhunt failed: {done.stderr.strip()}")
    result = json.loads(done.stdout)
    return Outcome(
        took, Fraction(result["cost"]), Fraction(result["lower_bound"]), result["optimal"]
    )


def speed_up(ours: Outcome, peer: Outcome) -> str:
    """The ratio of the times to a proof. A solver that ran out of time gives only a limit."""
    if not (ours.proved or peer.proved):
        return "neither proved"
    ratio = peer.seconds / ours.seconds
    sign = "> " if not peer.proved else "< " if not ours.proved else ""
    return f"{sign}{ratio:.0f}" if ratio >= 10 else f"{sign}{ratio:.2g}"


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--pollhunt", required=True, metavar="BINARY")
    parser.add_argument("--time", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--workers", type=int, default=2, help="CP-SAT's threads")
    parser.add_argument("--draw", type=int, nargs="+", default=[], metavar="JOBS")
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    arguments = parser.parse_args()
    if not 0 < arguments.time < math.inf or arguments.workers < 1:
        parser.error("--time and --workers must be positive")
    if not arguments.files and not arguments.draw:
        parser.error("give some files, or --draw")
    if not all(1 <= count <= MOST_JOBS for count in arguments.draw):
        parser.error(f"--draw takes from 1 to {MOST_JOBS} jobs")
    with tempfile.TemporaryDirectory() as folder:
        drawn = [path for count in arguments.draw for path in draw(Path(folder), count)]
        return compare(arguments, arguments.files + drawn)


def compare(arguments: argparse.Namespace, paths: list[Path]) -> int:
    header = ["instance", "jobs", "pollhunt (s)", "cost", "bound"]
    header += ["CP-SAT (s)", "cost", "bound", "speed-up"]
    print_row(header)
    print_row(["---"] + ["--:"] * (len(header) - 1))
    status = 0
    for path in paths:
        try:
            # pollhunt goes first, as it gives the clearer message on a damaged file.
            ours = run_pollhunt(arguments.pollhunt, path, arguments.time)
            instance = read_instance(path)
            peer = run_cp_sat(instance, arguments.time, arguments.workers)
        except (OSError, ValueError) as error:
            print(f"{path}: {error}", file=sys.stderr)
            return 2
        jobs = str(len(instance.jobs))
        print_row([path.stem, jobs, *ours.cells(), *peer.cells(), speed_up(ours, peer)])
        if ours.contradicts(peer) or peer.contradicts(ours):
            print(f"{path}: one solver's bound is above the other's cost", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
