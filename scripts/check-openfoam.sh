#!/usr/bin/env bash
# Runs the recipes of docs/meshes.md with the real OpenFOAM, whose count of processor faces must be our cut.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
if ! command -v decomposePar >/dev/null; then
  echo "usage: micromamba run -p ENVIRONMENT $0   with a conda environment that has openfoam" >&2
  exit 2
fi
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp -r "$root/tests/hosts/foam_case/." "$folder"
cd "$folder"
mkdir 0 lib
ln -s "$root/artifacts/libterapart.so" lib/libterapart.so.0
export PATH=$root/artifacts:$PATH LD_LIBRARY_PATH=$folder/lib:${LD_LIBRARY_PATH:-}

# recipe NUMBER
recipe() {
  awk -v wanted="$1" '/^```/ { inside = $0 == "```bash" && ++seen == wanted; next } inside' "$root/docs/meshes.md"
}

for form in "ascii off" "ascii on" "binary off"; do
  rm -rf constant processor*
  foamDictionary system/controlDict -entry writeFormat -set "${form% *}" >/dev/null 2>&1
  foamDictionary system/controlDict -entry writeCompression -set "${form#* }" >/dev/null 2>&1
  blockMesh >/dev/null
  faces=$(bash -ec "$(recipe 1)" | sed -n 's/^Number of processor faces = //p')
  cut=$(terapart evaluate . constant/cellDecomposition --json | sed -n 's/.*"cut": *\([0-9]*\).*/\1/p')
  [ "${faces:-none}" = "$cut" ] || { echo "$form: our cut is $cut, but OpenFOAM counts $faces" >&2; exit 1; }
  echo "$form: OpenFOAM counts our cut of $cut"
done

# Only our library refuses this, which shows that it is the one that is called.
bash -ec "$(recipe 2)" | grep '^Number of processor faces'
refusal=$(TERAPART_PRESET=none bash -ec "$(recipe 2)" 2>&1 || true)
[[ $refusal == *"terapart: TERAPART_PRESET"* ]] || { echo "method metis is not served by terapart" >&2; exit 1; }
echo "method metis: served"
