"""Feeds pollhunt an input past each limit, under a memory cap of 2 GB, and times the refusal.

Each must end with exit status 2 and a message that names the limit, within two seconds. A
formula's runs cannot be foreseen, so those cases are timed but may take longer.
"""

import argparse
import gzip
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

MEMORY, SECONDS = 2 << 30, 2.0
MANY = 10**12
Case = tuple[str, str, str | bytes | int, str]  # the limit, a file, its text or size, the command


def instance(*jobs: tuple[int, object, object, int], queues: int = 2, setup: object = 1) -> str:
    keys = ("queue", "release", "processing", "count")
    listed = [dict(zip(keys, job, strict=True)) for job in jobs]
    return json.dumps({"queues": queues, "setup": setup, "jobs": listed})


def formula(priority: str) -> str:
    return f"[problem]\npolicy = 'f'\nqueues = 2\n[policies.f]\npriority = '{priority}'\n"


def cases() -> Iterator[Case]:
    run, search, one = "simulate {} --policy fcfs", "search {} --out out", (1, 0, 1, 1)
    log, limited = f"{run} --setup 1", "simulate {} --json --policy limited"
    yield "batches", "a.json", instance(*[one] * 2_000_001), run
    yield "rows", "a.csv", "r,p\n" + "0,1\n" * 2_000_001, log
    yield "rows of SWF", "a.swf", ("1 0 0 1" + " 1" * 14 + "\n") * 2_000_001, log
    yield "columns", "a.csv", "r,p\n0,1" + ",0" * 20_000, log
    yield "queues", "a.json", instance(one, queues=10_001), run
    yield "named queues", "a.csv", "q,r,p\n" + "".join(f"q{n},0,1\n" for n in range(10_001)), log
    yield "jobs in a batch", "a.json", instance((1, 0, 1, MANY + 1)), run
    yield "digits", "a.json", instance((1, "9" * 10**7, 1, 1)), run
    yield "exponent", "a.json", instance((1, "1e999999999", 1, 1)), run
    unrelated = [(1, f"1/{10**900 + n}", 1, 1) for n in range(5_000)]
    yield "common denominator", "a.json", instance(*unrelated), run
    yield "file size", "a.json", (2 << 30) + 1, run
    yield "unpacked size", "a.csv.gz", gzip.compress(bytes(600 << 20), 1), log
    for name, sizes, setup in [
        ("whole numbers", (1, 1), 1),
        ("fractions", ("0.30000000000000004", "1/3"), "0.1"),
        ("300 digits", (1, "1e-300"), "1e300"),
    ]:
        crowds = instance((1, 0, sizes[0], MANY), (2, 0, sizes[1], MANY), setup=setup)
        yield f"runs, {name}", "a.json", crowds, limited
        yield f"runs, {name}, by queue length", "a.json", crowds, f"{limited}:routing=longest-queue"
        yield f"runs, {name}, at random", "a.json", crowds, f"{limited}:routing=random"
        if name != "300 digits":  # that takes minutes
            by_formula = "simulate {} --json --policy f --policies f.toml"
            yield f"runs, {name}, formula", "a.json", crowds, by_formula
    far = instance((1, "1e1000", 1, 1), setup="1e-1000")
    yield "digits of a phase", "a.json", far, "simulate {} --policy doubling:base=1.01"
    tangle = [(1 + job % 40, 1 << 40, 1000 + job * job % 9973, 1) for job in range(4000)]
    penalised = "simulate {} --policy penalised:clock=doubling"
    yield "steps of a plan", "a.json", instance(*tangle, queues=40, setup=5000), penalised
    table = "-".join(["1"] * 100_001)
    yield (
        "routing table",
        "a.toml",
        f"problem = {{policy = 'gated:table={table}', queues = 1}}",
        search,
    )
    yield "length of a formula", "a.toml", formula("p" + "+p" * 10**6), search
    yield "nesting of a formula", "a.toml", formula("(" * 400 + "p" + ")" * 400), search
    yield "degree of a formula", "a.toml", formula("p" + "*p" * 400), search
    yield "digits of a formula", "a.toml", formula("p" + "*1e1000" * 100), search
    axis = list(range(1, 1_001))
    grid = f"problem = {{policy = 'om', queues = {axis}, gamma = {axis}, theta = {axis}}}"
    yield "cells", "a.toml", grid, search
    for flag in ("--max-batches 1000001", "--islands 4097", "--max-scale 1e16", "--time 1e300"):
        yield flag.split()[0], "a.toml", formula("p"), f"{search} {flag}"


def refuse(binary: Path, case: Case) -> bool:
    limit, name, contents, command = case
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "f.toml").write_text(formula("-waiting"))
        with Path(folder, name).open("wb") as file:
            if isinstance(contents, int):
                file.truncate(contents)
            else:
                file.write(contents.encode() if isinstance(contents, str) else contents)
        began = time.monotonic()
        try:
            done = subprocess.run(
                [binary, *command.format(name).split()],
                cwd=folder,
                capture_output=True,
                text=True,
                timeout=60 * SECONDS,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
            )
            is_named = done.returncode == 2 and "limit" in done.stderr
            outcome = "refused" if is_named else f"status {done.returncode}: {done.stderr[:150]!r}"
        except subprocess.TimeoutExpired:
            is_named, outcome = False, "given up"
        seconds = time.monotonic() - began
    print(f"| {limit} | {seconds:.2f} s | {outcome} |", flush=True)
    return is_named and (seconds <= SECONDS or limit.endswith(", formula"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pollhunt", type=Path, help="a release binary")
    binary = parser.parse_args().pollhunt.resolve()
    print("| limit | time | outcome |\n|---|---|---|")
    missed = [case[0] for case in cases() if not refuse(binary, case)]
    sys.exit(f"missed: {'; '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
