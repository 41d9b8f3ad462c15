#!/bin/sh
# Unpacks Debian's LCDd and lcd4linux into a folder. Installing them would enable their services.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1/apt/lists/partial" "$1/apt/cache"
cd "$1"

# Where the system has no package lists or stale ones, fetch private lists, which needs no root.
own_lists=
apt_tool() {
    tool=$1
    shift
    "$tool" ${own_lists:+-o "Dir::State::Lists=$PWD/apt/lists" -o "Dir::Cache=$PWD/apt/cache"} \
        -o "APT::Sandbox::User=$(id -un)" "$@"
}

echo "Unpacking LCDd and lcd4linux under $PWD" >&2
rm -f ./*.deb
if ! apt_tool apt-get download -qq lcdproc lcdproc-extra-drivers lcd4linux 2>/dev/null; then
    own_lists=yes
    apt_tool apt-get update -qq
    apt_tool apt-get download -qq lcdproc lcdproc-extra-drivers lcd4linux
fi

libraries=$(for deb in lcdproc_*.deb lcd4linux_*.deb; do dpkg-deb -f "$deb" Depends; done |
    tr ',' '\n' | awk '$1 ~ /^lib/ && $1 !~ /-perl$/ { print $1 }' | sort -u)
# shellcheck disable=SC2086 # a list of words
sh "$here/need.sh" $libraries

for deb in ./*.deb; do
    dpkg-deb -x "$deb" root
done
rm -rf ./*.deb apt

# Names that are the same on every architecture.
mkdir -p bin
ln -sf ../root/usr/sbin/LCDd ../root/usr/sbin/lcd4linux bin/
ln -sfn "$(dirname "$(find root -name glk.so)")" drivers
