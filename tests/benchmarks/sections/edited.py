"""`diff` of a recording against a copy in which calls were dropped, added and changed."""

import random
from dataclasses import replace

from benchmarks.measuring import LUTRACE, build, measure, record, row, table

import lutrace
from lutrace.formats import Call, Trace

ITERATIONS = 20_000
CALLS_PER_EDIT = 1000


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
    commands = []
    for count in (few := settings.scaled(ITERATIONS), 10 * few):
        measure(1, record(f"old{count}", build("irregular.c"), count))
        old = lutrace.read(f"old{count}")
        lutrace.write(f"new{count}", lutrace.replay(Trace(old.header, list(edited(old)))))
        commands.append([*LUTRACE, "diff", f"old{count}", f"new{count}"])
    small, large = measure(max(settings.rounds // 2, 1), *commands, status=1)
    row(f"`diff` of {10 * few:,} iterations, time", large.seconds, small.seconds, "s", f"{few:,} iterations")
    row(f"`diff` of {10 * few:,} iterations, memory", large.megabytes, small.megabytes, "MB", f"{few:,} iterations")
