"""The process that loads a driver. It reads a job on standard input and sends results on standard output."""

import os
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass

from ...formats.files.access import read
from ...formats.trace import Context, unrolled
from .backends import open_backend
from .player import Player


@dataclass(frozen=True)
class Job:
    driver: str
    width: int
    height: int
    path: str | None = None  # without one, the child only says which driver it found
    resume_at: int = 0  # earlier calls are played again only to rebuild state
    crashes: tuple[tuple[int, int], ...] = ()  # context and index; the context is over from there
    endings: tuple[tuple[int, tuple[int, ...]], ...] = ()  # the last index of each share group, and its contexts


def play(job: Job, send: Callable[[str, object], None]) -> None:
    player = Player(open_backend(job.driver, job.width, job.height))
    send("opened", player.header)
    crashes, endings = dict(job.crashes), dict(job.endings)
    over = {number for last, numbers in job.endings if last < job.resume_at for number in numbers}
    index, announced = -1, None
    for item in unrolled(read(job.path).items if job.path else ()):
        if isinstance(item, Context):
            player.declare(item)
            continue
        index += 1
        if item.context not in over and index < crashes.get(item.context, index + 1):
            player.enter(item.context)
            if index >= job.resume_at and announced != item.context:
                announced = item.context
                send("entered", announced)
            played = player.play(item, index)
            results = played.error, played.out, played.ret, played.source is None
            send("played" if index >= job.resume_at else "busy", results)
        if index in endings:
            player.retire(list(endings[index]))


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # drivers print
    if os.name == "posix":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    def send(kind: str, value: object) -> None:
        pickle.dump((kind, value), channel)
        channel.flush()

    try:
        play(pickle.load(sys.stdin.buffer), send)
    except Exception as error:  # glfw, ctypes and PyOpenGL each have their own; none is the driver's crash
        send("failed", str(error) or type(error).__name__)
    os._exit(0)  # a driver's exit handlers are one more place to crash or hang
