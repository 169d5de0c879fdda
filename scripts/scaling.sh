#!/usr/bin/env bash
# Measures, on one core, the most that a command can gain from many. docs/scaling.md has the method.
#   scripts/scaling.sh CORES ARGUMENTS...
# Prints the span by loop, and as its last line a JSON object. The command's own output goes to standard error.
set -euo pipefail
. "$(dirname "$0")/native.sh"
if ! [[ ${1:-} =~ ^[1-9][0-9]{0,3}$ ]] || [ "$1" -gt 2048 ] || [ $# -lt 2 ]; then
  echo "usage: $0 CORES ARGUMENTS...   with 1 to 2048 cores, as in: $0 64 -k 8 graph.metis --no-output" >&2
  exit 2
fi
cores=$1
shift
target $machine --here

# The same source and compiler as the shipped binary, with the model switched on. It is built again when a source is newer.
binary=$work-span/native/TeraPart.Cli
if [ ! -x "$binary" ] || [ -n "$(find "$root/src" "$root"/*.props -type f -newer "$binary" -not -path '*/obj/*' -not -path '*/bin/*' -print -quit)" ]; then
  dotnet publish "$root/src/TeraPart.Cli" "${aot[@]/#$work/$work-span}" -p:MeasuresSpan=true --use-current-runtime --output "$work-span/native" >&2
  touch "$binary"
fi

reports=$(mktemp -d)
trap 'rm -r "$reports"' EXIT
measure() { TERAPART_SPAN_CORES=$1 TERAPART_SPAN_REPORT=$reports/$2 "$binary" "${@:3}" >&2 </dev/null; }
measure 1 one "$@"
measure "$cores" many "$@"

head -n -1 "$reports/many"
awk -v cores="$cores" -v one="$(tail -n 1 "$reports/one")" -v span="$(tail -n 1 "$reports/many")" \
  'BEGIN { printf "{\"cores\": %d, \"oneCoreSeconds\": %s, \"spanSeconds\": %s, \"speedup\": %.2f}\n", cores, one, span, one / span }'
