"""What the child process is asked to do, and what it answers.

Both processes group the calls with `batches.for_replay`, and no answer spans two of those items.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...formats import batches
from ...formats.trace import Call


@dataclass(frozen=True)
class Job:
    driver: str
    width: int
    height: int
    path: str | None = None  # without one, the child only says which driver it found
    resume_at: int = 0  # earlier calls are played again only to rebuild state
    crashes: Mapping[int, int] = field(default_factory=dict)  # by context, the index from which it is over
    endings: Mapping[int, list[int]] = field(default_factory=dict)  # by a share group's last index, its contexts
    allow_indirect: bool = False

    @property
    def progress_path(self) -> str:
        return f"{self.path}.progress"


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
