#!/usr/bin/env bash
#SBATCH --job-name=pollhunt
#SBATCH --output=logs/shard-%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@90
# One shard of a search. submit.sh passes: BINARY CONFIG SHARDS.
set -uo pipefail
binary=$1 config=$2 shards=$3 shard=$SLURM_ARRAY_TASK_ID
echo "shard $shard of $shards begins, after ${SLURM_RESTART_COUNT:-0} requeues"

# Without --cpus-per-task, the task still has the CPUs that Slurm gave it on this node.
threads=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-}}
"$binary" search "$config" --shard "$shard/$shards" ${threads:+--threads "$threads"} --out "shard-$shard" &
search=$!
out_of_time=false interrupted=true status=
trap 'out_of_time=true interrupted=true; kill -TERM "$search"' USR1
trap 'interrupted=true; kill -TERM "$search"' TERM

# A trap ends `wait` early, so wait again until the search has saved and gone. Under
# POSIXLY_CORRECT the shell forgets a status once it has told it, and then gives 127.
while $interrupted; do
  interrupted=false
  wait "$search"
  told=$?
  [[ $told -eq 127 && -n $status ]] || status=$told
done

if $out_of_time && [[ $status -eq 130 ]]; then
  echo "saved at the time limit; requeueing"
  scontrol requeue "${SLURM_ARRAY_JOB_ID}_$shard"
fi
exit "$status"
