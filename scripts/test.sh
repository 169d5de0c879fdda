#!/usr/bin/env bash
# Builds the native binary and runs every test, the end-to-end ones against that binary.
# Arguments go to 'dotnet test'. TERAPART_GRAPHS may name a folder of public graphs; see datasets/README.md.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/build.sh
dotnet test tests/TeraPart.Tests --nologo "$@"
# Whole runs once more with the vector instructions switched off, as on other processors.
[ $# -gt 0 ] || dotnet test tests/TeraPart.Tests --nologo --no-build --environment DOTNET_EnableAVX2=0 --filter 'FullyQualifiedName~UnitWeightsAlways|FullyQualifiedName~RoundTrip'
