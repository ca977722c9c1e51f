"""Converts one context's GL calls from an apitrace capture, and leaves out those that involve no table."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ... import gl, limits
from ...extensions import only_prepares
from ...gl import targets
from ...gl.calls import ALL_FUNCTIONS, FUNCTIONS, VARIANTS
from ...gl.lists import BYTES_PER_OFFSET, list_offsets
from ...gl.pixels import IMAGE_LAYOUTS, INDEX_BITS, PACK_MODES, PixelStore, place
from ...gl.signatures import ENUM_KINDS, REAL_KINDS, Function, Param, Role, extent
from ...trace import Call, Offset
from ..decoding import Decoder
from .buffers import Buffers
from .reading import Captured

Arguments = dict[str, Any]

_UNKNOWN_WIDTH = 4096  # assumed where a capture does not show a table's
_WIDEST_TABLE = 1 << 16
_WIDEST_FILTER = 256
_DEEPEST_STACK = 256  # more than any driver has


class _ClientState(NamedTuple):
    """What GL_CLIENT_PIXEL_STORE_BIT saves, as far as it sizes output or makes an offset of a pointer."""

    pack: dict[int, int]
    buffers: dict[int, int]


class _Shadow:
    """As much of a context as it takes to size output buffers and to tell which calls involve a table.

    A capture does not say which calls failed, so each size is the largest so far.
    """

    def __init__(self, shares: "_Shadow | None") -> None:
        self.client = _ClientState(dict(zip(PACK_MODES, PixelStore(), strict=True)), {})
        self.sizes: dict[int, list[int]] = shares.sizes if shares else {}  # of tables and filters, by target
        self.indexed_size: list[int] = shares.indexed_size if shares else [0, 0, 0]
        self._enabled: set[int] = set()
        self._enabled_by_lists: set[int] = shares._enabled_by_lists if shares else set()
        self._compiling = False
        self._color_matrix = False
        self._table_call_since_poll = False
        self._attributes = deque[tuple[int, set[int], bool]](maxlen=_DEEPEST_STACK)
        self._client_attributes = deque[_ClientState | None](maxlen=_DEEPEST_STACK)

    def keeps(self, function: Function, args: Arguments) -> bool:
        role, first = function.role, next(iter(args.values()), None)
        if function.selects_matrix:
            return self._color_matrix or first == gl.COLOR
        if role is Role.SWITCH:
            return first in targets.SWITCH_EXTENSIONS or (self._color_matrix and first == gl.MATRIX_MODE)
        if role is Role.TEXTURE and function.asks:
            return bool(args["pname"] == gl.TEXTURE_INDEX_SIZE_EXT)
        if role in (Role.IMAGE, Role.TEXTURE) and not function.deletes_textures:
            indexed = args.get("internalformat") in INDEX_BITS or args.get("format") == gl.COLOR_INDEX
            reads_indexed = function.repeatable and any(self.indexed_size)
            may_pass_a_table = bool(self._enabled or self._enabled_by_lists) or self._compiling
            return indexed or reads_indexed or (role is Role.IMAGE and may_pass_a_table)
        if function.acts_on_buffer and "target" in args:
            return first in targets.BUFFER_BINDINGS
        if role is Role.MATRIX:
            return self._color_matrix
        return role is not Role.GET_ERROR or self._table_call_since_poll

    def follow(self, function: Function, args: Arguments) -> None:
        if bears_on_tables := not only_prepares(function, args):
            self._table_call_since_poll = function.role is not Role.GET_ERROR
        self._follow_client_state(function, args)
        if function.defines:
            self._follow_sizes(function, args)
        self._follow_switches(function, args)
        if function.role is Role.TRANSFER and bears_on_tables:
            self._follow_stage(args["pname"], args["param"] != targets.IMAGING_TRANSFER[args["pname"]])
        elif function.role is Role.MATRIX:
            self._follow_stage(gl.COLOR_MATRIX, function.method != "load_identity")

    def _follow_stage(self, name: int, active: bool) -> None:
        if active:
            (self._enabled_by_lists if self._compiling else self._enabled).add(name)
        elif not self._compiling:
            self._enabled.discard(name)

    def _follow_client_state(self, function: Function, args: Arguments) -> None:
        pack, buffers = self.client
        if function.sets_storage and args["pname"] in pack:
            value = args["param"]
            if 0 <= value < 1 << 31 and (args["pname"] != gl.PACK_ALIGNMENT or round(value) in (1, 2, 4, 8)):
                pack[args["pname"]] = round(value)
        elif function.binds_buffer:
            buffers[args["target"]] = args["buffer"]
        elif function.method == "delete_buffers":
            buffers.update({target: 0 for target, name in buffers.items() if name in (args["buffers"] or ())})
        elif function.pushes and function.client_state:
            saves = args["mask"] & gl.CLIENT_PIXEL_STORE_BIT
            self._client_attributes.append(_ClientState(dict(pack), dict(buffers)) if saves else None)
        elif function.pops and function.client_state and self._client_attributes:
            self.client = self._client_attributes.pop() or self.client

    def _follow_sizes(self, function: Function, args: Arguments) -> None:
        if function.role is Role.IMAGE and not function.copies:
            size = [args.get(name, 1) for name in ("width", "height", "depth")]
            self.indexed_size[:] = map(max, self.indexed_size, size)
        elif function.role is not Role.IMAGE:
            widest = _WIDEST_FILTER if args["target"] in targets.FILTERS else _WIDEST_TABLE
            size = [min(args.get(name, 1), widest) for name in ("width", "height")]
            self.sizes[args["target"]] = list(map(max, self.sizes.get(args["target"], [0, 1]), size))

    def _follow_switches(self, function: Function, args: Arguments) -> None:
        """Errs towards enabled, which only keeps an image too many."""
        if function.method == "new_list":
            self._compiling = True
        elif function.method == "end_list":
            self._compiling = False
        elif function.selects_matrix:
            self._color_matrix = args["mode"] == gl.COLOR
        elif function.switches and args["cap"] in targets.IMAGING_SWITCHES:
            self._follow_stage(args["cap"], function.method == "enable")
        elif function.role is Role.ATTRIB and function.pushes:
            self._attributes.append((args["mask"], set(self._enabled), self._color_matrix))
        elif function.role is Role.ATTRIB and self._attributes:
            mask, enabled, color_matrix = self._attributes.pop()
            self._enabled |= enabled
            if mask & gl.TRANSFORM_BIT:
                self._color_matrix = color_matrix


class Converter:
    """`warn` is told of calls that are left out although a result may depend on them."""

    def __init__(self, context: int, decoder: Decoder, shares: "Converter | None", warn: Callable[[str], None]) -> None:
        self._context = context
        self._decoder = decoder
        self._warn = warn
        self._buffers: Buffers = Buffers(shares._buffers if shares else None)
        self._other_binder: str | None = None
        self._shadow: _Shadow = _Shadow(shares._shadow if shares else None)
        self._begin: Call | None = None  # held back until a kept call stands between it and glEnd

    def convert(self, captured: Captured) -> Iterator[Call]:
        for call in self._buffers.plain_calls(captured, self._shadow.client.buffers):
            if function := FUNCTIONS.get(call.name):
                yield from self._converted(function, call.args)
            elif call.name in ALL_FUNCTIONS:
                self._leave_out(ALL_FUNCTIONS[call.name], call.args)

    def _leave_out(self, function: Function, values: list[Any]) -> None:
        if function.binds_texture:
            self._other_binder = function.name
        elif (plain := VARIANTS.get(function)) and plain.role is Role.IMAGE and not plain.outputs:
            numbers = {name: each for name, each in zip(function.names, values, strict=False) if isinstance(each, int)}
            if self._shadow.keeps(plain, numbers):
                self._warn(f"{function.name} is left out, so the images that it loads are missing")

    def _warn_of_lost_inputs(self, call: Call) -> None:
        if self._other_binder and call.function.role is Role.TABLE and call.args[0] in targets.PALETTED_TEXTURES:
            self._warn(f"{self._other_binder} is left out, so palettes may go to other textures than they did")
        reads_buffer = call.function.inputs and isinstance(call.args[-1], Offset)
        if reads_buffer and self._shadow.client.buffers[gl.PIXEL_UNPACK_BUFFER] in self._buffers.incomplete:
            self._warn(f"{call.name} reads a buffer that calls which are left out may have filled")

    def _converted(self, function: Function, values: list[Any]) -> Iterator[Call]:
        if len(values) != len(function.params):
            raise ValueError(f"{function.name} takes {len(function.params)} arguments, not {len(values)}")
        args = dict(zip(function.names, map(_scalar, function.params, values), strict=True))
        if not self._shadow.keeps(function, args):
            return
        for part in _with_offsets(args) if function.takes_offsets else [args]:
            arguments = [self._argument(function, param, part) for param in function.params]
            call = self._decoder.decode({"call": function.name, "args": arguments})
            assert isinstance(call, Call)
            call.context = self._context
            self._warn_of_lost_inputs(call)
            self._shadow.follow(function, call.named)
            yield from self._without_empty_primitives(call)

    def _without_empty_primitives(self, call: Call) -> Iterator[Call]:
        role = call.function.role
        if role is Role.BEGIN or (role is Role.END and self._begin):
            self._begin = call if role is Role.BEGIN else None
            return
        if self._begin and role is not Role.CALL_LIST:
            yield self._begin
            self._begin = None
        yield call

    def _argument(self, function: Function, param: Param, args: Arguments) -> object:
        value = args[param.name]
        if param.size is None or (isinstance(value, bytes | list) and not param.out):
            return value
        target = gl.PIXEL_PACK_BUFFER if param.out else gl.PIXEL_UNPACK_BUFFER
        if param.kind == "pixels" and self._shadow.client.buffers.get(target):
            return {"offset": value % (1 << 64) if isinstance(value, int) else 0}
        if not param.out or value == 0:
            return None
        if param.kind == "pixels":
            return {"out": min(self._pixel_room(function, param, args), limits.PAYLOAD_BYTES)}
        return {"out": min(max(extent(param, args)[0], 0), limits.PAYLOAD_BYTES)}

    def _pixel_room(self, function: Function, param: Param, args: Arguments) -> int:
        size = extent(param, args) or self._stored_size(function, param, args["target"])
        layout = IMAGE_LAYOUTS.get((args["format"], args["type"]))
        if layout is None or min(size) < 0:
            return 0
        return place(layout, size, PixelStore(*self._shadow.client.pack.values())).end

    def _stored_size(self, function: Function, param: Param, target: int) -> list[int]:
        if function.role is Role.TEXTURE:
            return self._shadow.indexed_size
        if target == gl.MINMAX:
            return [2]
        width, height = self._shadow.sizes.get(target, [_UNKNOWN_WIDTH, 1])
        if "column" in function.names:
            return [height if param.name == "column" else width]
        return [width, height]


def _scalar(param: Param, value: object) -> object:
    """An enum that C declares as GLint, such as a texture's internal format, may have been negative."""
    if param.size is not None:
        return value
    if param.kind in REAL_KINDS and isinstance(value, float):
        return value
    if not isinstance(value, int):
        raise ValueError(f"{param.name} is not a number of its type")
    return value % (1 << 32) if param.kind in ENUM_KINDS else value


def _with_offsets(args: Arguments) -> Iterator[Arguments]:
    """A glCallLists as traces have it: as several, if its array is longer than theirs may be."""
    count, type, data = args.values()
    if type not in BYTES_PER_OFFSET or count < 0 or not isinstance(data, bytes):
        yield args | {"lists": None}
        return
    offsets = list_offsets(data, type, min(count, len(data) // BYTES_PER_OFFSET[type]))
    for start in range(0, max(len(offsets), 1), limits.ARRAY_VALUES):
        part = list(offsets[start : start + limits.ARRAY_VALUES])
        yield {"n": len(part), "type": gl.UNSIGNED_INT, "lists": part}
