"""Which calls a page holds, and how large it may be."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...formats.describe import counted
from ...formats.errors import LutraceError
from ...formats.landmarks import Landmarks, landmarks
from ...formats.trace import Item, Trace

MOST_CALLS = 1_000_000
MOST_FRAMES = 1_000_000
MOST_BYTES = 100_000_000  # of distinct entries, indices and text, before compression
_ALL = range(1 << 31)


class TooLargeError(LutraceError):
    """For one page."""


@dataclass(frozen=True)
class Excerpt:
    """A part of a trace, or all of it. `calls` may reach past its end. Without `frames`, time goes by calls."""

    trace: Trace
    marks: Landmarks  # of a whole trace, they are there once `items` has been exhausted
    calls: range = _ALL
    chosen_frames: range | None = None

    @property
    def whole(self) -> bool:
        return self.chosen_frames is None

    @property
    def frames(self) -> range:
        return range(self.marks.frame_count) if self.chosen_frames is None else self.chosen_frames

    def items(self) -> Iterator[Item]:
        yield from self.marks.read(self.trace.items) if self.whole else self.trace.items
        self.check_frames()

    def check_frames(self) -> None:
        if len(self.frames) > MOST_FRAMES:
            first = self.frames.start
            advice = f"choose a part with --frames A-B, such as --frames {first}-{first + MOST_FRAMES - 1}"
            raise TooLargeError(f"{self.trace.name}: a page holds at most {MOST_FRAMES:,} frames; {advice}")

    def check_length(self, end: int) -> None:
        if end > self.calls.start + MOST_CALLS:
            raise self._too_large(self.calls.start + MOST_CALLS, f"{MOST_CALLS:,} calls")

    def check_size(self, size: int, index: int) -> None:
        """`size` is that of the page's data up to the call at this index."""
        if size > MOST_BYTES:
            raise self._too_large(index, f"{MOST_BYTES / 1e6:g} MB of tables and indices")

    def _too_large(self, index: int, limit: str) -> LutraceError:
        """For a page that has no room for the call at this index."""
        frame, first = (landmarks(self.trace) if self.whole else self.marks).frame_of(index), self.calls.start
        if frame is not None and frame > self.frames.start and (self.whole or self.frames):
            advice = f"choose a part with --frames A-B, such as --frames {self.frames.start}-{frame - 1}"
        elif index > first:
            advice = f"choose a part with --calls A-B, such as --calls {first}-{index - 1}"
        else:
            advice = f"the state at call {first} alone is larger"
        return TooLargeError(f"{self.trace.name}: a page holds at most {limit}; {advice}")


def excerpt_of(trace: Trace, frames: range | None = None, calls: range | None = None) -> Excerpt:
    """A range may end after the trace does, but must begin in it."""
    if frames is not None:
        frames = _existing(frames, marks := landmarks(trace), trace.name)
        excerpt = Excerpt(trace, marks, marks.calls_of(frames), frames)
    elif calls is not None:
        excerpt = Excerpt(trace, marks := landmarks(trace), calls, _frames_around(calls, marks))
    else:
        return Excerpt(trace, Landmarks())
    excerpt.check_frames()
    end = marks.calls_in(marks.frame_count).start  # which is 0 where the trace has not been read
    excerpt.check_length(min(end, excerpt.calls.stop))
    return excerpt


def _existing(frames: range, marks: Landmarks, name: str) -> range:
    if not marks.frame_count:
        raise LutraceError(f"{name}: this trace has no frames; choose a part with --calls A-B")
    if frames.start >= marks.frame_count:
        count = counted(marks.frame_count, "frame")
        raise LutraceError(f"{name}: there is no frame {frames.start}; the trace has {count}, counted from 0")
    return range(frames.start, min(frames.stop, marks.frame_count))


def _frames_around(calls: range, marks: Landmarks) -> range:
    first, last = marks.frame_of(calls[0]), marks.frame_of(calls[-1])
    if first is None or last is None:
        return range(0)
    return range(first, min(last + 1, marks.frame_count))
