#!/bin/sh
# Installs those of the named Debian packages that are missing, saying so first. It removes none.
set -eu

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. You need the likes of: $*" >&2
    exit 0
fi

missing=
for package; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=
if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Packages are missing and there is no sudo. As root, run: apt-get install$missing" >&2
        exit 1
    fi
    sudo=sudo
fi
echo "Installing missing packages${sudo:+ with sudo}:$missing" >&2
$sudo apt-get update -qq || echo "Some package lists could not be updated; trying anyway." >&2
# dpkg prints several lines for each package, which matter only if it fails.
# shellcheck disable=SC2086 # a list of words
log=$($sudo env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-remove --no-install-recommends $missing 2>&1) || {
    printf '%s\n' "$log" >&2
    echo "To see why, or to allow a removal, run as root: apt-get install$missing" >&2
    exit 1
}
