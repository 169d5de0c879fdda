#!/usr/bin/env bash
# Builds and installs the binary, and the C library with its headers and its files for pkg-config and CMake.
#   scripts/install.sh [--portable | --release] [PREFIX]      PREFIX defaults to ~/.local
set -euo pipefail
. "$(dirname "$0")/native.sh"
. "$root/scripts/layout.sh"
kind=
case ${1:-} in --portable | --release) kind=$1; shift ;; esac
prefix=${1:-$HOME/.local}

case $kind in
  --release) lay_out_release ${machine%-v3} "$prefix" ;;
  --portable) target ${machine%-v3}; lay_out "$prefix" ;;
  *) target $machine --here; lay_out "$prefix" ;;
esac
echo "installed $prefix/bin/terapart" >&2
[[ :$PATH: == *":$prefix/bin:"* ]] || echo "add $prefix/bin to your PATH" >&2
