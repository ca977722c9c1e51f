"""Gives differences their frames and callers."""

import functools

from ....formats.landmarks import Landmarks, landmarks
from ....formats.trace import Trace
from ..report import ADDED, Report, flattened


def locate(report: Report, *traces: Trace) -> None:
    """The report's indices count in the first trace. A call that a second one adds is located there."""

    @functools.cache
    def marks_of(side: int) -> Landmarks:
        return landmarks(traces[side])

    for each in flattened(report.differences):
        marks, index = marks_of(0), each.index
        if (each.symptom == ADDED or each._is_of_second) and each.second_index is not None:
            marks, index = marks_of(1), each.second_index
        each.frame, each.caller = marks.frame_of(index), marks.caller_of(index)
        if each._last_unlisted is not None:
            each._last_frame = marks_of(0).frame_of(each._last_unlisted)
        if each.origin is not None:
            each.origin_frame, each.origin_caller = marks.frame_of(each.origin), marks.caller_of(each.origin)
    for remark in (*report.warnings, *report.refusals):
        marks = marks_of(remark._side)
        remark.frame, remark.caller = marks.frame_of(remark.index), marks.caller_of(remark.index)
