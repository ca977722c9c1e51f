#!/bin/sh
# Installs what the tests and benchmarks need, on Debian and its relatives. Elsewhere it lists the packages.
set -eu

needed="gcc libc6-dev time xvfb xauth libgl1-mesa-dri libgl-dev libegl-dev libegl-mesa0 libglx-mesa0 libopengl-dev
libglu1-mesa-dev libosmesa6-dev libx11-dev libglew-dev libepoxy-dev libsdl2-dev"
# Not every release or architecture has these, and their tests skip without them.
optional="gcc-multilib bubblewrap khronos-api apitrace pcsxr chromium"

if ! command -v apt-get >/dev/null; then
    echo "Please install your system's equivalents of:" $needed $optional
    exit 0
fi

missing() {
    for package; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || echo "$package"
    done
}

[ -n "$(missing $needed $optional)" ] || exit 0
apt="env DEBIAN_FRONTEND=noninteractive apt-get -qq"
[ "$(id -u)" = 0 ] || apt="sudo $apt"
$apt update
$apt install -y --no-install-recommends $(missing $needed)
for package in $(missing $optional); do
    $apt install -y --no-install-recommends "$package" || echo "$package cannot be installed; its tests will skip"
done
