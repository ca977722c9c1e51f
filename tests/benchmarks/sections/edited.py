"""`diff` of a recording against a copy in which calls were dropped, added and changed."""

import random
from dataclasses import replace

from benchmarks.measuring import LUTRACE, build, measure, record, row, table

import lutrace
from lutrace.formats import Call, Trace

ITERATIONS = 20_000
CALLS_PER_EDIT = 100


def edited(trace):
    dice = random.Random(0)
    for call in trace.calls():
        edit = dice.randrange(3 * CALLS_PER_EDIT)
        if edit == 0:
            yield Call("glGetError", context=call.context, ret=0)
        elif edit == 1 and isinstance(data := call.args[-1], bytes):
            call = replace(call, args=(*call.args[:-1], dice.randbytes(len(data))))
        if edit != 2:
            yield call


def report(settings):
    table("Old version against new")
    few = settings.scaled(ITERATIONS)
    for count in (few, 10 * few):
        measure(1, record(f"old{count}", build("irregular.c"), count))
        old = lutrace.read(f"old{count}")
        lutrace.write(f"new{count}", lutrace.replay(Trace(old.header, list(edited(old)))))
    for flags in ([], ["--ignore-timing"]):
        diff, rounds = [*LUTRACE, "diff", *flags], max(settings.rounds // 2, 1)
        small, large = measure(rounds, *([*diff, f"old{n}", f"new{n}"] for n in (few, 10 * few)), status=1)
        (equal,) = measure(rounds, [*diff, f"old{10 * few}", f"old{10 * few}"])
        title = f"`{' '.join(['diff', *flags])}` of {10 * few:,} iterations"
        row(f"{title}, time", large.seconds, equal.seconds, "s", "equal traces")
        row(f"{title}, memory", large.megabytes, small.megabytes, "MB", f"{few:,} iterations")
