#!/usr/bin/env bash
# Runs one gvc job as a Slurm batch job, on the cores of one node:
#
#   sbatch --time=24:00:00 --cpus-per-task=64 --mem=200G deploy/slurm.sh check model.gvpa --prop safe
#
# Before its time is up, the job takes a checkpoint and is queued again. It then resumes, and so it does after a
# preemption or the loss of its node. The last run has gvc's exit code. A job with --job NAME is also resumed by a new
# sbatch with that name.
#
# The store must be where every node finds it: in your home folder as by default, or at GVC_STORE.
# GVC names the program if that is not on the PATH. Slurm may send its warning up to a minute early.
#
#SBATCH --job-name=gvc
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

gvc=${GVC:-gvc}
incomplete=3

if [[ -z ${SLURM_JOB_ID:-} || $# -eq 0 ]]; then
  echo "usage: sbatch [OPTION...] $0 explore|check|compare|reduce|simulate ARGUMENT..." >&2
  exit 2
fi

# Of the arguments: the job's name, where its store is, and what a resume takes too.
name=''
store=()
limits=()
arguments=("$@")
for ((i = 0; i < $#; i++)); do
  option=${arguments[i]%%=*}
  value=${arguments[i + 1]:-}
  if [[ ${arguments[i]} == --*=* ]]; then
    value=${arguments[i]#*=}
  fi
  case $option in
    --job) name=$value ;;
    --store) store=(--store "$value") ;;
    --json) limits+=(--json) ;;
    --max-memory | --max-states | --scratch | --checkpoints | --checkpoint-every | --out) limits+=("$option" "$value") ;;
  esac
done

if [[ -z $name ]]; then
  # Slurm uses its numbers again, so the time of the first submission is part of the name. A comment outlasts a requeue.
  name=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %k)
  if [[ $name != "slurm-$SLURM_JOB_ID-"* ]]; then
    name=slurm-$SLURM_JOB_ID-$(date +%Y%m%d-%H%M%S)
    scontrol update JobId="$SLURM_JOB_ID" Comment="$name"
  fi
  arguments+=(--job "$name")
fi

# Unless Slurm confines the job, gvc would take the whole node for its own.
if [[ -n ${SLURM_CPUS_PER_TASK:-} ]]; then
  export DOTNET_PROCESSOR_COUNT=$SLURM_CPUS_PER_TASK
fi
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_ON_NODE:-1}))}
if [[ $megabytes -gt 0 && " ${limits[*]} " != *' --max-memory '* ]]; then
  share=(--max-memory "$((megabytes * 3 / 4 - 128 > megabytes / 8 ? megabytes * 3 / 4 - 128 : megabytes / 8))M")
  limits+=("${share[@]}")
  arguments+=("${share[@]}")
fi

# The job is the plain gvc of this node, whatever cluster the shell that submitted it was using.
unset GVC_CLUSTER
status() { "$gvc" status "$name" "${store[@]}" --json 2> /dev/null; }
last_checkpoint() { status | grep -o '"checkpoint":{[^}]*}' || true; }

# A finished job of an earlier submission would answer for a model that may have changed, so gvc refuses its name.
if before=$(status) && [[ ${SLURM_RESTART_COUNT:-0} -gt 0 || ! $before =~ \"status\":\"(done|failed)\" ]]; then
  echo "job $name: it goes on with the model and the options that it was stored with" >&2
  arguments=(resume "$name" "${store[@]}" "${limits[@]}")
fi
checkpoint=$(last_checkpoint)

# Slurm's own SIGTERM, for a cancel or a preemption, goes to gvc too.
is_time_up=false
pid=''
trap 'is_time_up=true; [[ -z $pid ]] || kill -TERM "$pid" 2> /dev/null || true' USR1
trap : TERM
"$gvc" "${arguments[@]}" &
pid=$!

# A signal ends a wait early, and the last wait gives the exit code in any case.
while kill -0 "$pid" 2> /dev/null; do
  wait "$pid" || true
done
code=0
wait "$pid" || code=$?

if [[ $is_time_up == true && $code -eq $incomplete ]]; then
  if [[ $(last_checkpoint) == "$checkpoint" ]]; then
    echo "job $name: it has got to no new checkpoint in this time; submit it with more, and with --job $name" >&2
  else
    echo "job $name: its time is nearly up, so it is queued again" >&2
    scontrol requeue "$SLURM_JOB_ID"
  fi
fi
exit "$code"
