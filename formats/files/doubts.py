"""Warnings about a typed trace. Unknown keys and extensions are ignored, so a slip would pass in silence."""

import difflib
import functools
import warnings
from collections.abc import Iterator

from ..errors import TraceWarning, quoted
from ..gl import targets
from ..gl.signatures import Role
from ..trace import Call, Context, Extra, Header, Room
from .decoding import CALL_KEYS, CONTEXT_KEYS, DRIVER_KEYS, FRAMEBUFFER_KEYS, HEADER_KEYS, Record
from .mark_records import CALLER_KEYS, FRAME_END_KEYS

_MOST_WARNINGS = 20
_OWN_LINES = ("call", "context", "frame_end", "caller")
_HOMES = {
    **dict.fromkeys(DRIVER_KEYS, 'inside "driver"'),
    **dict.fromkeys(FRAMEBUFFER_KEYS, 'inside "framebuffer"'),
    **dict.fromkeys(HEADER_KEYS, "in the header"),
    **dict.fromkeys(("label", "shares"), "on a context's line"),
    **dict.fromkeys(_OWN_LINES, "on a line of its own"),
}
_EXTENSIONS_BY_STEM = {name.split("_", 2)[2]: name for name in targets.TABLE_EXTENSIONS}


class Doubts:
    """Gives each warning once, at the first line that earns it."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._given: set[str] = set()

    def note(self, item: Header | Context | Call | Record, line: int) -> None:
        if len(self._given) >= _MOST_WARNINGS:
            return
        for doubt in _of_item(item):
            if doubt not in self._given and len(self._given) < _MOST_WARNINGS:
                self._given.add(doubt)
                warnings.warn(f"{self._name}: line {line}: {doubt}", TraceWarning, 2)


def _of_item(item: Header | Context | Call | Record) -> Iterator[str]:
    if isinstance(item, dict):
        return _of_mark(item)
    return _of_call(item) if isinstance(item, Call) else _of_setting(item)


def _of_mark(record: Record) -> Iterator[str]:
    known = FRAME_END_KEYS if "frame_end" in record else CALLER_KEYS
    return _of_keys({key: value for key, value in record.items() if key not in known}, known)


def _of_call(call: Call) -> Iterator[str]:
    for key in call.extra or ():
        if key in _OWN_LINES:
            yield _ignoring(key, f"it belongs {_HOMES[key]}")
        elif near := _nearest(key, CALL_KEYS):
            yield _ignoring(key, f"did you mean {near}?")
        elif missing := _missing_result(call):
            yield _ignoring(key, f'the call has no "{missing}", so that result is not checked')


def _missing_result(call: Call) -> str | None:
    function = call.function
    if call.crash:
        return None
    has_output = function.draws_pixels or any(isinstance(arg, Room) for arg in call.args)
    if has_output and call.out is None and not call.error:
        return "out"
    if call.ret is None and function.returns != "void" and function.role is not Role.UNWATCHED:
        return "ret"
    if call.error is None and function.role not in (Role.BEGIN, Role.GET_ERROR):
        return "error"
    return None


def _of_setting(owner: Header | Context) -> Iterator[str]:
    yield from _of_keys(owner.extra, HEADER_KEYS if isinstance(owner, Header) else CONTEXT_KEYS)
    if owner.framebuffer:
        yield from _of_keys(owner.framebuffer.extra, FRAMEBUFFER_KEYS)
    if owner.driver:
        yield from _of_keys(owner.driver.extra, DRIVER_KEYS)
        yield from _of_extensions((*(owner.driver.extensions or ()), *owner.driver.emulated))


def _of_keys(extra: Extra, known: frozenset[str]) -> Iterator[str]:
    for key, value in (extra or {}).items():
        if isinstance(value, list) and any(isinstance(each, dict) and "call" in each for each in value):
            yield _ignoring(key, "each call in it belongs on a line of its own")
        elif key in _HOMES:
            yield _ignoring(key, f"it belongs {_HOMES[key]}")
        elif near := _nearest(key, known):
            yield _ignoring(key, f"did you mean {near}?")


def _of_extensions(listed: tuple[str, ...]) -> Iterator[str]:
    """A driver that seems to lack an extension is excused from all of its calls."""
    absent = frozenset(stem for stem, name in _EXTENSIONS_BY_STEM.items() if name not in listed)
    for name in listed:
        if name not in targets.HEADER_EXTENSIONS and (near := _nearest(name.split("_", 2)[-1], absent, cutoff=0.85)):
            yield f"ignoring the extension {quoted(name)}; did you mean {_EXTENSIONS_BY_STEM[near]}?"


def _ignoring(key: str, why: str) -> str:
    return f"ignoring the key {quoted(key)}; {why}"


@functools.lru_cache(1024)  # a key may stand on every line
def _nearest(word: str, names: frozenset[str], cutoff: float = 0.75) -> str | None:
    return next(iter(difflib.get_close_matches(word[:40].lower(), names, n=1, cutoff=cutoff)), None)
