#!/usr/bin/env bash
# Builds the native binary and runs every test, the end-to-end ones against that binary.
# Arguments go to 'dotnet test'. TERAPART_GRAPHS may name a folder of public graphs; see datasets/README.md.
set -euo pipefail
cd "$(dirname "$0")/.."

# The distributed tests need a real MPI. Install one where that needs no password, and say so loudly where it cannot be done.
if ! command -v mpirun.openmpi >/dev/null && command -v apt-get >/dev/null; then
  asRoot=$([ "$(id -u)" = 0 ] || echo sudo -n)
  echo "installing Open MPI for the distributed tests" >&2
  { $asRoot apt-get update -qq && $asRoot apt-get install -y -qq openmpi-bin; } >/dev/null 2>&1 || true
fi
warn() { for launcher in mpirun.openmpi mpirun.mpich; do command -v $launcher >/dev/null || echo "*** WARNING: $launcher is not installed, so its MPI tests were SKIPPED ***" >&2; done; }
trap warn EXIT

scripts/build.sh
dotnet test tests/TeraPart.Tests --nologo "$@"
# Whole runs once more with the vector instructions switched off, as on other processors.
[ $# -gt 0 ] || dotnet test tests/TeraPart.Tests --nologo --no-build --environment DOTNET_EnableAVX2=0 --filter 'FullyQualifiedName~UnitWeightsAlways|FullyQualifiedName~RoundTrip'
