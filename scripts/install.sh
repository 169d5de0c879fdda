#!/usr/bin/env bash
# Builds and installs the binary, and the C library with its headers and its files for pkg-config and CMake.
#   scripts/install.sh [--portable] [PREFIX]      PREFIX defaults to ~/.local
set -euo pipefail
. "$(dirname "$0")/native.sh"
. "$root/scripts/layout.sh"
if [ "${1:-}" = --portable ]; then
  target ${machine%-v3}
  shift
else
  target $machine --here
fi
prefix=${1:-$HOME/.local}

lay_out "$prefix"
echo "installed $prefix/bin/terapart" >&2
[[ :$PATH: == *":$prefix/bin:"* ]] || echo "add $prefix/bin to your PATH" >&2
