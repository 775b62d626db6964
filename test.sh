#!/usr/bin/env bash
# Builds Weir and runs its tests. Arguments go to `dotnet test`, as in: ./test.sh --filter RunTests
set -euo pipefail
cd "$(dirname "$0")"

source tests/tools.sh

# The tests run the program as it is shipped.
export WEIR_TEST_PACKAGES="$PWD/artifacts/test-packages" WEIR_TEST_PROGRAM="$PWD/artifacts/test-program"
rm -rf "$WEIR_TEST_PACKAGES" "$WEIR_TEST_PROGRAM"
dotnet pack src/Weir.Cli -c Release -o "$WEIR_TEST_PACKAGES" -v quiet -p:RunAnalyzers=false
dotnet tool install Weir.Cli --tool-path "$WEIR_TEST_PROGRAM" --source "$WEIR_TEST_PACKAGES"

results=artifacts/test-results
rm -rf "$results"
status=0
dotnet test Weir.slnx -c Release --logger trx --results-directory "$results" "${filter[@]}" "$@" || status=$?

count() { { grep -ho '<Counters [^>]*' "$results"/*.trx 2>/dev/null || true; } | sed -E "s/.* $1=\"([0-9]+)\".*/\1/" | awk '{ n += $1 } END { print n + 0 }'; }
passed=$(count passed)
# A test that was skipped has not passed.
failed=$(($(count total) - passed))
echo "$passed passed, $failed failed"
[ "$status" -eq 0 ] && [ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
