#!/usr/bin/env bash
# Builds archives that need no .NET, in artifacts/archives. Arguments name the platforms; the default is all.
set -euo pipefail
cd "$(dirname "$0")/.."

platforms=("$@")
[ "${#platforms[@]}" -gt 0 ] || platforms=(linux-x64 linux-arm64 osx-arm64 win-x64)
out="$PWD/artifacts/archives"
version=$(dotnet msbuild src/Weir.Cli -getProperty:Version)

for platform in "${platforms[@]}"; do
  name="weir-$version-$platform"
  rm -rf "${out:?}/$name"
  dotnet publish src/Weir.Cli -c Release -r "$platform" --self-contained -o "$out/$name" -v quiet -p:RunAnalyzers=false
  cp LICENSE "$out/$name"
  # Windows has had tar since Windows 10.
  tar -czf "$out/$name.tar.gz" -C "$out" "$name"
  rm -rf "${out:?}/$name"
  echo "$out/$name.tar.gz"
done
