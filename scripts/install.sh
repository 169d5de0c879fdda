#!/usr/bin/env bash
# Builds and installs the binary, the C library, its header and bash completion.
#   scripts/install.sh [--portable] [PREFIX]      PREFIX defaults to ~/.local
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
options=()
[ "${1:-}" != --portable ] || { options=("$1"); shift; }
prefix=${1:-$HOME/.local}
built=$(mktemp -d)
trap 'rm -rf "$built"' EXIT

"$root/scripts/build.sh" "${options[@]}" "$built"
"$built/terapart" completion bash >"$built/completion"
install -D -m 755 "$built/terapart" "$prefix/bin/terapart"
install -D -m 755 "$built/libterapart.so" "$prefix/lib/libterapart.so"
install -D -m 644 "$built/terapart.h" "$prefix/include/terapart.h"
install -D -m 644 "$built/completion" "$prefix/share/bash-completion/completions/terapart"
echo "installed $prefix/bin/terapart" >&2
[[ :$PATH: == *":$prefix/bin:"* ]] || echo "add $prefix/bin to your PATH" >&2
