#!/bin/sh
# Installs what the tests and benchmarks need, on Debian and its relatives. Elsewhere it lists the packages.
# `mingw` installs the compilers for Windows instead, and `wine` Wine for both widths, which adds the i386 architecture.
set -eu

optional=
case "${1:-tests}" in
tests)
    needed="gcc libc6-dev time xvfb xauth libgl1-mesa-dri libgl-dev libegl-dev libegl-mesa0 libglx-mesa0 libopengl-dev
    libglu1-mesa-dev libosmesa6-dev libx11-dev libglew-dev libepoxy-dev libsdl2-dev"
    # Not every release or architecture has these, and their tests skip without them.
    optional="nxagent gcc-multilib bubblewrap khronos-api apitrace pcsxr chromium firefox-esr pngcheck zsh tcsh"
    ;;
mingw)
    needed="gcc-mingw-w64-x86-64-win32 gcc-mingw-w64-i686-win32"
    ;;
wine)
    needed="wine wine64 wine32:i386 libgl1:i386 libgl1-mesa-dri:i386 libglx-mesa0:i386"
    ;;
*)
    echo "usage: $0 [tests|mingw|wine]" >&2
    exit 2
    ;;
esac

if ! command -v apt-get >/dev/null; then
    echo "Please install your system's equivalents of:" $needed $optional
    exit 0
fi

native=$(dpkg --print-architecture)
missing() {
    for package; do
        # A name without an architecture also finds the i386 package, which does not count.
        dpkg-query -W -f '${db:Status-Status} ${Architecture}\n' "$package" 2>/dev/null |
            grep -qxF -e "installed all" -e "installed $native" -e "installed ${package#*:}" || echo "$package"
    done
}

[ -n "$(missing $needed $optional)" ] || exit 0
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
apt="$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq"
case $needed in *:i386*) $sudo dpkg --add-architecture i386 ;; esac
$apt update
$apt install -y --no-install-recommends $(missing $needed)
for package in $(missing $optional); do
    $apt install -y --no-install-recommends "$package" || echo "$package cannot be installed; its tests will skip"
done
