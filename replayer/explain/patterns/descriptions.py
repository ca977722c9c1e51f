"""What can be said of a wrong result that no guess predicts. Each statement is checked on the result itself."""

from collections.abc import Iterator

import numpy as np

from ....formats import gl
from ....formats.describe import counted
from ....formats.gl import enums
from ....formats.gl.pixels import KNOWN_FORMATS
from ....formats.gl.signatures import Role
from ....formats.gl.targets import TABLE_SIZES
from ....formats.trace import FILL, Call, Numbers
from ...compare import pixels
from ...compare.call_against_reference import errors_wording, values_wording
from ...reference import Memory, Values
from ...reference.pixels import conversion
from ..guesses import Guess, listed
from ..slicing import Slice
from ..trials import Trial, TrialRunner
from .channels import NAMES
from .leftovers import left_over
from .positions import regions
from .samples import SMALL_ERROR, Sample, sample_of

_USUAL_WIDTH = 256
_LEAST_ROWS = 8  # for "only" to mean anything
_UNWRITTEN = (-0x5A5A5A5B, float(np.frombuffer(FILL * 4, np.float32)[0]))


def description(trial: Trial, piece: Slice, runner: TrialRunner) -> Guess | None:
    """`trial` is that of the slice without guesses."""
    call, outcome = trial.call, trial.outcome
    if call.crash:
        return None
    if call.error is not None and outcome.allowed_errors is not None and call.error not in outcome.allowed_errors:
        # What else a driver may raise for a valid call differs from one to the next, and would split one fault.
        due = frozenset({gl.NO_ERROR}) if _should_succeed(call, outcome.allowed_errors) else outcome.allowed_errors
        return _error("{} raises", call, call.error, due)
    if call.function.role is Role.GET_ERROR and call.ret is not None and outcome.allowed_rets:
        return _error("{} returns", call, call.ret, outcome.allowed_rets)
    if call.function.method == "is_enabled" and outcome.ret is not None:
        said, state = ("off", "on") if outcome.ret else ("on", "off")
        return Guess(f"glIsEnabled says that {enums.name(call.named['cap'])} is {said} where it should be {state}")
    if isinstance(outcome.out, Values) and isinstance(call.out, tuple):
        words = next(_relations(call, call.out[: len(outcome.out.canonical)], outcome.out.canonical), None)
        pname = call.named["pname"]
        kin = "size" if pname in TABLE_SIZES else enums.name(pname)
        return Guess(f"{{}} {words}", enums.name(pname), kin=kin) if words else None
    if isinstance(outcome.out, Memory) and isinstance(call.out, bytes) and len(call.out) == outcome.out.size:
        sample = sample_of(trial)
        return (sample and left_over(sample, piece, runner)) or _of_pixels(trial, sample, outcome.out, call.out)
    return None


def _should_succeed(call: Call, allowed: frozenset[int]) -> bool:
    """Unless the driver may just have the wrong error for a table that it finds too large."""
    return gl.NO_ERROR in allowed and not (gl.TABLE_TOO_LARGE in allowed and call.named.get("width", 0) > _USUAL_WIDTH)


def _error(start: str, call: Call, seen: int, allowed: frozenset[int]) -> Guess:
    due = "it should succeed" if allowed == {gl.NO_ERROR} else f"{errors_wording(allowed)} is due"
    return Guess(f"{start} {errors_wording(frozenset({seen}))} where {due}", call.function.core_name)


def _relations(call: Call, given: Numbers, expected: Numbers) -> Iterator[str]:
    if len(given) != len(expected):
        return
    wrong = [place for place, value in enumerate(given) if not np.isclose(value, expected[place], 1e-5, 1e-5)]
    if not wrong:
        return
    if all(given[place] in _UNWRITTEN for place in wrong):
        written = len(given) - len(wrong)
        yield f"has only {counted(written, 'value')} written" if written else "is not written"
    if not any(given):
        yield "reads as 0"
    yield from _other_type(call, given, expected)
    if len(given) > 1:
        if wrong == list(range(wrong[0], len(given))) and 0 not in wrong and not any(given[wrong[0] :]):
            yield f"has 0 in place of its last {counted(len(wrong), 'value')}"
        if all(given[place] == min(max(expected[place], 0), 1) for place in wrong):
            yield "is clamped to [0, 1]"
        if sorted(given) == sorted(expected):
            yield "has its values in another order"
        if all(
            0 < abs(expected[place]) - abs(given[place]) <= 1 and float(given[place]).is_integer() for place in wrong
        ):
            yield "is cut toward 0"
        if len(wrong) == 1 and len(given) == len(NAMES):
            yield f"is wrong only in {NAMES[wrong[0]]}"
    elif call.named["pname"] == gl.COLOR_TABLE_FORMAT:
        if (known := KNOWN_FORMATS.get(int(expected[0]))) and known.base == given[0]:
            yield "is the base format, not the one asked for"
        if given[0] in KNOWN_FORMATS:
            yield f"reads as {values_wording(call, given)}"
    elif not expected[0]:
        yield "is not 0 where it should be"
    elif call.named["pname"] == gl.COLOR_TABLE_WIDTH:
        if abs(difference := given[0] - expected[0]) == 1:
            yield f"is 1 too {'small' if difference < 0 else 'large'}"
        if (ratio := given[0] / expected[0]) in (0.25, 0.5, 2, 3, 4):
            yield f"is multiplied by {ratio:g}"


def _other_type(call: Call, given: Numbers, expected: Numbers) -> Iterator[str]:
    """The right numbers, with the bits of the query's twin."""
    kind, numbers = call.function.outputs[0].kind, np.array(expected, np.float64)
    with np.errstate(all="ignore"):
        integers, floats = np.rint(numbers).astype(np.int32), numbers.astype(np.float32)
    if kind == "float" and list(given) == integers.view(np.float32).tolist():
        yield "is written as integers where floats are due"
    if kind == "int" and list(given) == floats.view(np.int32).tolist():
        yield "is written as floats where integers are due"


def _of_pixels(trial: Trial, sample: Sample | None, memory: Memory, out: bytes) -> Guess | None:
    if memory.background is None and not out.strip(FILL):
        return Guess("{} writes nothing, as if it or the load had no effect", trial.call.name)
    if sample:
        return _of_wrong_values(sample, _unwritten_rows(memory, out))
    if (
        memory.background is not None
        or len(memory.parts) != 1
        or pixels.wrong_components(memory.parts[0], out, trial.leeway)
    ):
        return None
    stray = np.flatnonzero((np.frombuffer(out, np.uint8) != FILL[0]) & pixels.background_mask(memory))
    if len(stray) and stray[0] >= memory.parts[0].span[1]:
        return Guess("the values are right, but {} writes past their end", trial.call.function.core_name)
    return None


def _unwritten_rows(memory: Memory, out: bytes) -> pixels.Mask | None:
    if len(memory.parts) != 1:
        return None
    placement = memory.parts[0].placement
    written = conversion.rows(memoryview(out)[memory.parts[0].start :], placement).reshape(placement.count, -1)
    return np.asarray((written == FILL[0]).all(axis=1))


def _of_wrong_values(sample: Sample, unwritten: pixels.Mask | None) -> Guess | None:
    indices = np.arange(len(sample))
    for name, covers in regions(sample):
        if unwritten is not None and unwritten[covers(indices)].all():
            return Guess("nothing is written for {}", name)
    if sample.largest_error <= SMALL_ERROR:
        errors = (sample.actual - sample.expected)[sample.wrong]
        direction = "too low" if (errors < 0).all() else "too high" if (errors > 0).all() else "off"
        return Guess(f"values are {direction} by no more than 2.5 in 255")
    if len(sample) < _LEAST_ROWS:
        return None
    read = int((~np.isnan(sample.actual[0])).sum())
    if len(sample.wrong_channels) < min(read, 3) and 2 * len(sample.wrong_rows) > len(sample):
        return Guess(f"values are wrong only in {listed(NAMES[channel] for channel in sample.wrong_channels)}")
    if len(sample.wrong_rows) >= _LEAST_ROWS // 2 and (disorder := _disorder(sample)):
        return Guess(disorder)
    for name, covers in regions(sample):
        if (
            sample.noun == "entry"
            and not name[-1].isdigit()
            and sample.wrong[covers(indices)].any(axis=1).mean() > 3 / 4
        ):
            return Guess(f"values are wrong only in {name}")
    return None


def _disorder(sample: Sample) -> str | None:
    read = ~np.isnan(sample.actual[0])
    expected, actual = (np.round(colors[:, read] * 255) for colors in (sample.expected, sample.actual))
    if not np.array_equal(np.sort(expected, axis=None), np.sort(actual, axis=None)):
        return None
    if np.array_equal(expected[np.lexsort(expected.T)], actual[np.lexsort(actual.T)]):
        return f"the right {pixels.plural_of(sample.noun)} come in another order"
    return "the right values come in another order"
