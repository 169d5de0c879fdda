#!/usr/bin/env bash
# Makes the Debian package from what scripts/pack.sh has built.
#   scripts/pack-debian.sh amd64|arm64 PREFIX FOLDER
set -euo pipefail
. "$(dirname "$0")/native.sh"
. "$root/scripts/layout.sh"
architecture=$1 prefix=$2 folder=$3
umask 022
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
tree=$stage/tree
mkdir -p "$tree/DEBIAN"
cp -a "$prefix" "$tree/usr"

# Debian's policy gives these files their names, and wants them compressed.
docs=$tree/usr/share/doc/terapart
mv "$docs/LICENSE" "$docs/copyright"
changelog=$docs/changelog
[[ $version != *-* ]] || changelog+=.Debian
maintainer=$(sed -n 's/^Maintainer: //p' "$root/packaging/control")
fill_in changelog "$changelog" -e "s/@MAINTAINER@/$maintainer/" -e "s/@DATE@/$(date -R)/"
gzip -9n "$changelog" "$tree/usr/share/man/man1/terapart.1"
fill_in lintian-overrides "$tree/usr/share/lintian/overrides/terapart"

glibc=$(grep -rahoE 'GLIBC_2\.[0-9]+' "$prefix/bin" "$prefix/lib" | sort -V | tail -n 1)
size=$(du -sk "$tree/usr" | cut -f 1)
fill_in control "$tree/DEBIAN/control" -e "s/@ARCHITECTURE@/$architecture/" -e "s/@GLIBC@/${glibc#GLIBC_}/" -e "s/@SIZE@/$size/"
echo 'activate-noawait ldconfig' >"$tree/DEBIAN/triggers"
echo "libterapart 0 terapart (>= $version)" >"$tree/DEBIAN/shlibs"
(cd "$tree" && find usr -type f -print0 | sort -z | xargs -0 md5sum) >"$tree/DEBIAN/md5sums"
dpkg-deb --root-owner-group -Zgzip --build "$tree" "$folder/terapart_${version}_$architecture.deb" >/dev/null
