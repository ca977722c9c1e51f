"""What differs between two results of one call."""

import numpy as np

from ....formats import describe
from ....formats.trace import Call
from ...reference import Memory, ReadBack, Values
from .. import pixels
from ..call_against_reference import (
    crash_fault,
    crash_wording,
    error_fault,
    fault_of,
    return_fault,
    values_agree,
    values_fault,
    values_wording,
)
from ..pixels import Leeway, Mask
from ..report import Fault
from .sides import ExecutedCall


def same_results(first: Call, second: Call) -> bool:
    return (first.error, first.out, first.ret, first.crash) == (second.error, second.out, second.ret, second.crash)


def own_fault(side: ExecutedCall) -> Fault | None:
    """What the specification has against one result, whatever the other is."""
    return fault_of(side.call, side.outcome, Leeway())


def results_differ(first: ExecutedCall, second: ExecutedCall, leeway: Leeway) -> Fault | None:
    """The second's fault, taking the first as expected. Two results that are both allowed do not differ."""
    a, b = first.call, second.call
    if a.crash != b.crash:
        return crash_fault(b.crash, f", where in the first trace {crash_wording(a.crash)}")
    allowed = not leeway.exact and not own_fault(first) and not own_fault(second)
    excused = allowed and first.outcome.judged and second.outcome.judged
    if a.error is not None and b.error is not None and a.error != b.error:
        return None if excused else error_fault(b.error, frozenset({a.error}))
    if a.ret is not None and b.ret is not None and a.ret != b.ret and not excused:
        return return_fault(b, b.ret, describe.returned(a, a.ret))
    if a.out is None or b.out is None or a.out == b.out or (excused and leeway.tolerance is None):
        return None
    if isinstance(a.out, bytes) and isinstance(b.out, bytes):
        return _memory_differs(a.out, b.out, first.outcome.out, second.outcome.out, leeway, allowed)
    assert isinstance(a.out, tuple)
    assert isinstance(b.out, tuple)
    written = len(first.outcome.out.canonical) if isinstance(first.outcome.out, Values) else len(a.out)
    if excused or values_agree(Values(a.out[:written]), b.out, leeway):
        return None
    return values_fault(b, b.out, values_wording(a, a.out))


def _memory_differs(a: bytes, b: bytes, of_a: object, of_b: object, leeway: Leeway, allowed: bool) -> Fault | None:
    if len(a) != len(b):
        return pixels.wrong_size(len(a), len(b))
    unequal = pixels.unequal_bytes(a, b)
    if not isinstance(of_a, Memory) or not isinstance(of_b, Memory) or of_a.size != len(a):
        return pixels.describe_bytes(a, b, unequal)
    parts, others = pixels.compared_parts(of_a), pixels.compared_parts(of_b)
    if [part.placement for part in parts] != [part.placement for part in others]:  # one table was too large, say
        return None if allowed else pixels.describe_bytes(a, b, unequal)
    with np.errstate(all="ignore"):
        for part, other in zip(parts, others, strict=True):
            expected, actual = pixels.components_in(a, part), pixels.components_in(b, part)
            wrong = pixels.apart(part, expected, actual, leeway)
            if not leeway.exact:
                wrong &= _at_fault(part, a, leeway) | _at_fault(other, b, leeway)
            if wrong.any():
                return pixels.describe(part, expected, actual, wrong)
    return pixels.describe_bytes(a, b, unequal if leeway.exact else unequal & pixels.background_mask(of_a))


def _at_fault(part: ReadBack, memory: bytes, leeway: Leeway) -> Mask | bool:
    """Where a side is wrong. A tolerance is between the sides, so half of it goes to each."""
    halved = Leeway(tolerance=None if leeway.tolerance is None else leeway.tolerance / 2)
    miss = pixels.wrong_components(part, memory, halved)
    return miss[1] if miss else False
