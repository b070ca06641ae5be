#!/usr/bin/env bash
# The benchmark suite: the simulator and the solver, the search, large instances, and Python.
set -euo pipefail
cd "$(dirname "$0")/.."
cargo bench --package pollhunt-search --bench core --bench search
cargo build --release
python3 scripts/bench_simulate.py target/release/pollhunt
python3 -m venv target/bench-venv
target/bench-venv/bin/pip install --quiet .
target/bench-venv/bin/python scripts/bench_python.py target/release/pollhunt
