#!/usr/bin/env bash
# Prints what each lock here guarantees under each kind of justness. GVC names the program, if it is not on the PATH.
#   X: no mutual exclusion   M: only that   D: also that some thread enters   S: also that each thread does
set -euo pipefail
cd "$(dirname "$0")"

kinds=('justness' 'justness(writes_block)' 'justness(concurrent_reads)' 'justness(all_block)')
formulas=()
for kind in "${kinds[@]}"; do
  assuming="assuming $kind, optional(request)"
  formulas+=(--formula "[true*.request] happens(enter) $assuming")
  formulas+=(--formula "forall i: Id . [true*.request(i)] happens(enter(i)) $assuming")
done

# One word for each prop. Exit code 1 only says that some prop fails.
verdicts() {
  { "${GVC:-gvc}" check "$@" || [[ $? == 1 ]]; } | sed -n 's/^[^ ].*: \(holds\|fails\)$/\1/p'
}

echo '| Lock | plain | writes_block | concurrent_reads | all_block |'
echo '|---|---|---|---|---|'
for model in *.gvpa; do
  exclusion=$(verdicts "$model" --prop exclusion)
  row='X | X | X | X |'
  if [[ $exclusion == holds ]]; then
    row=$(verdicts "$model" "${formulas[@]}" | paste -d ' ' - - | sed 's/.* holds/S |/; s/holds .*/D |/; s/fails .*/M |/' | xargs)
  fi
  echo "| ${model%.gvpa} | $row"
done
