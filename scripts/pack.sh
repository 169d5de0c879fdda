#!/usr/bin/env bash
# Packs a release into artifacts/packages: an archive, a Debian package, a wheel and its sdist, and the NuGet library and tool.
#   scripts/pack.sh [--target x86-64|arm64] [FOLDER]
# A package runs on every processor of its architecture. On x86-64 it holds two builds, and picks one when it starts.
set -euo pipefail
. "$(dirname "$0")/native.sh"
. "$root/scripts/layout.sh"
architecture=${machine%-v3}
case ${1:-} in
  --target) architecture=${2:-}; shift 2 ;;
  --portable) shift ;;
esac
folder=$(realpath -m "${1:-$root/artifacts/packages}")
mkdir -p "$folder"
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
umask 022

if command -v micromamba >/dev/null; then
  sysroot=$("$root/scripts/sysroot.sh" "$architecture")
else
  echo "$0: without micromamba no old glibc is fetched, so the packages may need one as new as this machine's" >&2
fi

name=terapart-$version-linux-$architecture
prefix=$stage/$name
lay_out_release "$architecture" "$prefix"
tar -C "$stage" --owner=0 --group=0 -czf "$folder/$name.tar.gz" "$name"

python3 "$root/src/python/wheel_backend.py" "$prefix" "$folder"

if command -v dpkg-deb >/dev/null; then
  "$root/scripts/pack-debian.sh" "${architecture/x86-64/amd64}" "$prefix" "$folder"
else
  echo "$0: without dpkg-deb no Debian package is made" >&2
fi

dotnet pack "$root/src/TeraPart" "${aot[@]}" --output "$folder" >&2
# The tool is one package with this architecture's binaries, and one that points to those of all architectures.
tool=("$root/src/TeraPart.Cli" "${aot[@]}" --output "$folder" -p:ToolPackageRuntimeIdentifiers='"linux-x64;linux-arm64"')
dotnet pack "${tool[@]}" --runtime "$runtime" -p:PortableBuild="$fallback" >&2
dotnet pack "${tool[@]}" >&2
echo "packed into $folder" >&2
