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
printf '\nThe differences, with pictures: %s\n' $out/report.html
