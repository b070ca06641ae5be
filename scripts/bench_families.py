"""Times `certify` on the stored families, and shows the families that blind searches state."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

ROOT = Path(__file__).parents[1]
SECONDS = 8
CELLS = [  # a policy, k, gamma and theta
    ("exhaustive", "3", "2", "inf"),
    ("fcfs", "2", "1", "4"),
    ("exhaustive", "2", "25", "0"),
    ("limited", "2", "1", "inf"),
    ("exhaustive:routing=shortest-job", "3", "1", "inf"),
]


def run(binary: str, *words: str) -> tuple[Any, int, float]:
    """The command's JSON, the entries of the family that it wrote, and its seconds."""
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        done = subprocess.run(
            [binary, *words, "--json", "--out", out], check=True, capture_output=True
        )
        seconds = time.perf_counter() - began
        texts = [path.read_text() for path in Path(out).glob("**/family.json")]
    return json.loads(done.stdout), "".join(texts).count('"queue"'), seconds


def main() -> None:
    if len(sys.argv) != 3 or not sys.argv[2].isdigit():
        sys.exit("usage: bench_families.py BINARY SEEDS")
    binary, seeds = sys.argv[1], range(1, int(sys.argv[2]) + 1)
    times, proved = [], 0
    for path in [*ROOT.glob("configs/families/*.json"), *ROOT.glob("results/**/family.json")]:
        try:
            result, _, seconds = run(binary, "certify", str(path), "--time", "0s")
        except subprocess.CalledProcessError as refusal:  # its first member may be too long
            print(refusal.stderr.decode().splitlines()[0])
            continue
        times.append(1000 * seconds)
        proved += result["proved"]
    print(
        f"{proved} of {len(times)} proved: median {median(times):.0f} ms, most {max(times):.0f} ms"
    )
    for policy, queues, gamma, theta in CELLS:
        cell = f"--policy {policy} --queues {queues} --gamma {gamma} --theta {theta}"
        print(cell)
        for seed in seeds:
            search = f"search {cell} --time {SECONDS} --seed {seed}"
            result, entries, seconds = run(binary, *search.split())
            limit, extra = result["cells"][0]["limit"], seconds - SECONDS
            print(f"  seed {seed}: limit {limit}, {entries} entries, {extra:.2f} s past the budget")


if __name__ == "__main__":
    main()
