#!/usr/bin/env bash
# Installs the Debian package on this machine, uses its command and its library, and removes it again. Needs root or sudo.
#   scripts/check-debian-install.sh FILE.deb
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
package=$(realpath -e "$1")
asRoot=$([ "$(id -u)" = 0 ] || echo sudo)
apt() { $asRoot apt-get -y -qq -o DPkg::Lock::Timeout=120 "$@"; }

# Two checks on one machine take turns.
exec 3</var/lib/dpkg
flock 3
if dpkg -s terapart >/dev/null 2>&1; then
  echo "$0: terapart is installed, and this check would remove it; run 'apt-get purge terapart' first" >&2
  exit 1
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"; apt purge terapart' EXIT
apt install --no-install-recommends "$package"

# No variable may show the way, since the system must find everything by itself.
env -i PATH=/usr/bin:/bin bash -euc '
  cd "$1"
  terapart -k 8 "$2/datasets/rgg2d.graph" --no-output
  gcc "$2/tests/TeraPart.Tests/Library/Clients/client.c" -o client $(pkg-config --cflags --libs terapart)
  ./client' check "$scratch" "$root"
