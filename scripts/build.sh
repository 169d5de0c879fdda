#!/usr/bin/env bash
# Builds the single-file native binary at artifacts/terapart, and the C library beside it.
#   scripts/build.sh [--portable | --target x86-64|x86-64-v3|arm64] [FOLDER]
# They use AVX2 and BMI2 if this processor has them. --portable builds for any processor of this architecture.
set -euo pipefail
. "$(dirname "$0")/native.sh"
case ${1:-} in
  --portable) chosen=(${machine%-v3}); shift ;;
  --target) chosen=("${2:-}"); shift 2 ;;
  *) chosen=($machine --here) ;;
esac
target "${chosen[@]}"
folder=${1:-$root/artifacts}

compile command "$folder/terapart"
compile library "$folder/libterapart.so"
# Programs look for the library by its SONAME, and profilers for the symbols beside it.
ln -sf libterapart.so "$folder/libterapart.so.0"
cp "$work"/native/*.dbg "$root"/src/TeraPart.Native/*.h "$folder/"
lay_out_metis "$folder/metis" ../libterapart.so
echo "built $folder/terapart and libterapart.so ($chosen)" >&2
