"""The list of calls. Payloads show as their sizes alone, so that many calls share one line."""

from array import array
from typing import Any, NamedTuple

from ...formats import describe
from ...formats.gl import enums
from ...formats.trace import Argument, Call
from ..reference import Outcome
from .history import NOTHING, History, Numbering


class _Line(NamedTuple):
    """All but the context are numbers of texts."""

    context: int
    call: int
    trouble: int
    added: int


class Lines:
    def __init__(self, history: History) -> None:
        self._history = history
        self._lines = Numbering[_Line]()
        self.numbers = array("i")  # of each call's line

    def number(self, call: Call, outcome: Outcome, payload_size: int | None = None) -> int:
        """With `payload_size`, the call is a shape."""
        texts = _worded(call, payload_size), _trouble(call, outcome), describe.printable(call.added or "")
        return self._lines[_Line(call.context, *(self._history.text(text) if text else NOTHING for text in texts))]

    def document(self) -> dict[str, Any]:
        return {"lines": list(self._lines)}


def _worded(call: Call, payload_size: int | None) -> str:
    def shown(value: Argument, group: str | None = None) -> str:
        if isinstance(value, bytes):
            return f"<{describe.counted(len(value) or payload_size or 0, 'byte')}>"
        return describe.value(value, group)

    text = f"{call.name}({', '.join(map(shown, call.args, describe.enum_groups(call)))})"
    if call.ret is not None:
        text += f" = {describe.returned(call, call.ret)}"
    if call.out is not None:
        text += f" -> {shown(call.out)}"
    return text


def _trouble(call: Call, outcome: Outcome) -> str:
    """The state on the page is the reference's, so its error is told too where that is not the recorded one."""
    parts = []
    if call.crash:
        parts.append(f"crashed: {describe.printable(call.crash)}")
    if call.error:
        parts.append(enums.name(call.error))
    if outcome.error and not call.error:
        parts.append(f"{enums.name(outcome.error)} on the reference")
    elif call.error and outcome.error is not None and not outcome.error:
        parts.append("no error on the reference")
    return "; ".join(parts)
