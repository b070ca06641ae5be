#!/usr/bin/env bash
# Installs pollhunt in every way, and runs its main job in an empty folder each time. With cargo: from
# the checkout, from its last commit through a local git URL, and from the packaged crates. With pip:
# from the first two, from a wheel and from a source distribution.
# With --debug it is quicker, and with --pip it leaves cargo's out.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target/install}

debug=()
[[ " $* " != *" --debug "* ]] || debug=(--debug)

try() {
  local binary=$scratch/$1/bin/pollhunt
  mkdir "$scratch/$1/empty"
  (cd "$scratch/$1/empty" && "$binary" init && "$binary" search pollhunt.toml --evaluations 50000 --out out &&
    "$binary" verify out && test -s out/report.html) >/dev/null
  echo "installed from $1: works"
}

try_pip() {
  python3 -m venv "$scratch/$1"
  "$scratch/$1/bin/pip" install --quiet --disable-pip-version-check "$2"
  (cd "$scratch" && "$1/bin/python" -c '
import pollhunt
def newest(view): return pollhunt.Serve(view.waiting[-1]) if view.waiting else pollhunt.Wait()
results = pollhunt.search(policy=["om", newest], queues=2, gamma=2, theta=1, evaluations=5000)
assert pollhunt.verify([cell.certificate for cell in results], policy=newest).valid')
  try "$1"
}

export MATURIN_PEP517_ARGS=${debug:+--profile dev}
python3 -m venv "$scratch/tools"
"$scratch/tools/bin/pip" install --quiet --disable-pip-version-check build
try_pip pip-path "$checkout"
"$scratch/tools/bin/pip" wheel --quiet --disable-pip-version-check --wheel-dir "$scratch/dist" "$checkout"
try_pip pip-wheel "$scratch"/dist/*.whl
try_pip pip-git "git+file://$checkout"
"$scratch/tools/bin/python" -m build --sdist --outdir "$scratch/dist" "$checkout" >/dev/null 2>&1
try_pip pip-sdist "$scratch"/dist/*.tar.gz
[[ " $* " != *" --pip "* ]] || exit 0

cargo install --quiet --locked "${debug[@]}" --path "$checkout/crates/pollhunt" --root "$scratch/path"
try path

cargo install --quiet --locked "${debug[@]}" --git "file://$checkout" pollhunt --root "$scratch/git"
try git

rm -f "$CARGO_TARGET_DIR"/package/*.crate
(cd "$checkout" && cargo package --quiet --workspace --exclude pollhunt-py --allow-dirty --no-verify)
mkdir "$scratch/crates"
patches=()
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
  tar -xzmf "$crate" -C "$scratch/crates"
  folder=$(basename "$crate" .crate)
  # The libraries are not published, so each is taken from its own package.
  [[ ${folder%-*} == pollhunt ]] || patches+=(--config "patch.crates-io.${folder%-*}.path='$scratch/crates/$folder'")
done
cargo install --quiet "${debug[@]}" "${patches[@]}" --path "$scratch"/crates/pollhunt-[0-9]* --root "$scratch/packages"
try packages
