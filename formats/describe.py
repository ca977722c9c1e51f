"""Calls as people read them."""

import re

from .gl import enums
from .gl.signatures import ENUM_KINDS, Role
from .trace import Argument, Call, Offset, Room

_SHOWN_BYTES = 8
_SHOWN_VALUES = 16
# Controls, line breaks, what reorders or hides text, and what is no character. Spaces and joiners are ordinary text.
_ACTIVE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u206f\ud800-\udfff\ufeff\ufff9-\ufffb\ufffe\uffff\U000e0000-\U000e007f]"
)


def printable(text: str) -> str:
    """Text from a trace with everything escaped that a terminal or an XML parser would act on."""
    if text.isprintable():
        return text
    return _ACTIVE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def value(argument: Argument, group: str | None = None, whole: bool = False) -> str:
    """Of a long payload or array it gives only the start, unless it is wanted `whole`."""
    match argument:
        case None:
            return "NULL"
        case bytes():
            return _payload(argument, whole)
        case Offset(offset):
            return f"<offset {offset}>"
        case Room(size):
            return f"<out {size}>"
        case tuple():
            shown = [value(number, group) for number in (argument if whole else argument[:_SHOWN_VALUES])]
            if len(argument) > len(shown):
                shown.append("...")
            return "{" + ", ".join(shown) + "}"
        case int():
            return enums.name(argument, group) if group else str(argument)
    return f"{argument:.7g}"


def _payload(data: bytes, whole: bool) -> str:
    if not data:
        return "<0 bytes>"
    digits = data.hex() if whole or len(data) <= _SHOWN_BYTES else f"{data[:_SHOWN_BYTES].hex()}..."
    return f"<{counted(len(data), 'byte')}: {digits}>"


def enum_groups(call: Call) -> list[str | None]:
    """For each argument, the group that names its value, or None for a plain number."""
    groups = [param.kind if param.kind in ENUM_KINDS else None for param in call.function.params]
    if call.function.method == "convolution_parameter":
        groups[-1] = "enum"  # the border mode
    return groups


def signature(call: Call, pointers: bool = False, whole: bool = False) -> str:
    """A call and its arguments; without `pointers`, less its payloads, output buffers and a probe's texels."""
    hidden = (bytes, Room, tuple) if call.function.role is Role.TEXELS else (bytes, Room)
    shown = (
        value(arg, group, whole)
        for arg, group in zip(call.args, enum_groups(call), strict=True)
        if pointers or not isinstance(arg, hidden)
    )
    return f"{call.name}({', '.join(shown)})"


def enum_arguments(call: Call) -> str:
    """Those that say what kind of call it is, without the sizes, offsets and names that vary."""
    groups = zip(call.args, enum_groups(call), strict=True)
    return ", ".join(value(arg, group) for arg, group in groups if group)


def returned(call: Call, ret: int) -> str:
    return enums.name(ret, "error") if call.function.returns == "error" else str(ret)


def in_full(call: Call, whole: bool = False) -> str:
    """A call with its results, on one line."""
    parts = [signature(call, pointers=True, whole=whole)]
    if call.source is not None:
        parts.append(f"from {value(call.source, whole=whole)}")
    if call.ret is not None:
        parts.append(f"= {returned(call, call.ret)}")
    if call.out is not None:
        parts.append(f"-> {value(call.out, whole=whole)}")
    if call.error:
        parts.append(f"raised {enums.name(call.error)}")
    if call.crash:
        parts.append(f"crashed: {printable(call.crash)}")
    if call.pending:
        parts.append(f"[{enums.name(call.pending)} was pending]")
    if call.added:
        parts.append(f"[{printable(call.added)}]")
    return " ".join(parts)
