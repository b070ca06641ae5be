"""Times `pollhunt prove`, and `verify` on its proof.

usage: bench_prove.py PATH_OF_THE_RELEASE_BINARY [JOBS...]
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

#: Each is a policy, γ and θ, on two queues.
CELLS = [("exhaustive", 2, 4), ("gated", 3, 1), ("spt", 4, 1), ("om", 3, 2)]
MOST_SECONDS = 120


def timed(*command: str) -> tuple[str, float]:
    began = time.monotonic()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return output, time.monotonic() - began


def measure(binary: str, policy: str, gamma: int, theta: int, jobs: int) -> bool:
    """Prints one row, and says whether its proof was finished."""
    flags = f"--policy {policy} --queues 2 --gamma {gamma} --theta {theta} --jobs {jobs}".split()
    with tempfile.TemporaryDirectory() as out:
        output, seconds = timed(
            binary, "prove", *flags, f"--time={MOST_SECONDS}", "--json", "--out", out
        )
        row = json.loads(output)["rows"][-1]
        cell = f"| `{policy}` | {gamma} | {theta} | {jobs} |"
        if not row["proved"]:
            print(f"{cell} at least {row['ratio']} | | over {MOST_SECONDS} s | | |", flush=True)
            return False
        megabytes = (Path(out) / "proof.json").stat().st_size / 1e6
        _, checking = timed(binary, "verify", out)
    figures = f"{row['regions']:,} | {seconds:.2f} s | {megabytes:.1f} MB | {checking:.2f} s"
    print(f"{cell} {row['ratio']} | {figures} |", flush=True)
    return True


def main(binary: str, lengths: list[int]) -> None:
    print("| policy | γ | θ | jobs | ratio | regions | `prove` | file | `verify` |")
    print("|---" * 9 + "|")
    for cell in CELLS:
        for jobs in lengths:
            if not measure(binary, *cell, jobs):
                break


if __name__ == "__main__":
    main(sys.argv[1], [int(jobs) for jobs in sys.argv[2:]] or [4, 5, 6])
