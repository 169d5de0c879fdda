#!/usr/bin/env bash
# Runs PETSc and DOLFINx, unchanged, with the built library in place of ParMETIS.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
if [ $# -ne 1 ]; then
  echo "usage: $0 ENVIRONMENT   a conda environment with petsc4py, fenics-dolfinx and mpich" >&2
  exit 2
fi
environment=$1

# host RANKS PROGRAM
host() {
  "$environment/bin/mpirun" -n "$1" env LD_PRELOAD="$root/artifacts/libterapart.so" \
    "$environment/bin/python" -m mpi4py "$root/tests/hosts/$2"
}

for program in petsc_host.py dolfinx_host.py; do
  host 2 $program
  host 3 $program

  # Only our library refuses this, which shows that it is the one that is called.
  refusal=$(TERAPART_PRESET=none host 2 $program 2>&1 || true)
  [[ $refusal == *"terapart: TERAPART_PRESET"* ]] || { echo "$program is not served by terapart" >&2; exit 1; }
  echo "$program: served and checked"
done
