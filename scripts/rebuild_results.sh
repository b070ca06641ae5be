#!/usr/bin/env bash
# Rebuilds results/ from configs/, or only the parts named. All of it takes about an hour and a half on two
# cores, most of that in the attacks and the league. POLLHUNT names a binary to use instead of building one.
#
#   rebuild_results.sh [paper|blind|gap|games|attack-NAME|kappa|policy-ideas|faster-clocks|held-rate|best-prefix|published|loose|curves|tuning|records|league|tables]...
set -euo pipefail
cd "$(dirname "$0")/.."
if [[ -z ${POLLHUNT:-} ]]; then
  cargo build --release
  POLLHUNT=target/release/pollhunt
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# keep NAME COMMAND...: runs a command afresh, and puts its evidence in results/NAME.
keep() {
  local name=$1 out=$scratch/$1
  shift
  "$POLLHUNT" "$@" --out "$out"
  find "$out" -type f \( -name 'checkpoint*' -o -name raw.json -o -name status.json -o -name run.json \
    -o -name .lock -o -name report.html \) -delete
  python3 scripts/keep_families.py "$out"
  rm -rf "results/$name"
  mkdir -p "$(dirname "results/$name")"
  mv "$out" "results/$name"
}

# search_each CONFIGS NAME FLAG...
search_each() {
  for config in "configs/$1"/*.toml; do
    keep "$2/$(basename "$config" .toml)" search "$config" "${@:3}"
  done
}

draw() {
  mkdir -p results/figures
  "$POLLHUNT" export "$2" --format svg --out "results/figures/$1.svg"
  "$POLLHUNT" export "$2" --format tikz --out "results/figures/$1.tex"
}

parts=("$@")
((${#parts[@]})) || parts=(paper blind gap games attack-shifted-spt attack-doubling attack-penalised attack-faster-clock attack-amortised attack-held-rate kappa policy-ideas faster-clocks held-rate best-prefix published loose curves tuning records league tables)
for part in "${parts[@]}"; do
  case $part in
    paper) keep paper paper ;;
    blind) search_each paper blind ;;
    records)
      search_each records records/6-batches
      search_each records records/24-batches --max-batches 24
      ;;
    league)
      search_each league league
      python3 scripts/cross_league.py "$POLLHUNT"
      python3 scripts/check_certificate.py results/league | tail -n 1
      python3 scripts/league_table.py
      ;;
    gap) keep gap gap --theta 0,1/2,1,3/2,2,3,4,8,12 --max-batches 600 --time 240s ;;
    games)
      for theta in 4 16 100 inf; do
        keep "games/theta-$theta" game --queues 3 --theta "$theta" --time 5s
      done
      ;;
    attack-* | kappa | policy-ideas | faster-clocks) keep "$part" search "configs/open/$part.toml" ;;
    loose) search_each loose loose ;;
    curves)
      for family in routing-by-size mom-two-queues; do
        keep "curves/$family" certify "configs/families/$family.json" --theta 1..inf
      done
      keep curves/mom-few-jobs certify results/loose/mom --queues 2 --theta 1..6
      keep curves/mom-three-queues certify results/loose/mom --queues 3 --theta 2..inf
      ;;
    held-rate)
      for theta in 4 6; do
        keep "held-rate/theta-$theta" tune configs/open/held-rate.toml --theta "$theta" \
          --vary weight=0..2 --vary beta=0..2
      done
      keep held-rate/conjecture search configs/open/attack-held-rate.toml --queues 2 --theta 3 \
        --evaluations 20000000
      ;;
    best-prefix)
      keep best-prefix/grid search configs/open/best-prefix.toml
      for queues in 2 3 4; do
        for theta in 6 8; do
          keep "best-prefix/tuned-k$queues-theta-$theta" tune configs/open/best-prefix.toml --queues "$queues" \
            --theta "$theta" --vary bias=-1/2..1 --vary beta=0..1 --evaluations 6000000
        done
      done
      keep best-prefix/conjecture search configs/open/best-prefix.toml --policy best-prefix:beta=3/4,bias=1/16 \
        --theta 2,4,6 --evaluations 8000000
      ;;
    published)
      search_each published published
      keep published/tuned tune --policy delayed-wspt --queues 1 --gamma 6/5 --theta 0 --omega inf \
        --vary alpha=0..1 --time 10s
      ;;
    tuning)
      for gamma in 2 4 8; do
        keep "tuning/gamma-$gamma" tune configs/open/tune-delayed-spt.toml --gamma "$gamma" --vary alpha=0..1
      done
      ;;
    tables)
      draw theorem-5 results/blind/theorem-5/exhaustive_k3_g2_*/family.json
      draw proposition-6 results/blind/proposition-6/*/family.json
      draw fcfs configs/families/fcfs.json
      draw om results/blind/theorems-8-9/om_k3_ginf_t4_*/worst.json
      draw om-24 results/records/24-batches/om-k3/*/worst.json
      python3 scripts/reproduction_table.py >results/reproduction.md
      "$POLLHUNT" verify results | tail -n 1
      ;;
    *)
      echo "unknown part: $part" >&2
      exit 2
      ;;
  esac
done
