#!/bin/sh
# The tour behind `make demo`. It needs no display and no GPU.
set -eu
here=$(dirname "$0")
out=build/demo
mkdir -p $out

say() { printf '\n%s\n' "$*"; }

show() {
    printf '\n$ %s\n' "$*"
    "$@"
}

opens() { lutrace drivers "$1" >/dev/null; }

record() { show lutrace record -o $out/invert.lutrace -- "$@" python "$here/programs/invert.py"; }

# Differences give exit status 1.
check() { show lutrace check "$@" --html $out/report.html || [ $? = 1 ]; }

echo "A capture of the pcsxr emulator: where a palette came from, and all of them over time."
show lutrace dump "$here/pcsxr.lutrace" --frames 1 --function glColorTable
show lutrace extract "$here/pcsxr.lutrace" --frame 1 --table GL_TEXTURE_2D -o $out/palette.png
show lutrace view "$here/pcsxr.lutrace" -o $out/view.html

say "Today's drivers have no color tables, so we get one that has: Mesa 7.6.1, from 2009."
driver=mesa-7.6
if ! show lutrace drivers --install $driver; then
    say "Mesa 7.6.1 could not be installed, as happens with no network. We go on with the reference pipeline."
    driver=reference
fi

say "We record a program that draws a negative, and replay it on $driver."
trace=$out/invert.lutrace
if [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ] && opens glfw || [ "$(uname)" = Darwin ]; then
    record
elif opens egl; then
    record env DISPLAY= WAYLAND_DISPLAY=
elif [ $driver = mesa-7.6 ]; then
    echo "This machine has no other OpenGL, so the program runs on Mesa 7.6.1 too."
    case ${XDG_DATA_HOME:-} in /*) data=$XDG_DATA_HOME ;; *) data=$HOME/.local/share ;; esac
    ln -sf "$data/lutrace/drivers/mesa-7.6/lib/libOSMesa32.so" $out/libOSMesa.so
    record env PYOPENGL_PLATFORM=osmesa LD_LIBRARY_PATH=$out
else
    echo "This machine has no OpenGL to run it on, so a stored trace stands in for it."
    trace=$here/rainbow.lutrace
fi
check "$trace" --driver $driver --no-probe

if [ $driver = reference ]; then
    say "The reference has no faults. Here are a real driver's, from a stored recording of Mesa 7.0.4."
    check "$here/rainbow.lutrace"
fi
say "These differences, with pictures: $out/report.html"
echo "The pcsxr capture in the viewer: $out/view.html"
