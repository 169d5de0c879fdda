#!/usr/bin/env bash
# Packs a release into artifacts/packages: an archive, a Debian package, a wheel, and the NuGet library and tool.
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

name=terapart-$version-linux-$architecture
prefix=$stage/$name
lay_out_release "$architecture" "$prefix"
tar -C "$stage" --owner=0 --group=0 -czf "$folder/$name.tar.gz" "$name"

python3 "$root/src/python/wheel_backend.py" "$prefix" "$folder"

pack_debian() {
  local debian=$([ "$architecture" = arm64 ] && echo arm64 || echo amd64)
  local glibc=$(grep -ahoE 'GLIBC_2\.[0-9]+' "$prefix/bin/terapart" "$prefix/lib/libterapart.so.0" | sort -V | tail -n 1)
  local size=$(du -sk "$prefix" | cut -f 1)
  fill_in control "$stage/debian/DEBIAN/control" \
    -e "s/@ARCHITECTURE@/$debian/" -e "s/@GLIBC@/${glibc#GLIBC_}/" -e "s/@SIZE@/$size/"
  echo 'activate-noawait ldconfig' >"$stage/debian/DEBIAN/triggers"
  cp -a "$prefix" "$stage/debian/usr"
  mv "$stage/debian/usr/share/doc/terapart/"{LICENSE,copyright}
  dpkg-deb --root-owner-group -Zgzip --build "$stage/debian" "$folder/terapart_${version}_$debian.deb" >/dev/null
}
if command -v dpkg-deb >/dev/null; then
  pack_debian
else
  echo "$0: without dpkg-deb no Debian package is made" >&2
fi

dotnet pack "$root/src/TeraPart" "${aot[@]}" --output "$folder" >&2
# The tool is one package with this architecture's binaries, and one that points to those of all architectures.
tool=("$root/src/TeraPart.Cli" "${aot[@]}" --output "$folder" -p:ToolPackageRuntimeIdentifiers='"linux-x64;linux-arm64"')
dotnet pack "${tool[@]}" --runtime "$runtime" -p:PortableBuild="$fallback" >&2
dotnet pack "${tool[@]}" >&2
echo "packed into $folder" >&2
