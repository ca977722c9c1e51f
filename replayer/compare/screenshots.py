"""Holds the screenshots of one trace against those of another."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, groupby, zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...formats import describe
from ...formats.errors import TraceError
from ...formats.gl.signatures import Role
from ...formats.landmarks import landmarks
from ...formats.positions import calls_in, positioned
from ...formats.trace import Call, Trace
from ..reference import Machine
from .findings.collecting import Findings
from .findings.digests import digest_of
from .leaving_out import LEFT_OUT
from .pictures import Pictures, kept
from .pixels import Leeway, differ
from .report import ADDED, Fault, Report

_ROUNDING = 1  # the tolerance unless one is given
_MOST_PICTURES = 4  # pairs that a report keeps
_LARGEST_SIDE = 2048  # of a screenshot that a report has unreduced


class _Screenshot(NamedTuple):
    frame: int
    position: int
    call: Call

    @property
    def pixels(self) -> NDArray[np.uint8]:
        return pixels_of(self.call, self.position)


def pixels_of(screenshot: Call, position: int) -> NDArray[np.uint8]:
    """By row from the bottom, column and channel."""
    width, height, data = screenshot.named.values()
    if not isinstance(data, bytes) or not 0 < len(data) == 3 * width * height:
        raise TraceError(f"call {position}: a screenshot of {width}x{height} needs 3 bytes for each pixel")
    return np.frombuffer(data, np.uint8).reshape(height, width, 3)


class _Reel:
    def __init__(self, trace: Trace) -> None:
        self.trace, self.marks, self.count = trace, landmarks(trace), 0

    def __iter__(self) -> Iterator[_Screenshot]:
        """The last of each frame. Earlier ones were taken at flushes that turned out to end none."""
        for _, taken in groupby(self._all(), key=lambda each: each.frame):
            self.count += 1
            yield deque(taken, maxlen=1)[0]

    def _all(self) -> Iterator[_Screenshot]:
        numbers = count()
        for start, item in positioned(self.trace.items):
            for position, call in calls_in(item, start, _is_compared):
                frame = self.marks.frame_of(position)
                yield _Screenshot(next(numbers) if frame is None else frame, position, call)

    def lasts_to(self, frame: int) -> bool:
        return frame < self.marks.frame_count


def _is_compared(call: Call) -> bool:
    return call.function.role is Role.SCREENSHOT and call.added != LEFT_OUT


Pair = tuple[_Screenshot | None, _Screenshot | None]


def _by_frame(first: _Reel, second: _Reel) -> Iterator[Pair]:
    ours, theirs = iter(first), iter(second)
    a, b = next(ours, None), next(theirs, None)
    while a or b:
        frame = min(each.frame for each in (a, b) if each)
        pair = (a if a and a.frame == frame else None), (b if b and b.frame == frame else None)
        yield pair
        a, b = next(ours, None) if pair[0] else a, next(theirs, None) if pair[1] else b


def _without_repeats(reel: _Reel, tolerance: float) -> Iterator[_Screenshot]:
    latest = None
    for each in reel:
        if not latest or _fault(latest, each, tolerance):
            yield (latest := each)


def screenshot_differences(traces: tuple[Trace, Trace], leeway: Leeway, ignore_timing: bool) -> Report:
    """They pair by frame. With `ignore_timing` they pair in order, and one like the last before it is left out."""
    report, reels = Report.of_diff(*traces), [_Reel(trace) for trace in traces]
    findings, unpaired = Findings(report, traces[0], Machine(traces[0].header)), 0
    tolerance = 0 if leeway.exact else _ROUNDING if leeway.tolerance is None else leeway.tolerance
    in_order = zip_longest(*(_without_repeats(reel, tolerance) for reel in reels))
    for ours, theirs in in_order if ignore_timing else _by_frame(*reels):
        lone = ours or theirs
        assert lone
        if ours and theirs:
            report.screenshots += 1
            fault = _fault(ours, theirs, tolerance)
        elif not ignore_timing and reels[ours is not None].lasts_to(lone.frame):
            unpaired, fault = unpaired + 1, None
        else:
            detail = f"the {'second' if ours else 'first'} trace has ended before this screenshot"
            fault = Fault("screenshot", detail, symptom="missing" if ours else ADDED)
        if fault:
            pictures = fault.pictures if len(report.differences) < _MOST_PICTURES else None
            fault = replace(fault, pictures=pictures and kept(pictures, _LARGEST_SIDE))
            digest = digest_of(*(each.call for each in (ours, theirs) if each))
            difference = findings.add_change(lone.call, lone.position, fault, fault.symptom, digest, not ours)
            difference.second_index = theirs and theirs.position
    if unpaired:
        report.notes.append(f"{describe.counted(unpaired, 'frame')} with a screenshot in one trace only, not compared")
    if not report.screenshots:
        lacking = " and ".join(reel.trace.name for reel in reels if not reel.count)
        reason = "no frame has both screenshots"
        if lacking:
            reason = f"{lacking}: no screenshots; record with --screenshots N"
        report.differences, report.unlisted, report.trouble = [], 0, f"nothing was compared: {reason}"
    return report


def _fault(ours: _Screenshot, theirs: _Screenshot, tolerance: float) -> Fault | None:
    expected, actual = ours.pixels, theirs.pixels
    if ours.call.args == theirs.call.args:
        return None
    if expected.shape != actual.shape:
        sizes = ("{1}x{0}".format(*each.shape) for each in (actual, expected))
        return Fault("screenshot", "the picture is {}, expected {}".format(*sizes), symptom="wrong size")
    apart = np.maximum(expected, actual) - np.minimum(expected, actual)
    if (furthest := int(apart.max())) <= tolerance:
        return None
    wrong = apart > int(tolerance)
    places = wrong[..., 0] | wrong[..., 1] | wrong[..., 2]
    y, x = divmod(int(places.argmax()), places.shape[1])
    share = f"{(many := np.count_nonzero(places)):,} of {places.size:,} pixels {differ(int(many))}, by up to {furthest}"
    detail = f"pixel ({x}, {y}) is {tuple(actual[y, x].tolist())}, expected {tuple(expected[y, x].tolist())}; {share}"
    pictures = Pictures("RGB", expected, actual, wrong, np.full(1, 255.0), "pixel", of_screen=True)
    return Fault("screenshot", detail, pictures)
