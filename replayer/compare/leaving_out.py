"""Marks calls that a diff is not to compare. They still run on the model, since later calls find what they left."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...formats import batches
from ...formats.errors import LutraceError, quoted, suggestion
from ...formats.gl import enums, targets
from ...formats.gl.calls import FUNCTIONS
from ...formats.landmarks import landmarks
from ...formats.marks import carried
from ...formats.positions import positioned
from ...formats.trace import Batch, Call, Context, Item, Trace, call_count
from .pixels import Mask
from .report import Difference

LEFT_OUT = "left out"  # as a call's `added`

Positions = NDArray[np.int64]


@dataclass(frozen=True)
class Omissions:
    """What the user leaves out."""

    functions: frozenset[str]  # by their core names
    targets: frozenset[int]
    frames: tuple[range, ...]

    @staticmethod
    def named(calls: Collection[str], target_names: Collection[str | int], frames: Collection[range]) -> "Omissions":
        calls = [calls] if isinstance(calls, str) else calls
        target_names = [target_names] if isinstance(target_names, str) else target_names
        frames = [frames] if isinstance(frames, range) else frames
        if any(not isinstance(each, range) or each.step != 1 or each.start < 0 for each in frames):
            raise LutraceError("the frames to ignore must be ranges of consecutive frames")
        return Omissions(frozenset(map(_core_name, calls)), frozenset(map(_target, target_names)), tuple(frames))

    def has_call(self, call: Call) -> bool:
        args = call.named
        target = args.get("target", args.get("cap", args.get("pname")))
        kin = (target, targets.PROXIES.get(target or 0), targets.texture_target(target or 0))
        return call.function.core_name in self.functions or not self.targets.isdisjoint(kin)

    def covers(self, difference: Difference) -> bool:
        names = {enums.name(target) for target in self.targets}
        is_in_frames = any(difference.frame in each for each in self.frames if difference.frame is not None)
        is_of_target = not names.isdisjoint(difference.arguments.split(", "))
        return is_in_frames or is_of_target or FUNCTIONS[difference.call].core_name in self.functions

    def marked_in(self, trace: Trace) -> Trace:
        if not (self.functions or self.targets or self.frames):
            return trace
        spans = self._spans_in(trace)

        def is_in_frames(positions: Positions) -> Mask:
            inside = [(positions >= each.start) & (positions < each.stop) for each in spans]
            return np.any(inside, axis=0) if inside else np.zeros(len(positions), bool)

        return left_out(trace, is_in_frames, self.has_call)

    def _spans_in(self, trace: Trace) -> list[range]:
        if not self.frames:
            return []
        marks = landmarks(trace)
        if not marks.frame_count:
            raise LutraceError(f"{trace.name} has no frames that could be ignored")
        return [range(marks.calls_in(each.start).start, marks.calls_in(each.stop).start) for each in self.frames]


def _core_name(name: str) -> str:
    if name not in FUNCTIONS:
        raise LutraceError(f"cannot ignore the unknown call {quoted(name)}{suggestion(name, FUNCTIONS)}")
    return FUNCTIONS[name].core_name


def _target(name: str | int) -> int:
    try:
        return name if isinstance(name, int) else enums.parse(name)
    except ValueError as error:
        raise LutraceError(f"cannot ignore a target: {error}") from None


def left_out_at(trace: Trace, positions: Iterable[int]) -> Trace:
    """They must be in order."""
    chosen = np.array([*positions, -1])
    return left_out(trace, lambda asked: np.asarray(chosen[chosen[:-1].searchsorted(asked)] == asked))


def left_out(
    trace: Trace, by_position: Callable[[Positions], Mask], by_shape: Callable[[Call], bool] = lambda shape: False
) -> Trace:
    def marked(items: Iterable[Item]) -> Iterator[Item]:
        for position, item in positioned(batches.gathered(items)):
            chosen = by_position(np.arange(position, position + call_count(item)))
            if isinstance(item, Batch):
                chosen |= np.array(list(map(by_shape, item.shapes)))[item.shape_numbers]
                shapes = [*item.shapes, *(replace(shape, added=LEFT_OUT) for shape in item.shapes)]
                numbers = item.shape_numbers.astype(np.intp) + chosen * len(item.shapes)
                yield Batch(shapes, item.payloads, numbers, item.payload_numbers) if chosen.any() else item
            elif isinstance(item, Context) or not (chosen[0] or by_shape(item)):
                yield item
            else:
                yield replace(item, added=LEFT_OUT)

    return replace(trace, items=carried(trace.items, marked))
