"""How long the command takes to start."""

import sys

from benchmarks.measuring import LUTRACE, measure, row, table


def report(settings):
    table("Starting")
    ours, bare = measure(settings.rounds, [*LUTRACE, "--help"], [sys.executable, "-c", "pass"])
    row("`lutrace --help`", ours.seconds, bare.seconds, "s", "an empty Python program")
