#!/usr/bin/env bash
# Packs the library (TeraPart) and the native tool (TeraPart.Tool) into artifacts/packages.
#   scripts/pack.sh [--portable] [FOLDER]
set -euo pipefail
. "$(dirname "$0")/native.sh"
folder=${1:-$root/artifacts/packages}
runtime=linux-$([ "$(uname -m)" = aarch64 ] && echo arm64 || echo x64)

dotnet pack "$root/src/TeraPart" "${aot[@]}" --output "$folder" >&2
# The tool is one package with this platform's binary, and one that points to it.
dotnet pack "$root/src/TeraPart.Cli" "${aot[@]}" --output "$folder" -p:ToolPackageRuntimeIdentifiers="$runtime" --runtime "$runtime" >&2
dotnet pack "$root/src/TeraPart.Cli" "${aot[@]}" --output "$folder" -p:ToolPackageRuntimeIdentifiers="$runtime" >&2
echo "packed into $folder; install with: dotnet tool install --global TeraPart.Tool --source $folder" >&2
