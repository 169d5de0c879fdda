#!/usr/bin/env bash
# Prints the folder of the oldest C library that a release runs on, which is that of RHEL 8. Fetches it on first use.
#   scripts/sysroot.sh [x86-64|arm64]
set -euo pipefail
glibc=2.28
case ${1:-$(uname -m)} in
  x86-64 | x86_64) package=sysroot_linux-64 processor=x86_64 ;;
  arm64 | aarch64) package=sysroot_linux-aarch64 processor=aarch64 ;;
  *) echo "$0: the architecture is '${1:-$(uname -m)}', but it must be x86-64 or arm64" >&2; exit 2 ;;
esac
environment=$(cd "$(dirname "$0")/.." && pwd)/artifacts/glibc-$glibc-$processor
sysroot=$environment/$processor-conda-linux-gnu/sysroot

if [ ! -e "$sysroot/lib64/libc.so.6" ]; then
  command -v micromamba >/dev/null || { echo "$0: install micromamba, which fetches glibc $glibc" >&2; exit 1; }
  micromamba create -y -q -p "$environment" --override-channels -c conda-forge "$package=$glibc" >&2
fi
echo "$sysroot"
