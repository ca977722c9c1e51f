"""Tasks in worker processes. The standard pools lose all tasks with one worker, and cannot stop a running one."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Generic, TypeVar

from ...formats.errors import LutraceError
from ...formats.files import scratch
from ..display import progress
from .worker import Outcome, Worker

T = TypeVar("T")
_MOST_ON_WINDOWS = 61  # it can wait for no more at once


@dataclass(frozen=True)
class Task(Generic[T]):
    label: str
    run: Callable[[], T]  # must survive pickling


def run_all(verb: str, tasks: Sequence[Task[T]], jobs: int | None = None) -> list[T | LutraceError]:
    """Each task's result or trouble, in the order of the tasks. `verb` stands beside the progress bar."""
    jobs = jobs or os.cpu_count() or 1
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    with scratch.folder() as folder:
        pool = _Pool(verb, tasks, folder)
        try:
            with progress.of_rows(pool.rows):
                outcomes = pool.run(jobs)
        finally:
            pool.close()
    for outcome in outcomes:
        for message in outcome.warned:
            warnings.warn(message, stacklevel=1)
    return [outcome.value for outcome in outcomes]


class _Pool(Generic[T]):
    def __init__(self, verb: str, tasks: Sequence[Task[T]], folder: str) -> None:
        self._verb, self._tasks, self._folder = verb, tasks, folder
        self._workers: list[Worker] = []
        self._busy: dict[Worker, int] = {}  # with the number of its task
        self._outcomes: dict[int, Outcome] = {}

    def run(self, jobs: int) -> list[Outcome]:
        for number, task in enumerate(self._tasks):
            while len(self._busy) == jobs:
                self._listen()
            worker = self._idle_worker()
            worker.begin(task.run)
            self._busy[worker] = number
        while self._busy:
            self._listen()
        return [self._outcomes[number] for number in range(len(self._tasks))]

    def _idle_worker(self) -> Worker:
        for worker in [each for each in self._workers if each not in self._busy]:
            if worker.alive:
                return worker
            worker.close()
            self._workers.remove(worker)
        self._workers.append(Worker(self._folder))
        return self._workers[-1]

    def _listen(self) -> None:
        ready = wait([worker.connection for worker in self._busy])
        for worker in [each for each in self._busy if each.connection in ready]:
            if outcome := worker.receive():
                self._outcomes[self._busy.pop(worker)] = outcome

    def rows(self) -> list[progress.Row]:
        running = [(self._tasks[number].label, worker.reading) for worker, number in self._busy.copy().items()]
        done, total = len(self._outcomes), len(self._tasks)
        if total == 1:
            return [progress.row_for(f"{self._verb} {label}", reading) for label, reading in running]
        overall = progress.Row(self._verb, done / total, f"{done:,} of {total:,}")
        return [overall, *(progress.row_for(f"  {label}", reading) for label, reading in running)]

    def close(self) -> None:
        for worker in self._workers:
            worker.ask_to_stop()
        for worker in self._workers:
            worker.close()
