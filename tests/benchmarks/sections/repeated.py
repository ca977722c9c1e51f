"""One call, or one pair of calls, repeated."""

from os.path import getsize

from benchmarks.measuring import LUTRACE, apitrace, build, measure, record, row, table

CALLS = 200_000


def report(settings):
    table("Repeated calls")
    program, count = build(settings.workload), settings.scaled(CALLS)
    capture_loads(program, count, settings.rounds)
    capture_pairs(program, count, settings.rounds)
    capture_others(program, count, settings.rounds)
    replay(count, settings.rounds)


def capture_loads(program, count, rounds):
    loads = program, "load", count
    off, emulated, peer = measure(
        rounds, record("off", *loads, emulate="off"), record("loads", *loads), apitrace("loads.trace", *loads)
    )
    row("Capture a load, `--emulate off`", off.nanoseconds, peer.nanoseconds, "ns", "apitrace")
    row("Capture a load, emulated", emulated.nanoseconds, peer.nanoseconds, "ns", "apitrace")
    row(f"The same {count:,} loads, whole process", off.seconds, peer.seconds, "s", "apitrace")
    row("Their file", getsize("off") / 1e6, getsize("loads.trace") / 1e6, "MB", "apitrace")


def capture_pairs(program, count, rounds):
    pairs = program, "readback", count
    off, emulated, peer = measure(
        rounds, record("pairs", *pairs, emulate="off"), record("answered", *pairs), apitrace("pairs.trace", *pairs)
    )
    row("Capture a load and a read-back, `--emulate off`", off.nanoseconds, peer.nanoseconds, "ns", "apitrace")
    row("Capture a load and a read-back, emulated", emulated.nanoseconds, peer.nanoseconds, "ns", "apitrace")


def capture_others(program, count, rounds):
    unrelated = program, "other", 100 * count
    ours, bare = measure(rounds, record("other", *unrelated), unrelated)
    row("An unrelated call", ours.nanoseconds, bare.nanoseconds, "ns", "bare program")
    rotating = build("calls.c"), "rotate", count
    ours, peer = measure(rounds, record("rotate", *rotating, emulate="off"), apitrace("rotate.trace", *rotating))
    row("Capture a load that changes every entry", ours.nanoseconds, peer.nanoseconds, "ns", "apitrace")


def replay(count, rounds):
    checked, replayed, peer = measure(
        rounds,
        [*LUTRACE, "check", "loads"],
        [*LUTRACE, "replay", "pairs", "-o", "replayed"],
        ["glretrace", "-b", "loads.trace"],
    )
    row(f"`check` of {count:,} loads", checked.seconds, peer.seconds, "s", "`glretrace -b`")
    row(f"Reference replay of {count:,} pairs", replayed.seconds, peer.seconds, "s", "`glretrace -b` of the loads")
