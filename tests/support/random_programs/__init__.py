"""Seeded legacy GL programs, which must behave alike with lutrace's fast paths on and off.

`generator` writes scripts, tests/tracer/programs/interpreter.c runs them, and `comparison` judges the two runs.
To run many seeds or shrink one: `PYTHONPATH=tests python -m support.random_programs --help`.
"""
