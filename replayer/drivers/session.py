"""A whole replay on a driver, over as many lives of the child process as its crashes take."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...formats import batches
from ...formats.files.access import read, write
from ...formats.marks import carried
from ...formats.trace import Batch, Call, Context, Header, Item, Trace, call_count
from .crashes import LOST_DISPLAY
from .job import Answer, Job
from .process import Child, LiveDriver
from .sharing import ShareGroups
from .staging import Surface


def replay_into(path: Path, trace: Trace, driver: LiveDriver, lives: float = math.inf) -> None:
    """Writes the driver's results for a trace. The folder of `path` takes scratch files.

    Calls that come after the driver has used up its `lives` get no results.
    """
    calls = path.with_name("calls.lutrace")
    survey = _Survey(trace.header)
    with contextlib.closing(_Session(driver, lives)) as session:  # first, so that the child starts up meanwhile
        # Any damage is met here, before a driver is involved.
        write(calls, replace(trace, items=carried(trace.items, lambda items: map(survey.noted, items))))
        surface = survey.surface.framebuffer
        job = Job(driver.name, surface.width, surface.height, str(calls), allow_indirect=driver.allow_indirect)
        header = session.open(replace(job, endings=survey.endings()))
        header = replace(trace.header, driver=header.driver, framebuffer=header.framebuffer)
        write(path, Trace(header, carried(read(calls).items, session.results)))
    calls.unlink()


class _Survey:
    """What the child must know of a trace beforehand: the surface that it needs, and where its share groups end."""

    def __init__(self, header: Header) -> None:
        self.surface = Surface(header)
        self._groups = ShareGroups()
        self._last: dict[int, int] = {}  # by group, the index of its last call
        self._count = 0

    def noted(self, item: Item) -> Item:
        self.surface.note(item)
        group = self._groups.of(item)
        if calls := call_count(item):
            self._count += calls
            self._last[group] = self._count - 1
        return item

    def endings(self) -> dict[int, list[int]]:
        members: dict[int, list[int]] = {}
        for number, group in self._groups.by_context.items():
            members.setdefault(group, []).append(number)
        return {last: members[group] for group, last in self._last.items()}


class _Crash(NamedTuple):
    at: int  # the call's index
    how: str


class _Session:
    """Pairs the child's answers with the calls, and starts a new child after each crash."""

    def __init__(self, driver: LiveDriver, lives: float) -> None:
        self._driver, self._lives = driver, lives
        self._child = Child(driver)
        self._job: Job
        self._crashes: dict[int, _Crash] = {}  # by context
        self._entered: int | None = None
        self._alive = True

    def close(self) -> None:
        self._child.close()

    def open(self, job: Job) -> Header:
        self._job = job
        return self._child.open(job)

    def results(self, items: Iterator[Item]) -> Iterator[Item]:
        index = 0
        for item in batches.for_replay(items):
            if isinstance(item, Context):
                yield item
            elif isinstance(item, Call):
                yield self._answered_call(item, index)
            else:
                yield from self._answered_batch(item, index)
            index += call_count(item)

    def _answered_call(self, call: Call, index: int) -> Call:
        answer = self._next_answer(call.context, index, index + 1)
        if isinstance(answer, Answer):
            return answer.given_to(call)
        crashed_at, how = self._crashes[call.context]
        return call.answered(crash=how if index == crashed_at else None)

    def _answered_batch(self, batch: Batch, index: int) -> Iterator[Item]:
        place = 0
        while place < len(batch):
            answer = self._next_answer(batch.context, index + place, index + len(batch))
            if answer is None:
                yield self._answered_call(batch.call(place), index + place)
                yield from (call.answered() for call in batch.part(place + 1, len(batch)))
                return
            if isinstance(answer, Answer):
                yield answer.given_to(batch.call(place))
                place += 1
            else:
                yield from batches.if_worth_it(batches.answered(batch.part(place, place + len(answer.numbers)), answer))
                place += len(answer.numbers)

    def _next_answer(self, context: int, index: int, stop: int) -> Answer | batches.ResultColumns | None:
        """For the calls from `index` on, in an item that ends before `stop`. None once the context has crashed."""
        restarted = False
        while context not in self._crashes or index < self._crashes[context].at:
            if not self._alive and self._lives <= 1:
                self._crashes.setdefault(context, _Crash(-1, ""))  # no call is to blame
                break
            if not self._alive:
                self._restart(index)
                restarted = True
            kind, value = self._child.receive(starting=self._entered != context)
            if kind == "played":
                answer: Answer | batches.ResultColumns = value
                return answer
            if kind == "entered":
                self._entered = value
                continue
            self._alive = False
            display_is_gone = self._child.endangered_display and value in (LOST_DISPLAY, "hang")
            if display_is_gone:
                self._lives = 1
            # A death between two contexts is the earlier one's doing, unless a fresh start repeats it.
            if self._entered == context or restarted or display_is_gone:
                # The answers that died with the child come from the next one, which stops short of this call.
                self._crashes[context] = _Crash(min(max(self._child.reached, index), stop - 1), value)
        return None

    def _restart(self, index: int) -> None:
        self._child.close()
        self._child = Child(self._driver)
        self._alive, self._entered, self._lives = True, None, self._lives - 1
        crashes = {context: crash.at for context, crash in self._crashes.items()}
        self.open(replace(self._job, resume_at=index, crashes=crashes))
