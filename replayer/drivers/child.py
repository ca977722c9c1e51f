"""The process that loads a driver. It reads a job on standard input and sends results on standard output."""

import os
import pickle
import sys
from collections.abc import Callable

from ...formats.trace import Batch, Call, Context, call_count
from ..reference import Outcome, Stretch, Walker
from .backends import open_backend
from .job import Job
from .player import Player
from .progress import Progress

Send = Callable[[str, object], None]


class _Playback:
    """Plays a job's calls, and sends the answers from `resume_at` on."""

    def __init__(self, job: Job, player: Player, send: Send) -> None:
        self._job, self._player, self._send = job, player, send
        self._progress = Progress(job.progress_path).index
        self._walker = Walker(player.machine)
        self._announced: int | None = None

    def run(self) -> None:
        job, index = self._job, 0
        crashes, endings = dict(job.crashes), dict(job.endings)
        over = {number for last, numbers in job.endings if last < job.resume_at for number in numbers}
        for item in job.items():
            if isinstance(item, Context):
                self._player.declare(item)
                continue
            end = index + call_count(item)
            if item.context not in over:
                stop = min(end, crashes.get(item.context, end))
                self._play(item, index, index, min(stop, job.resume_at))
                self._play(item, index, max(index, job.resume_at), stop)
            index = end
            if index - 1 in endings:
                self._player.retire(list(endings[index - 1]))

    def _play(self, item: Call | Batch, index: int, start: int, stop: int) -> None:
        """Those calls of the item at `index` whose indices are from `start` to `stop`."""
        if start >= stop:
            return
        self._player.enter(item.context)
        if start >= self._job.resume_at and self._announced != item.context:
            self._announced = item.context
            self._send("entered", item.context)
        if isinstance(item, Call):
            self.plainly(item, index)
        else:
            for _ in self._walker.take(item.part(start - index, stop - index), start, self):
                pass

    def plainly(self, call: Call, index: int) -> tuple[Outcome, None]:
        self._progress[0] = index
        outcome, answer = self._player.play(call, index)
        if index >= self._job.resume_at:
            self._send("played", answer)
        return outcome, None

    def doubts(self, stretch: Stretch) -> list[int]:
        return stretch.places_of({effect for effect in stretch.counts if not self._player.can_repeat(effect)})

    def at_once(self, stretch: Stretch, index: int) -> None:
        for results in self._player.play_stretch(stretch, index, self._progress):
            if index >= self._job.resume_at:
                self._send("played", results)


def play(job: Job, send: Send) -> None:
    player = Player(open_backend(job.driver, job.width, job.height))
    send("opened", player.header)
    if job.path:
        _Playback(job, player, send).run()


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
