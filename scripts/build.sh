#!/usr/bin/env bash
# Builds the single-file native binary at artifacts/terapart.
#   scripts/build.sh [--portable] [FOLDER]
# It uses AVX2 and BMI2 if this processor has them. --portable builds for any processor of this architecture.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

instructions=
if [ "${1:-}" = --portable ]; then
  shift
elif grep -qsw avx2 /proc/cpuinfo && grep -qsw bmi2 /proc/cpuinfo; then
  instructions=x86-64-v3
fi
folder=${1:-$root/artifacts}

command -v dotnet >/dev/null || { echo "build.sh: install the .NET 10 SDK first" >&2; exit 1; }
linker=$(command -v clang || command -v gcc) || { echo "build.sh: install gcc or clang, which links the binary" >&2; exit 1; }

# Each instruction set has its own intermediate files, so that switching never reuses the other's code.
work=$root/artifacts/build/${instructions:-portable}
dotnet publish "$root/src/TeraPart.Cli" --configuration Release --use-current-runtime --verbosity quiet --nologo \
  --artifacts-path "$work" --output "$work/native" \
  -p:IlcInstructionSet="$instructions" -p:CppCompilerAndLinker="$(basename "$linker")" >&2

mkdir -p "$folder"
# A rename, unlike a copy, also works while the old binary is running.
cp "$work/native/TeraPart.Cli" "$folder/terapart.new"
mv "$folder/terapart.new" "$folder/terapart"
# The symbols, where profilers and debuggers look for them.
[ ! -f "$work/native/TeraPart.Cli.dbg" ] || cp "$work/native/TeraPart.Cli.dbg" "$folder/"
echo "built $folder/terapart (${instructions:-portable})" >&2
