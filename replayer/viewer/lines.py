"""The list of calls. Payloads show as their sizes alone, so that many calls share one line."""

from array import array
from typing import Any

from ...formats import describe
from ...formats.batches import OFFSETS
from ...formats.gl import enums
from ...formats.trace import Argument, Call
from ..reference import Outcome, Stretch
from .history import NOTHING, History, Numbering

_Line = tuple[int, int, int, int]  # a context, then the texts of the call, its trouble, and why it was added


class Lines:
    def __init__(self, history: History) -> None:
        self._history = history
        self._lines = Numbering[_Line]()
        self.numbers = array("i")  # of each call's line

    def add(self, call: Call, outcome: Outcome) -> None:
        words = self._history.text(_worded(call))
        self.numbers.append(self._lines[call.context, words, *self._remarks(call, outcome)])

    def add_stretch(self, stretch: Stretch) -> None:
        """An effect is worded once, with gaps for the offsets of an update."""
        forms = {each: _worded(each.shape, each.payload_size, gaps=bool(each.box)) for each in stretch.counts}
        remarks = {each: self._remarks(each.shape, each.outcome) for each in stretch.counts}
        variants, numbers = stretch.variants()
        lines = []
        for effect, shape in variants:
            words = forms[effect] % shape.args[OFFSETS[shape.name]] if effect.box else forms[effect]
            lines.append(self._lines[shape.context, self._history.text(words), *remarks[effect]])
        self.numbers.extend(map(lines.__getitem__, numbers))

    def _remarks(self, call: Call, outcome: Outcome) -> tuple[int, int]:
        texts = _trouble(call, outcome), describe.printable(call.added or "")
        trouble, added = (self._history.text(text) if text else NOTHING for text in texts)
        return trouble, added

    def document(self) -> dict[str, Any]:
        return {"lines": list(self._lines)}


def _worded(call: Call, payload_size: int | None = None, gaps: bool = False) -> str:
    """With `payload_size`, the call is a shape."""

    def shown(value: Argument, group: str | None = None) -> str:
        if isinstance(value, bytes):
            return f"<{describe.counted(len(value) or payload_size or 0, 'byte')}>"
        return describe.value(value, group)

    args = list(map(shown, call.args, describe.enum_groups(call)))
    if gaps:
        args[OFFSETS[call.name]] = ["%d" for _ in args[OFFSETS[call.name]]]
    text = f"{call.name}({', '.join(args)})"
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
