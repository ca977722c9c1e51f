"""Measures lutrace beside its peers, in one run, and prints a Markdown table. It needs a display and apitrace."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import lutrace
from lutrace.formats import Call, Header, Trace, gl

HERE = Path(__file__).resolve().parent
LUTRACE = [sys.executable, "-m", "lutrace"]
CALLS = 200_000


@dataclass
class Measured:
    seconds: float
    megabytes: float
    printed: float


def once(command):
    """GNU time reports the peak memory: a child of this process would inherit ours."""
    start = time.perf_counter()
    done = subprocess.run(["time", "-f", "%M", "-o", "peak", *map(str, command)], capture_output=True, text=True)
    seconds, words = time.perf_counter() - start, done.stdout.split()
    if done.returncode:
        sys.exit(f"exit status {done.returncode} from {command}: {done.stderr}")
    return Measured(seconds, int(Path("peak").read_text()) / 1000, float(words[0]) if len(words) == 1 else 0)


def measure(rounds, *commands):
    """Medians. The commands take turns, so that a busy spell of the machine hits them alike."""
    runs = zip(*([once(command) for command in commands] for _ in range(rounds)), strict=True)
    return [
        Measured(*(statistics.median(getattr(run, name) for run in each) for name in Measured.__annotations__))
        for each in runs
    ]


def row(what, ours, peer, unit, peer_name, must=None, aim=None):
    ratio = ours / peer
    verdict = "" if must is None else "miss" if ratio > must else "aim met" if aim and ratio <= aim else "met"
    target = "" if must is None else f"{must:g}" + (f" ({aim:g})" if aim else "")
    print(
        f"| {what} | {ours:,.4g} {unit} | {peer:,.4g} {unit}, {peer_name} | {ratio:.2f} | {target} | {verdict} |",
        flush=True,
    )


def record(mode, path, *command):
    return [*LUTRACE, "record", "--emulate", mode, "-o", path, "--", *command]


def apitrace(path, *command):
    return ["apitrace", "trace", "-o", path, *command]


def capture(calls, rounds):
    load = calls, "load", CALLS
    off, auto, peer = measure(
        rounds, record("off", "off", *load), record("auto", "load", *load), apitrace("load.trace", *load)
    )
    row("Capture a load, `--emulate off`", off.printed, peer.printed, "ns", "apitrace", 0.5, 0.25)
    row("Capture a load, emulated", auto.printed, peer.printed, "ns", "apitrace", 3)
    row("The same 200,000 loads, whole process", off.seconds, peer.seconds, "s", "apitrace")
    row("Their file", os.path.getsize("off") / 1e6, os.path.getsize("load.trace") / 1e6, "MB", "apitrace", 0.33, 0.1)
    pairs = calls, "readback", CALLS
    ours, peer = measure(rounds, record("off", "pairs", *pairs), apitrace("pairs.trace", *pairs))
    row("Capture a load and a read-back, `--emulate off`", ours.printed, peer.printed, "ns", "apitrace")
    (ours,) = measure(rounds, record("auto", "asked", calls, "readback", CALLS // 100))
    row("Capture a load and a read-back, emulated", ours.printed / 1000, peer.printed / 1000, "µs", "apitrace")
    other = calls, "other", 100 * CALLS
    ours, bare = measure(rounds, record("auto", "other", *other), other)
    row("An unrelated call", ours.printed, bare.printed, "ns", "bare program", 1.1)


def rotation(calls, rounds):
    rotate = calls, "rotate", CALLS
    ours, peer = measure(rounds, record("off", "rotate", *rotate), apitrace("rotate.trace", *rotate))
    row("Capture a load that changes every entry", ours.printed, peer.printed, "ns", "apitrace")


def replay(rounds):
    ours, peer = measure(rounds, [*LUTRACE, "check", "load"], ["glretrace", "-b", "load.trace"])
    row("`check` of 200,000 loads", ours.seconds, peer.seconds, "s", "`glretrace -b`", 2, 1)
    ours, peer = measure(rounds, [*LUTRACE, "replay", "pairs", "-o", "replayed"], ["glretrace", "-b", "load.trace"])
    row("Reference replay of 200,000 pairs", ours.seconds, peer.seconds, "s", "`glretrace -b` of the loads", 5, 2)


def image(rounds):
    generator = np.random.default_rng(0)
    pixels, table = (
        generator.integers(0, 256, (1080, 1920, 4), np.uint8),
        generator.integers(0, 256, (256, 4), np.uint8),
    )
    rgba8 = gl.RGBA, gl.UNSIGNED_BYTE
    calls = [
        Call("glColorTable", (gl.COLOR_TABLE, gl.RGBA, 256, *rgba8, table.tobytes())),
        Call("glEnable", (gl.COLOR_TABLE,)),
    ]
    trace = Trace(Header(), [*calls, Call("glDrawPixels", (1920, 1080, *rgba8, pixels.tobytes()))])

    def by_lutrace():
        return list(lutrace.replay(trace).calls())[-1].out

    def by_take():
        out = np.empty_like(pixels)
        for channel in range(4):
            out[..., channel] = np.take(table[:, channel], pixels[..., channel])
        return out

    def milliseconds(work):
        start = time.perf_counter()
        work()
        return 1000 * (time.perf_counter() - start)

    if by_lutrace() != by_take().tobytes():
        sys.exit("the two lookups disagree")
    ours, peer = map(
        statistics.median,
        zip(*((milliseconds(by_lutrace), milliseconds(by_take)) for _ in range(4 * rounds)), strict=True),
    )
    row("1920x1080 RGBA8 through one table", ours, peer, "ms", "numpy `take`", 1, 0.5)


def frames(program, rounds):
    ours, peer = measure(rounds, [*LUTRACE, "run", "--", program, "indexed", 300], [program, "rgba", 300])
    row("A frame of palette cycling, 640x480", ours.printed / 1e6, peer.printed / 1e6, "ms", "expanding by itself", 2)


def scaling(calls, rounds):
    def both(name, command):
        small, large = measure(rounds, command(CALLS), command(10 * CALLS))
        row(f"`{name}` of 2,000,000 calls, time", large.seconds, small.seconds, "s", "200,000", 11)
        row(
            f"`{name}` of 2,000,000 calls, memory",
            large.megabytes,
            small.megabytes,
            "MB",
            "200,000",
            min(1.2, 200 / small.megabytes),
        )

    both("record", lambda count: record("off", f"raw{count}", calls, "readback", count // 2))
    both("replay", lambda count: [*LUTRACE, "replay", f"raw{count}", "-o", f"replayed{count}"])
    both("diff", lambda count: [*LUTRACE, "diff", f"replayed{count}", f"replayed{count}"])
    both("check", lambda count: [*LUTRACE, "check", f"replayed{count}"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="runs of each command")
    parser.add_argument(
        "--workload", type=Path, default=HERE / "calls.c", help="a program with the modes load, readback and other"
    )
    options = parser.parse_args()
    sources = {"./workload": options.workload.resolve(), "./calls": HERE / "calls.c", "./frames": HERE / "frames.c"}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
        for program, source in sources.items():
            subprocess.run(["cc", "-O2", "-Wall", "-Werror", source, "-o", program, "-lGL", "-lX11"], check=True)
        print("| Work | lutrace | Peer | Ratio | Must (aim) | |\n|---|---|---|---|---|---|")
        capture("./workload", options.rounds)
        rotation("./calls", options.rounds)
        replay(options.rounds)
        image(options.rounds)
        frames("./frames", options.rounds)
        scaling("./workload", max(options.rounds // 2, 1))
        (help,) = measure(options.rounds, [*LUTRACE, "--help"])
        row("`lutrace --help`", help.seconds, 0.15, "s", "the budget", 1)


if __name__ == "__main__":
    main()
