#!/usr/bin/env bash
# Builds the single-file native binary at artifacts/terapart, and the C library beside it.
#   scripts/build.sh [--portable] [FOLDER]
# They use AVX2 and BMI2 if this processor has them. --portable builds for any processor of this architecture.
set -euo pipefail
. "$(dirname "$0")/native.sh"
folder=${1:-$root/artifacts}
mkdir -p "$folder"

# A rename, unlike a copy, also works while the old file is in use. The symbols go where profilers look for them.
build() {
  dotnet publish "$root/src/$1" "${aot[@]}" --use-current-runtime --output "$work/native" >&2
  cp "$work/native/$2" "$folder/$3.new"
  mv "$folder/$3.new" "$folder/$3"
  [ ! -f "$work/native/$2.dbg" ] || cp "$work/native/$2.dbg" "$folder/"
}
build TeraPart.Cli TeraPart.Cli terapart
build TeraPart.Native libterapart.so libterapart.so
cp "$root/src/TeraPart.Native/terapart.h" "$folder/"
echo "built $folder/terapart and libterapart.so (${instructions:-portable})" >&2
