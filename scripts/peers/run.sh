#!/usr/bin/env bash
# Runs pollhunt side by side with CP-SAT, Nevergrad, random sampling and Z3, one at a time.
#
#   run.sh INSTANCE...     the instances for the exact solvers, with whole-number times
#
# SOLVE_SECONDS (default 30) and SEARCH_SECONDS (default 5) are each contestant's time.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
venv=${PEERS_VENV:-$root/.venv-peers}
python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check --requirement "$root/scripts/peers/requirements.txt"
(cd "$root" && cargo build --quiet --release --bin pollhunt --example score)
binary=$root/target/release/pollhunt

if (($#)); then
  "$venv/bin/python" "$root/scripts/peers/cp_sat.py" --pollhunt "$binary" --time "${SOLVE_SECONDS:-30}" --workers 2 "$@"
  echo
fi
OMP_NUM_THREADS=1 "$venv/bin/python" "$root/scripts/peers/optimisers.py" --pollhunt "$binary" \
  --score "$root/target/release/examples/score" --time "${SEARCH_SECONDS:-5}"
echo
"$venv/bin/python" "$root/scripts/peers/smt.py" --pollhunt "$binary"
