# Shared by the scripts that compile native code. Sets root, instructions and aot, and takes a leading --portable off the arguments.
root=$(cd "$(dirname "$0")/.." && pwd)

instructions=
if [ "${1:-}" = --portable ]; then
  shift
elif grep -qsw avx2 /proc/cpuinfo && grep -qsw bmi2 /proc/cpuinfo; then
  instructions=x86-64-v3
fi

command -v dotnet >/dev/null || { echo "$0: install the .NET 10 SDK first" >&2; exit 1; }
linker=$(command -v clang || command -v gcc) || { echo "$0: install gcc or clang, which links the binary" >&2; exit 1; }

# Each instruction set has its own intermediate files, so that switching never reuses the other's code.
work=$root/artifacts/build/${instructions:-portable}
aot=(--configuration Release --verbosity quiet --nologo --artifacts-path "$work" -p:IlcInstructionSet="$instructions" -p:CppCompilerAndLinker="$(basename "$linker")")

# Packed relocations take 2 MiB off every run's memory. The result needs glibc 2.36, so a portable build does without.
glibc=$(getconf GNU_LIBC_VERSION 2>/dev/null || true)
if [ -n "$instructions" ] && [[ $glibc =~ ^glibc\ 2\.([0-9]+) ]] && [ "${BASH_REMATCH[1]}" -ge 36 ]; then
  aot+=(-p:PacksRelocations=true)
fi
