"""What a diff makes of the results of two calls that correspond."""

from dataclasses import replace
from typing import NamedTuple

from ....formats.trace import Call
from ...reference import Doubt, canonical, doubt_about
from ..call_against_reference import NO_OUTPUT, judged_in_full
from ..pixels import Leeway
from ..report import IN_FIRST, Fault
from .result_against_result import own_fault, results_differ, same_results
from .sides import ExecutedCall


class Verdict(NamedTuple):
    fault: Fault | None = None
    doubt: Doubt | None = None  # why the results count as not judged
    with_other_inputs: Fault | None = None  # how they differ, if changed calls may be the reason


def verdict_on(
    ours: ExecutedCall,
    theirs: ExecutedCall,
    leeway: Leeway,
    *,
    extensions_missing: bool,
    calls_differ: bool,
    same_driver: bool,
) -> Verdict | None:
    """None if the two have no result in common. The flags tell of the traces so far."""
    a, b = ours.call, theirs.call
    if ours.outcome.missing != theirs.outcome.missing:
        return Verdict(doubt=doubt_about((ours if ours.outcome.missing else theirs).outcome))
    if not _comparable(a, b):
        return Verdict(doubt=NO_OUTPUT) if _one_lacks_output(a, b) else None
    if same_results(a, b):
        return Verdict()
    if ours.expected and theirs.expected and leeway == Leeway() and (a.error, a.ret) == (b.error, b.ret):
        has_other_inputs = calls_differ and ours.expected != theirs.expected
        return Verdict(with_other_inputs=results_differ(ours, theirs, Leeway(exact=True)) if has_other_inputs else None)
    fault = results_differ(ours, theirs, leeway)
    if fault and extensions_missing and not any(map(own_fault, (ours, theirs))):
        fault = None
    if calls_differ and not a.crash and not b.crash and _may_have_other_inputs(ours, theirs):
        return _with_other_inputs(ours, theirs, fault, same_driver)
    if fault:
        return Verdict(fault)
    return Verdict(doubt=NO_OUTPUT if _one_lacks_output(a, b) else _doubt(ours, theirs))


def _comparable(a: Call, b: Call) -> bool:
    pairs = (a.error, b.error), (a.out, b.out), (a.ret, b.ret)
    return bool(a.crash or b.crash) or any(ours is not None and theirs is not None for ours, theirs in pairs)


def _one_lacks_output(a: Call, b: Call) -> bool:
    return (a.out is None) != (b.out is None) and not a.error and not b.error


def _doubt(*sides: ExecutedCall) -> Doubt | None:
    return next((doubt_about(side.outcome) for side in sides if not judged_in_full(side.call, side.outcome)), None)


def _may_have_other_inputs(ours: ExecutedCall, theirs: ExecutedCall) -> bool:
    expected = canonical(ours.call, ours.outcome), canonical(theirs.call, theirs.outcome)
    return not same_results(*expected) or _doubt(ours, theirs) is not None


def _with_other_inputs(ours: ExecutedCall, theirs: ExecutedCall, fault: Fault | None, same_driver: bool) -> Verdict:
    """The first result is no measure for the second, so each is held against the reference.

    One driver that is wrong both times has not changed, and its results differ only as its inputs do.
    """
    first, second = own_fault(ours), own_fault(theirs)
    if second and not (first and same_driver):
        return Verdict(second)
    if first and not second:
        return Verdict(replace(first, detail=IN_FIRST + first.detail))
    return Verdict(fault, with_other_inputs=results_differ(ours, theirs, Leeway(exact=True)))
