"""`check` of a recording with many differences, beside the same calls with none."""

import random
from dataclasses import replace

import numpy as np
from benchmarks.measuring import LUTRACE, measure, row, table

import lutrace
from lutrace.formats import Call, Context, Trace
from lutrace.formats.trace import FILL
from lutrace.replayer.conformance.suite import suite

CONTEXTS = 371  # the suite's first topics, in which hardly two cases are alike


def noise(out, dice):
    return dice.randbytes(len(out.rstrip(FILL))).ljust(len(out), FILL)


def reversed_bytes(out, dice):
    return out.rstrip(FILL)[::-1].ljust(len(out), FILL)


def masked(out, dice):
    return (np.frombuffer(out.rstrip(FILL), np.uint8) & 0xF0).tobytes().ljust(len(out), FILL)


FAULTS = {"noise, which nothing explains": noise, "reversed bytes": reversed_bytes, "lost low bits": masked}


def spoiled(item, fault, dice):
    if isinstance(item, Call) and isinstance(item.out, bytes) and item.context % 2:
        return replace(item, out=fault(item.out, dice))
    return item


def report(settings):
    table("Causes and patterns")
    cases = suite()
    items = [each for each in cases.items if (each.number if isinstance(each, Context) else each.context) <= CONTEXTS]
    sound = lutrace.replay(Trace(cases.header, items))
    lutrace.write("sound", sound)
    (peer,) = measure(settings.rounds, [*LUTRACE, "check", "sound"])
    for name, fault in FAULTS.items():
        dice = random.Random(0)
        lutrace.write("faulty", Trace(sound.header, [spoiled(each, fault, dice) for each in sound.items]))
        found = lutrace.check("faulty")
        (ours,) = measure(settings.rounds, [*LUTRACE, "check", "faulty"], status=1)
        work = f"`check` of {found.calls:,} calls with {len(found.differences)} differences: {name}"
        row(work, ours.seconds, peer.seconds, "s", "with none")
