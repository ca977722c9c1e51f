"""PyOpenGL calls inside `lutrace.record`, and bare."""

import sys

from benchmarks.measuring import HERE, measure, row, table

# Bare PyOpenGL refuses table calls that the driver lacks, so there the same bytes go to a 1D texture.
WORK = (
    ("A load", "load", "upload", "bare PyOpenGL, to a 1D texture", 10_000),
    ("A load and a read-back", "readback", "download", "bare PyOpenGL, with a 1D texture", 4000),
    ("An unrelated call", "other", "other", "bare PyOpenGL", 500_000),
)


def report(settings):
    table("Python programs")
    program = sys.executable, HERE / "pyopengl_calls.py"
    for work, mode, bare_mode, peer_name, count in WORK:
        recorded = [*program, mode, settings.scaled(count), "python.lutrace"]
        ours, bare = measure(settings.rounds, recorded, [*program, bare_mode, settings.scaled(count)])
        row(work, ours.nanoseconds / 1000, bare.nanoseconds / 1000, "µs", peer_name)
