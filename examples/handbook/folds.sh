#!/usr/bin/env bash
# Runs the handbook's evaluation: for each day given, fit on its week, skip a week, and measure on the next.
# Usage: examples/handbook/folds.sh FILE [FIRST_DAY...]    WEIR names the program, if it is not on the PATH.
set -euo pipefail
weir=${WEIR:-weir}
data=$1
shift
[ $# -gt 0 ] || set -- 2018-07-25 2018-08-01 2018-08-08 2018-08-15

pack=$(mktemp -d)
trap 'rm -r "$pack"' EXIT
cp "$(dirname "$0")/pack.yaml" "$pack"
plus() { date -u -d "$1 + $2 days" +%F 2>/dev/null || date -u -j -v "+$2d" -f %F "$1" +%F; }

for start in "$@"; do
  "$weir" train "$pack" "$data" --label TX_FRAUD --from "$start" --to "$(plus "$start" 7)" >/dev/null
  "$weir" backtest "$pack" "$data" --label TX_FRAUD --from "$(plus "$start" 14)" --to "$(plus "$start" 21)" \
    --known-since "$start" --label-delay 7d --format json |
    jq -r --arg start "$start" '[$start, .performance.events, .performance.quality.frauds,
      (.rankings[] | select(.name == "fraud") | .roc_auc, .average_precision, .card_precision)] | @tsv'
done | awk 'BEGIN { print "trained from  events  frauds  ROC AUC  average precision  card precision" }
  { printf "%-12s  %6d  %6d  %7.3f  %17.3f  %14.3f\n", $1, $2, $3, $4, $5, $6; auc += $4; average += $5; card += $6 }
  END { if (NR) printf "%-28s  %7.3f  %17.3f  %14.3f\n", "mean", auc / NR, average / NR, card / NR }'
