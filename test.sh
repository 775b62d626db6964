#!/usr/bin/env bash
# Builds Weir and runs its tests. Arguments go to `dotnet test`, as in: ./test.sh --filter RunTests
# With --quick first, it runs only those that start no process, and installs nothing.
set -euo pipefail
cd "$(dirname "$0")"

if [ "${1:-}" = --quick ]; then
  shift
  # In so short a run, the compiler's and the collector's background threads would only take the tests' cores.
  export WEIR_TEST_QUICK=1 DOTNET_TieredPGO=0 DOTNET_gcConcurrent=0
  folders=$(printf 'FullyQualifiedName~Weir.Tests.%s.|' Language Engine Formats Results Storage)
  quick="(${folders}Loop=quick)&Loop!=full"
  if [ "${1:-}" = --filter ]; then
    quick="$quick&($2)"
    shift 2
  fi
  target=(tests/Weir.Tests -p:RunAnalyzers=false)
  filter=(--filter "$quick")
else
  source tests/tools.sh
  target=(Weir.slnx)

  # The tests run the program as it is shipped.
  export WEIR_TEST_PACKAGES="$PWD/artifacts/test-packages" WEIR_TEST_PROGRAM="$PWD/artifacts/test-program"
  rm -rf "$WEIR_TEST_PACKAGES" "$WEIR_TEST_PROGRAM"
  dotnet pack src/Weir.Cli -c Release -o "$WEIR_TEST_PACKAGES" -v quiet -p:RunAnalyzers=false
  dotnet tool install Weir.Cli --tool-path "$WEIR_TEST_PROGRAM" --source "$WEIR_TEST_PACKAGES"
fi

results=artifacts/test-results
rm -rf "$results"
status=0
dotnet test "${target[@]}" -c Release --logger trx --results-directory "$results" "${filter[@]}" "$@" || status=$?

count() { { grep -ho '<Counters [^>]*' "$results"/*.trx 2>/dev/null || true; } | sed -E "s/.* $1=\"([0-9]+)\".*/\1/" | awk '{ n += $1 } END { print n + 0 }'; }
passed=$(count passed)
# A test that was skipped has not passed.
failed=$(($(count total) - passed))
echo "$passed passed, $failed failed"
[ "$status" -eq 0 ] && [ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
