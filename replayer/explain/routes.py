"""A slice whose pixels take a plainer way to the table or from it: no copy, no pixel buffer, no display list."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ...formats import gl
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Offset, Room
from .conditions import COPIES, IN_BUFFER, IN_LISTS, LISTS, OTHER_LOADS, SOURCE, Key, kind_of
from .slicing import Slice, with_args

_MOST_CALLS = 4000  # since lists that call lists multiply


def plainer_routes(piece: Slice) -> Iterator[tuple[Key, str, str, Slice]]:
    """Each with the trait that changes, and its values before and after."""
    calls = piece.calls
    if any(map(_is_copy, calls)) and not _is_copy(calls[-1]):
        yield SOURCE, COPIES, OTHER_LOADS, replace(piece, calls=list(map(_as_load, calls)))
    for kind, plainer in (("load", _from_memory(piece)), ("read", _into_memory(piece))):
        if plainer:
            yield (kind, "memory"), IN_BUFFER, "client memory", plainer
    ends_with_a_list = calls[-1].function.role in (Role.LIST, Role.CALL_LIST)
    if any(call.function.method == "new_list" for call in calls) and not ends_with_a_list:
        yield LISTS, IN_LISTS, "immediate mode", _unlisted(piece)


def plainer_slices(piece: Slice) -> Iterator[Slice]:
    return (plainer for *_, plainer in plainer_routes(piece))


def _unlisted(piece: Slice) -> Slice:
    """With the calls of each list at the places where it runs."""
    places: list[int] = []
    lists: dict[object, list[int]] = {}
    receivers = [places]
    for place, call in enumerate(piece.calls):
        if call.function.method == "new_list":
            compiled = lists[call.args[0]] = []
            receivers = [compiled] if call.named["mode"] == gl.COMPILE else [compiled, places]
        elif call.function.method == "end_list":
            receivers = [places]
        else:
            run = list(lists.get(call.args[0], ())) if call.function.method == "call_list" else [place]
            for receiver in receivers:
                receiver += run[: _MOST_CALLS - len(receiver)]
    return piece.keeping(places or [len(piece.calls) - 1])


def _without(piece: Slice, drops: Callable[[Call], bool]) -> Slice:
    return piece.keeping(place for place, call in enumerate(piece.calls) if not drops(call))


def _is_copy(call: Call) -> bool:
    return kind_of(call) == "load" and call.source is not None


def _as_load(call: Call) -> Call:
    """For a copy, the call that loads the same pixels from memory."""
    if not _is_copy(call):
        return call
    target, format_or_start, *_, width = call.args
    name = call.function.core_name.replace("Copy", "")
    return Call(name, (target, format_or_start, width, gl.RGBA, gl.UNSIGNED_BYTE, call.source), call.context)


def _acts_on(buffer: int) -> Callable[[Call], bool]:
    return lambda call: call.named.get("target") == buffer


def _from_memory(piece: Slice) -> Slice | None:
    """None unless the buffer is written once, and as a whole."""
    on_buffer = _acts_on(gl.PIXEL_UNPACK_BUFFER)
    written = [call for call in filter(on_buffer, piece.calls) if not call.function.binds_buffer]
    if [call.function.method for call in written] != ["buffer_data"] or on_buffer(piece.calls[-1]):
        return None
    if not isinstance(data := written[0].named["data"], bytes):
        return None
    rest = _without(piece, on_buffer)
    calls = [_with_pixels_from(data, call) for call in rest.calls]
    return replace(rest, calls=calls) if calls != rest.calls else None


def _with_pixels_from(buffer: bytes, call: Call) -> Call:
    pointer = call.named.get("data")
    return with_args(call, {"data": buffer[pointer.offset :]}) if isinstance(pointer, Offset) else call


def _into_memory(piece: Slice) -> Slice | None:
    """None unless the slice ends with a read-back into a buffer, and a look at that buffer."""
    on_buffer, look = _acts_on(gl.PIXEL_PACK_BUFFER), piece.calls[-1]
    if look.function.method != "get_buffer_sub_data" or not on_buffer(look):
        return None
    rest = _without(piece, on_buffer)
    if not rest.calls or not isinstance((read := rest.calls[-1]).named.get("room"), Offset):
        return None
    return replace(rest, calls=[*rest.calls[:-1], with_args(read, {"room": Room(look.named["size"])})])
