#!/usr/bin/env bash
# Tests the Python package with the real libraries that it serves, and runs the recipes of docs/training.md.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

# The module that an environment must have, and the program in tests/hosts that needs it.
hosts=(
  torch_geometric:pyg_host.py
  dgl:dgl_host.py
  pymetis:pymetis_host.py
  polars:polars_host.py
)

if [ $# -eq 0 ]; then
  echo "usage: $0 ENVIRONMENT...   conda environments that between them have ${hosts[*]%:*}" >&2
  exit 2
fi
pythons=()
for environment in "$@"; do
  [ -x "$environment/bin/python" ] || { echo "$environment has no bin/python" >&2; exit 2; }
  pythons+=("$(cd "$environment" && pwd)/bin/python")
done

export PYTHONPATH=$root/src/python TERAPART_LIBRARY=$root/artifacts/libterapart.so
export PYTHONDONTWRITEBYTECODE=1 DGLBACKEND=pytorch
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

# has PYTHON MODULE
has() {
  "$1" -c "import importlib.util, sys; sys.exit(importlib.util.find_spec('$2') is None)"
}

# recipe_for MODULE: the blocks that import it. They are tagged py, since the manual's tests run those tagged python.
recipe_for() {
  awk -v wanted="(^|\n)(import|from) $1[ .\n]" '
    /^```py$/ { inside = 1; block = ""; next }
    /^```/    { if (inside && block ~ wanted) printf "%s", block; inside = 0 }
    inside    { block = block $0 "\n" }' "$root/docs/training.md"
}

status=0
recipes_found=()
for host in "${hosts[@]}"; do
  module=${host%:*} program=${host#*:}
  recipe_for "$module" > recipe.py
  is_checked=false
  for python in "${pythons[@]}"; do
    has "$python" "$module" || continue
    "$python" "$root/tests/hosts/$program"
    echo "$program: checked with $python"
    if [ -s recipe.py ]; then
      "$python" recipe.py
      echo "the recipe for $module: run with $python"
    fi
    is_checked=true
  done
  [ ! -s recipe.py ] || recipes_found+=("$module")
  $is_checked || { echo "$program: not checked, since no environment has $module" >&2; status=1; }
done

recipes=$(grep -c '^```py$' "$root/docs/training.md")
if [ "$recipes" -ne ${#recipes_found[@]} ]; then
  echo "docs/training.md has $recipes recipes, but only those for these were found: ${recipes_found[*]}" >&2
  status=1
fi
exit $status
