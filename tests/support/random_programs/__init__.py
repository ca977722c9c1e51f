"""Seeded legacy programs, run under lutrace and compared with an oracle.

`generator` writes a script, tests/tracer/programs/interpreter.c runs it, and `oracles` says what it must agree with.
"""
