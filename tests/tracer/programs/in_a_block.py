"""Runs a script inside `lutrace.record`. The arguments are the trace, the script and the script's own."""

import runpy
import sys

import lutrace

_, trace, *sys.argv = sys.argv
with lutrace.record(trace):
    runpy.run_path(sys.argv[0], run_name="__main__")
