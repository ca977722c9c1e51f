"""Builds the workloads, runs commands in turns, and prints their figures as Markdown."""

import functools
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
LUTRACE = [sys.executable, "-m", "lutrace"]
TIME_LIMIT = 600  # seconds for one command


@dataclass(frozen=True)
class Settings:
    rounds: int
    scale: float
    workload: Path
    scenes: list[str]

    def scaled(self, count):
        return max(round(count * self.scale), 1)


@dataclass
class Measured:
    seconds: float  # of the whole process
    megabytes: float
    nanoseconds: float  # of one frame or iteration, as the workload printed it
    pictures: set[str]  # the hashes that it printed


@functools.cache
def build(source, *flags):
    """Compiles into the current folder."""
    program = Path(f"{len(list(Path().glob('*.bin')))}-{Path(source).stem}.bin").resolve()
    warnings = "-Wall", "-Wextra", "-Werror"
    subprocess.run(["cc", "-O2", *warnings, HERE / source, "-o", program, *(flags or ("-lGL", "-lX11"))], check=True)
    return program


def record(path, *command, emulate="auto", options=()):
    return [*LUTRACE, "record", "--emulate", emulate, *options, "-o", path, "--", *command]


def apitrace(path, *command):
    return ["apitrace", "trace", "-o", path, *command]


def _once(command, status):
    """GNU time reports the peak memory: a child of this process would inherit ours."""
    limited = ["timeout", "-s", "KILL", TIME_LIMIT, "time", "-q", "-f", "%M", "-o", "peak", *command]
    start = time.perf_counter()
    done = subprocess.run(list(map(str, limited)), capture_output=True, text=True, stdin=subprocess.DEVNULL)
    seconds = time.perf_counter() - start
    if done.returncode != status or "Traceback" in done.stderr:
        sys.exit(f"exit status {done.returncode} from {' '.join(map(str, command))}:\n{done.stdout}{done.stderr}")
    return Measured(seconds, int(Path("peak").read_text()) / 1000, *_printed(done.stdout))


def _printed(output):
    """A workload's last line holds a time, and perhaps a picture's hash. Other commands print neither."""
    try:
        figure, *pictures = output.splitlines()[-1].split()
        return float(figure), set(pictures)
    except (IndexError, ValueError):
        return float("nan"), set()


def measure(rounds, *commands, status=0):
    """Medians. The commands take turns, so that a busy spell of the machine hits them alike."""
    turns = [[_once(command, status) for command in commands] for _ in range(rounds)]
    return [
        Measured(
            statistics.median(run.seconds for run in runs),
            statistics.median(run.megabytes for run in runs),
            statistics.median(run.nanoseconds for run in runs),
            set().union(*(run.pictures for run in runs)),
        )
        for runs in zip(*turns, strict=True)
    ]


def figure(value, unit):
    return f"{value:,.0f} {unit}" if value >= 1000 else f"{value:.3g} {unit}"


def cells(*texts):
    print("| " + " | ".join(texts) + " |", flush=True)


def table(title, columns=("Work", "lutrace", "Peer", "Ratio")):
    print(f"\n## {title}\n")
    cells(*columns)
    print("|---" * len(columns) + "|", flush=True)


def row(work, ours, peer, unit, peer_name):
    cells(work, figure(ours, unit), f"{figure(peer, unit)}, {peer_name}", f"{ours / peer:.2f}")
