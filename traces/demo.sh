#!/bin/sh
# The tour behind `make demo`. It needs no display and no GPU.
set -eu
out=build/demo
mkdir -p $out

show() {
    printf '\n$ %s\n' "$*"
    "$@"
}

echo "Two recordings of Mesa 7.0.4, held against the reference pipeline. Differences give exit status 1."
show lutrace check traces/rainbow.lutrace traces/mesa-7.0.4/sub-table.lutrace --html $out/report.html || [ $? = 1 ]

show lutrace drivers
if lutrace drivers egl >/dev/null || lutrace drivers glfw >/dev/null; then
    show lutrace record -o $out/invert.lutrace -- python traces/programs/invert.py
    show lutrace replay $out/invert.lutrace --driver reference -o $out/reference.lutrace
    show lutrace diff $out/reference.lutrace $out/invert.lutrace
else
    printf '\nNo GL context can be opened here, so nothing is recorded. On Debian, libegl1 and libgl1-mesa-dri give one.\n'
fi

printf '\nA capture of the pcsxr emulator: where a palette came from, and all of them over time.\n'
show lutrace dump traces/pcsxr.lutrace --frames 1 --function glColorTable
show lutrace extract traces/pcsxr.lutrace --frame 1 --table GL_TEXTURE_2D -o $out/palette.png
show lutrace view traces/pcsxr.lutrace -o $out/view.html
printf '\nThe differences, with pictures: %s\nThe capture in the viewer: %s\n' $out/report.html $out/view.html
