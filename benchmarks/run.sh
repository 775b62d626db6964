#!/usr/bin/env bash
# Publishes Weir and its peers, and runs one benchmark. docs/performance.md says what each measures.
set -euo pipefail
cd "$(dirname "$0")/.."

out=artifacts/benchmarks
for project in src/Weir.Cli benchmarks/Handwritten benchmarks/Peers benchmarks/Weir.Benchmarks; do
  dotnet publish "$project" -c Release -o "$out/$(basename "$project")" -v quiet -p:RunAnalyzers=false --disable-build-servers
done
"$out/Weir.Benchmarks/Weir.Benchmarks" "$@"
