"""What the child process is asked to do, and what it answers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...formats import batches
from ...formats.files.access import read
from ...formats.trace import Batch, Call, Context, Item


@dataclass(frozen=True)
class Job:
    driver: str
    width: int
    height: int
    path: str | None = None  # without one, the child only says which driver it found
    resume_at: int = 0  # earlier calls are played again only to rebuild state
    crashes: tuple[tuple[int, int], ...] = ()  # context and index; the context is over from there
    endings: tuple[tuple[int, tuple[int, ...]], ...] = ()  # the last index of each share group, and its contexts
    allow_indirect: bool = False

    @property
    def progress_path(self) -> str:
        return f"{self.path}.progress"

    def items(self) -> Iterator[Context | Call | Batch]:
        return self.grouped(read(self.path).items if self.path else ())

    @staticmethod
    def grouped(items: Iterable[Item]) -> Iterator[Context | Call | Batch]:
        """The calls, grouped alike for both processes. No answer spans two items."""
        return batches.for_replay(items)


class Answer(NamedTuple):
    """What the driver did in one call."""

    results: batches.Results
    source_placed: bool = True  # whether the frame buffer held the call's source pixels

    def given_to(self, call: Call) -> Call:
        answered = call.answered(*self.results)
        if not self.source_placed:
            answered.source = None
        return answered


NO_ANSWER = Answer((None, None, None))
