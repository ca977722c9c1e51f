"""The process that loads a driver. It reads a job on standard input and sends results on standard output."""

import os
import pickle
import threading
from collections.abc import Callable, Iterable

from ...formats import batches
from ...formats.errors import LutraceError
from ...formats.files.access import read
from ...formats.trace import Batch, Call, Context, Item, call_count
from ..reference import Outcome, Stretch, Walker
from . import system
from .backends import open_backend
from .crashes import caught_by_ctypes
from .job import NO_ANSWER, Job
from .player import Player
from .progress import Progress

Send = Callable[[str, object], None]


class _Playback:
    """Plays a job's calls, and sends the answers from `resume_at` on."""

    def __init__(self, job: Job, player: Player, send: Send) -> None:
        self._job, self._player, self._send = job, player, send
        self._progress = Progress(job.progress_path).index
        self._walker = Walker(player.machine, tables_only=True)
        self._announced: int | None = None
        self._refused: set[int] = set()  # contexts whose group lacks a member, and so its changes to objects

    def run(self, items: Iterable[Item]) -> None:
        job, index = self._job, 0
        over = {number for last, numbers in job.endings.items() if last < job.resume_at for number in numbers}
        for item in batches.for_replay(items):
            if isinstance(item, Context):
                self._player.declare(item)
                continue
            end = index + call_count(item)
            if item.context not in over:
                stop = min(end, job.crashes.get(item.context, end))
                self._play(item, index, index, min(stop, job.resume_at))
                self._play(item, index, max(index, job.resume_at), stop)
            index = end
            if index - 1 in job.endings:
                self._player.retire(job.endings[index - 1])

    def _play(self, item: Call | Batch, index: int, start: int, stop: int) -> None:
        """Those calls of the item at `index` whose indices are from `start` to `stop`."""
        if start >= stop:
            return
        if item.context not in self._refused and not self._player.enter(item.context):
            self._refused.update(next(group for group in self._job.endings.values() if item.context in group))
        if item.context in self._refused:
            for _ in range(max(start, self._job.resume_at), stop):
                self._send("played", NO_ANSWER)
            return
        if start >= self._job.resume_at and self._announced != item.context:
            self._announced = item.context
            self._send("entered", item.context)
        self._walker.visit(item if isinstance(item, Call) else item.part(start - index, stop - index), start, self)

    def visit_call(self, call: Call, index: int) -> tuple[Outcome, None]:
        self._progress[0] = index
        outcome, answer = self._player.play(call, index)
        if index >= self._job.resume_at:
            self._send("played", answer)
        return outcome, None

    def doubts(self, stretch: Stretch) -> list[int]:
        return stretch.places_of({effect for effect in stretch.counts if not self._player.can_repeat(effect)})

    def visit_stretch(self, stretch: Stretch, index: int) -> None:
        for results in self._player.play_stretch(stretch, index, self._progress):
            if index >= self._job.resume_at:
                self._send("played", results)


def play(job: Job, send: Send) -> None:
    backend = open_backend(job.driver, job.width, job.height)
    if backend.endangered_display and job.path and not job.allow_indirect:
        raise LutraceError(
            f"display {backend.endangered_display} renders indirectly, so a trace can crash its X server and close "
            "every window on it; give --allow-indirect to take that risk, or use the driver nxagent"
        )
    player = Player(backend)
    send("opened", (player.header, backend.endangered_display))
    if job.path:
        _Playback(job, player, send).run(read(job.path).items)


def _end_with_parent(pipe: int) -> None:
    """A driver that hangs would otherwise outlive a parent that was killed."""
    os.read(pipe, 1)
    system.end_now(1)


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # drivers print
    orders = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, a read of standard input holds up the loading of DLLs
    system.die_quietly()
    system.die_at_ctrl_c()

    def send(kind: str, value: object) -> None:
        pickle.dump((kind, value), channel)
        channel.flush()

    try:
        job = pickle.load(orders)
        threading.Thread(target=_end_with_parent, args=(orders.fileno(),), daemon=True).start()
        play(job, send)
    except Exception as error:  # glfw, ctypes and PyOpenGL each have their own
        if code := caught_by_ctypes(error):  # the driver's state is past trusting, so we die as we would elsewhere
            system.end_now(code)
        send("failed", str(error) or type(error).__name__)
    system.end_now(0)
