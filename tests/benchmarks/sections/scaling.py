"""Time and memory at ten times the calls."""

from benchmarks.measuring import LUTRACE, build, measure, record, row, table

CALLS = 200_000


def report(settings):
    table("Ten times the calls")
    program, few = build(settings.workload), 2 * settings.scaled(CALLS // 2)
    commands = {
        "record": lambda count: record(f"raw{count}", program, "readback", count // 2, emulate="off"),
        "replay": lambda count: [*LUTRACE, "replay", f"raw{count}", "-o", f"replayed{count}"],
        "diff": lambda count: [*LUTRACE, "diff", f"replayed{count}", f"replayed{count}"],
        "check": lambda count: [*LUTRACE, "check", f"replayed{count}"],
    }
    for name, command in commands.items():
        small, large = measure(max(settings.rounds // 2, 1), command(few), command(10 * few))
        row(f"`{name}` of {10 * few:,} calls, time", large.seconds, small.seconds, "s", f"{few:,} calls")
        row(f"`{name}` of {10 * few:,} calls, memory", large.megabytes, small.megabytes, "MB", f"{few:,} calls")
