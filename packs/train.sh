#!/usr/bin/env bash
# Trains the built-in packs' models again, on simulated traffic. WEIR names the program, if it is not on the PATH.
set -euo pipefail
cd "$(dirname "$0")"
weir=${WEIR:-weir}
events=$(mktemp)
trap 'rm "$events"' EXIT

"$weir" simulate gambling --count 1000000 --seed 7 --fraud-share 0.12 > "$events"
theft=account_takeover,account_drain,scripted_payments
"$weir" train gambling "$events" --model takeover_score --label fraud_pattern --fraud-when "$theft"
"$weir" train gambling "$events" --model fraud_score --label fraud_pattern --fraud-when "$theft"
"$weir" train gambling "$events" --model harm_model --label fraud_pattern --fraud-when chasing_losses,night_binges,rising_payments

"$weir" simulate delivery --count 1000000 --seed 7 > "$events"
"$weir" train delivery "$events" --label is_fraud
