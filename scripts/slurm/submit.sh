#!/usr/bin/env bash
# Submits a search as a Slurm job array, and a merge that runs once every shard is done.
#
#   submit.sh CONFIG OUT SHARDS [SBATCH OPTION...]
#   submit.sh experiment.toml out 16 --cpus-per-task=32 --time=12:00:00
#
# The shards write OUT/shard-I and the merge OUT/merged. A shard that nears its time limit saves
# and requeues itself. Submitting again goes on where the shards stopped. POLLHUNT names the binary
# if it is not on the PATH. Prints the ids of the array and of the merge.
set -euo pipefail
if [[ $# -lt 3 || ! $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 CONFIG OUT SHARDS [SBATCH OPTION...]" >&2
  exit 2
fi
here=$(dirname "$(realpath "$0")")
config=$(realpath -e -- "$1") out=$(realpath -m -- "$2") shards=$3
shift 3
binary=$(command -v "${POLLHUNT:-pollhunt}") || { echo "pollhunt is not on the PATH; set POLLHUNT" >&2; exit 2; }
binary=$(realpath "$binary")
mkdir -p "$out/logs"

array=$(sbatch --parsable --chdir="$out" --array="0-$((shards - 1))" "$@" \
  "$here/shard.sbatch" "$binary" "$config" "$shards")
array=${array%%;*}

# The merge is a single job, so an option such as --array=0-15%4 is not for it.
for_merge=()
while (($#)); do
  case $1 in
    -a | --ar | --arr | --arra | --array) shift ;;
    -a* | --ar=* | --arr=* | --arra=* | --array=*) ;;
    *) for_merge+=("$1") ;;
  esac
  (($# == 0)) || shift
done
unset SBATCH_ARRAY_INX
merge=$(sbatch --parsable --chdir="$out" ${for_merge[@]+"${for_merge[@]}"} --dependency="afterok:$array" --kill-on-invalid-dep=yes \
  "$here/merge.sbatch" "$binary")
echo "$array ${merge%%;*}"
