#!/usr/bin/env bash
# Runs the native binary under dotnet-counters, and prints its unmanaged memory by phase.
#   scripts/profile-memory.sh -k 64 web.bin
# The meter is sampled once a second, so this is for long runs. -v and --json give exact figures for any run.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
[ -x "$root/artifacts/terapart" ] || "$root/scripts/build.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

(cd "$root" && dotnet tool restore >/dev/null)
"$root/artifacts/terapart" "$@" &
partitioner=$!
# A background job ignores Ctrl-C, so pass it on.
trap 'kill "$partitioner"' INT TERM
(cd "$root" && dotnet dotnet-counters collect --process-id "$partitioner" --counters TeraPart --refresh-interval 1 \
  --format csv --output "$work/counters.csv") >"$work/log" 2>&1 </dev/null || true
wait "$partitioner"

if ! grep -qs terapart.phase "$work/counters.csv"; then
  echo "profile-memory.sh: the run ended before the first sample; use -v or --json for short runs" >&2
  exit 1
fi
# Columns: time, meter, instrument with its tags, type, value. A sample's four gauges follow each other.
awk -F, '
  $3 ~ /^terapart.memory.live/ { live = $NF; seen++ }
  $3 ~ /^terapart.memory.peak/ { peak = $NF; seen++ }
  $3 ~ /^terapart.level/ { level = $NF; seen++ }
  $3 ~ /^terapart.phase/ { phase = $3; sub(/.*name=/, "", phase); sub(/\].*/, "", phase); seen++ }
  seen == 4 {
    seen = 0
    key = sprintf("%-12s %5d", phase, level)
    if (!(key in samples)) order[++rows] = key
    samples[key]++
    if (live > most[key]) most[key] = live
    soFar[key] = peak
  }
  END {
    printf "\n%-12s %5s %8s %10s %16s\n", "phase", "level", "samples", "live MiB", "peak so far MiB"
    for (row = 1; row <= rows; row++)
      printf "%s %8d %10.1f %16.1f\n", order[row], samples[order[row]], most[order[row]] / 1048576, soFar[order[row]] / 1048576
  }' "$work/counters.csv"
