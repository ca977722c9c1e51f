"""Holds one call's results against the reference's outcome."""

import math

from ...formats import describe, gl
from ...formats.gl import enums
from ...formats.trace import Call, Numbers, Room
from ..reference import Doubt, Memory, Outcome, Values, doubt_about
from ..reference.pixels.colors import ACCURACY
from .pixels import Leeway, compare_memory, fully_defined
from .report import Fault

_ENUM_QUERIES = (
    *(gl.COLOR_TABLE_FORMAT, gl.CONVOLUTION_FORMAT, gl.CONVOLUTION_BORDER_MODE, gl.HISTOGRAM_FORMAT),
    *(gl.MINMAX_FORMAT, gl.TEXTURE_INTERNAL_FORMAT, gl.MATRIX_MODE, gl.ACTIVE_TEXTURE),
)
NO_OUTPUT = Doubt("the trace does not have the call's output", None)


def observed(call: Call) -> bool:
    return call.error is not None or call.out is not None or call.ret is not None or call.crash is not None


def judged_in_full(call: Call, outcome: Outcome) -> bool:
    """Whether the reference can tell right from wrong in all that the call returned."""
    if not outcome.judged:
        return False
    if isinstance(outcome.out, Values):
        return call.out is None or all(map(math.isfinite, outcome.out.canonical))
    return call.out is None or (outcome.out is not None and fully_defined(outcome.out)) or bool(outcome.error)


def lacks_output(call: Call, outcome: Outcome) -> bool:
    if call.out is not None or outcome.out is None or call.error or call.crash or outcome.error:
        return False
    return any(isinstance(arg, Room) for arg in call.args)


def doubt_of(call: Call, outcome: Outcome) -> Doubt | None:
    """Why a call that has results cannot be judged in full."""
    if not judged_in_full(call, outcome):
        return doubt_about(outcome)
    return NO_OUTPUT if lacks_output(call, outcome) else None


def fault_of(call: Call, outcome: Outcome, leeway: Leeway) -> Fault | None:
    """The first thing that is wrong. A wrong error explains whatever else the call got wrong."""
    if call.crash is not None or outcome.crashes:
        return None if outcome.crashes == (call.crash is not None) else crash_fault(call.crash)
    if call.error is not None and outcome.allowed_errors is not None and call.error not in outcome.allowed_errors:
        return error_fault(call.error, outcome.allowed_errors)
    if leeway.exact and call.error is not None and outcome.error not in (None, call.error):
        raised = f"raised {enums.name(call.error, 'error')}"
        return Fault("error", f"{raised}, expected {enums.name(outcome.error or 0, 'error')}", symptom=raised)
    if call.ret is not None and outcome.allowed_rets is not None and call.ret not in outcome.allowed_rets:
        allowed = " or ".join(describe.returned(call, ret) for ret in sorted(outcome.allowed_rets))
        return return_fault(call, call.ret, allowed)
    if not outcome.judged or call.out is None:
        return None
    if isinstance(outcome.out, Memory) and isinstance(call.out, bytes):
        return compare_memory(outcome.out, call.out, leeway)
    if (
        isinstance(outcome.out, Values)
        and isinstance(call.out, tuple)
        and not values_agree(outcome.out, call.out, leeway)
    ):
        expected = (not leeway.exact and outcome.out.wording) or values_wording(call, outcome.out.canonical)
        return values_fault(call, call.out, expected)
    return None


def values_agree(expected: Values, given: Numbers, leeway: Leeway) -> bool:
    """Values in the output buffer beyond those that the query writes are not compared."""
    given = given[: len(expected.canonical)]
    if len(given) < len(expected.canonical):
        return False
    if expected.accepts and given and not leeway.exact:
        return expected.accepts(given)
    accuracy = 1e-7 if leeway.exact else ACCURACY
    return all(
        not math.isfinite(want)
        or (got == want if isinstance(want, int) else math.isclose(got, want, rel_tol=accuracy, abs_tol=accuracy))
        for got, want in zip(given, expected.canonical, strict=True)
    )


def values_wording(call: Call, values: Numbers) -> str:
    if len(values) != 1:
        return describe.value(values)
    named = call.named.get("pname") in _ENUM_QUERIES and float(values[0]).is_integer()
    return enums.name(int(values[0])) if named else describe.value(values[0])


def error_fault(raised: int, allowed: frozenset[int]) -> Fault:
    symptom = f"raised {errors_wording(frozenset({raised}))}"
    return Fault("error", f"{symptom}, expected {errors_wording(allowed)}", symptom=symptom)


def return_fault(call: Call, returned: int, expected: str) -> Fault:
    return Fault("return", f"returned {describe.returned(call, returned)}, expected {expected}")


def values_fault(call: Call, given: Numbers, expected: str) -> Fault:
    return Fault("output", f"gave {values_wording(call, given)}, expected {expected}")


def crash_fault(crash: str | None, contrast: str = "") -> Fault:
    return Fault("crash", crash_wording(crash) + contrast, symptom="hang" if crash == "hang" else "crash")


def errors_wording(errors: frozenset[int]) -> str:
    return " or ".join(enums.name(error) if error else "no error" for error in sorted(errors))


def crash_wording(crash: str | None) -> str:
    if crash is None:
        return "the driver did not crash"
    return "the driver hung" if crash == "hang" else f"the driver crashed with {crash}"
