"""A stream of table calls in which no pattern repeats."""

from benchmarks.measuring import LUTRACE, apitrace, build, measure, record, row, table

ITERATIONS = 200_000


def report(settings):
    count = settings.scaled(ITERATIONS)
    table(f"An irregular stream of {count:,} iterations")
    workload = build("irregular.c"), count
    ours, peer = measure(settings.rounds, record("irregular", *workload), apitrace("irregular.trace", *workload))
    row("Capture an iteration, emulated", ours.nanoseconds, peer.nanoseconds, "ns", "apitrace")

    commands = {
        "`check`": [*LUTRACE, "check", "irregular"],
        "Reference `replay`": [*LUTRACE, "replay", "irregular", "-o", "by-reference"],
        "`diff`": [*LUTRACE, "diff", "irregular", "by-reference"],
        "`replay --driver egl`": [*LUTRACE, "replay", "irregular", "--driver", "egl", "-o", "by-driver"],
    }
    peer, *results = measure(settings.rounds, ["glretrace", "-b", "irregular.trace"], *commands.values())
    for work, ours in zip(commands, results, strict=True):
        row(work, ours.seconds, peer.seconds, "s", "`glretrace -b`")
