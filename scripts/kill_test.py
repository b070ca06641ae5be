"""Kills a search with SIGKILL at random moments, resuming it each time.

`verify` must pass after every kill that left a certificate, no ratio may fall, and in the end
every certificate must be byte-identical to that of an unbroken run.
"""

import argparse
import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

EXPERIMENT = "--policy=om --policy=gated:linger=true --queues=3 --gamma=4 --theta=4,inf".split()


def certificates(folder: Path) -> dict[Path, bytes]:
    paths = [*folder.glob("*/worst.json"), *folder.glob("*/raw.json")]
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def check_identical(broken: Path, whole: Path) -> None:
    if certificates(broken) != certificates(whole):
        sys.exit("the certificates differ from those of the unbroken run")
    families = [
        [path.read_bytes() for path in sorted(folder.glob("*/family.json"))]
        for folder in (broken, whole)
    ]
    if families[0] != families[1]:
        sys.exit("the families differ from those of the unbroken run")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pollhunt", help="the binary")
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--evaluations", type=int, default=8_000_000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    generator = random.Random(args.seed)
    budget = [f"--evaluations={args.evaluations}", "--checkpoint-every=0.02s"]
    search = [args.pollhunt, "search", *EXPERIMENT, *budget]

    with tempfile.TemporaryDirectory() as scratch:
        whole, broken = Path(scratch, "whole"), Path(scratch, "broken")
        began = time.monotonic()
        subprocess.run([*search, f"--out={whole}"], check=True, stdout=subprocess.DEVNULL)
        # Lives this long spread the kills over most of the run.
        longest_life = 2 * (time.monotonic() - began) / args.kills
        ratios: dict[Path, Fraction] = {}
        kills = verified = 0
        while kills < args.kills:
            threads = f"--threads={generator.choice([1, 2, 7])}"
            run = subprocess.Popen([*search, threads, f"--out={broken}"], stdout=subprocess.DEVNULL)
            time.sleep(generator.uniform(0, longest_life))
            run.kill()
            if run.wait() > 0:
                sys.exit(f"the resumed run failed with status {run.returncode}")
            if run.returncode == 0:
                # It finished before its kills ran out, so the rest go to a fresh run.
                check_identical(broken, whole)
                shutil.rmtree(broken)
                ratios.clear()
                continue
            kills += 1
            for name, text in certificates(broken).items():
                ratio = Fraction(json.loads(text)["ratio"])
                if ratio < ratios.get(name, 0):
                    sys.exit(f"{name} fell from {ratios[name]} to {ratio}")
                ratios[name] = ratio
            if ratios:
                verify = [args.pollhunt, "verify", broken]
                subprocess.run(verify, check=True, stdout=subprocess.DEVNULL)
                verified += 1
        subprocess.run([*search, f"--out={broken}"], check=True, stdout=subprocess.DEVNULL)
        check_identical(broken, whole)
        count = len(certificates(whole))
    print(f"{kills} kills, verified after {verified}; all {count} certificates are identical")


if __name__ == "__main__":
    main()
