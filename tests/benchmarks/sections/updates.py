"""Small updates of a small object and of a large one, and a call that waits for the host."""

import os
import subprocess

from benchmarks.measuring import LUTRACE, build, cells, figure, measure, record, row, table

KINDS = {
    "indices": "8x8 indices",
    "buffer": "8x8 indices from a pixel buffer",
    "through": "8x8 texels through a table",
    "under": "8x8 texels under the texture color table",
    "entries": "8 entries",
    "copy": "8 entries from the frame buffer",
}
LARGER = 16  # since sizes are powers of two


def report(settings):
    table("Updates", ("An update of", "Time", f"At {LARGER} times the size", "Memory", f"At {LARGER} times the size"))
    program, count = build("updates.c"), settings.scaled(10_000)
    for kind, work in KINDS.items():
        both = measure(settings.rounds, *(record("update.lutrace", program, kind, size, count) for size in (1, LARGER)))
        times = (figure(each.nanoseconds / 1000, "µs") for each in both)
        cells(work, *times, *(figure(each.megabytes, "MB") for each in both))
    table("A wait")
    waiting = [*LUTRACE, "run", "--", program, "wait", 1, settings.scaled(3000)]
    (idle,) = measure(settings.rounds, waiting)
    spinners = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in os.sched_getaffinity(0)]
    try:
        (busy,) = measure(settings.rounds, waiting)
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()
    row("A query, with every core busy", busy.nanoseconds / 1000, idle.nanoseconds / 1000, "µs", "on an idle machine")
