"""Calls a driver at its C signatures, with every pointer into memory of our own."""

import ctypes
import functools
import mmap
import struct
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...formats.gl import names
from ...formats.gl.calls import ALL_FUNCTIONS
from ...formats.gl.signatures import C_TYPES, STRUCT_CODES, Function, Param, Role
from ...formats.limits import MIB
from ...formats.trace import FILL, Offset, Room
from . import system
from .own_calls import OwnCall, Result, pack_numbers

_CTYPES = {
    "void": None,
    "uint32_t": ctypes.c_uint32,
    "int32_t": ctypes.c_int32,
    "uint16_t": ctypes.c_uint16,
    "int16_t": ctypes.c_int16,
    "uint8_t": ctypes.c_uint8,
    "intptr_t": ctypes.c_ssize_t,
    "float": ctypes.c_float,
    "double": ctypes.c_double,
    "void *": ctypes.c_void_p,
}
_PROTOTYPE: Any = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)


def ctypes_of(function: Function) -> list[Any]:
    """The return type, then those of the parameters."""
    return [_CTYPES[C_TYPES[function.returns]], *(_CTYPES[param.c_type] for param in function.params)]


class Arena:
    """Zeroed memory with more than a call can need, between pages that stop a driver which strays further."""

    def __init__(self, size: int) -> None:
        self.size = (size + 2 * MIB) // MIB * MIB
        self._map = mmap.mmap(-1, self.size + 2 * MIB)
        self._used = 0
        start = ctypes.addressof(ctypes.c_char.from_buffer(self._map))
        self.address = start + MIB
        for guard in (start, self.address + self.size):
            system.forbid_access(guard, MIB)

    def fill(self, data: bytes) -> None:
        size = len(data)
        self._map[MIB : MIB + size] = data
        if size < self._used:
            self._map[MIB + size : MIB + self._used] = bytes(self._used - size)
        self._used = size

    def contents(self) -> bytes:
        return self._map[MIB : MIB + self._used]


class BoundCall(NamedTuple):
    """A call whose arguments are converted once. Its one pointer, if it has any, is to `arena`."""

    invoke: Callable[[], Any]
    arena: Arena | None
    contents: bytes  # for the arena, unless each call brings a payload


class NativeGl:
    """Makes each call under a name that the driver advertises."""

    def __init__(self, address_of: Callable[[str], int | None], advertised: names.Advertised | None = None) -> None:
        self._address_of = address_of
        self._advertised = advertised
        self._entries: dict[tuple[str, bool], Any] = {}
        self._arenas: dict[tuple[object, ...], Arena] = {}

    def has(self, name: str) -> bool:
        return self._entry(name, palette=False) is not None

    def _entry(self, name: str, palette: bool) -> Any:
        if (name, palette) not in self._entries:
            addresses = map(self._address_of, names.usable_names(name, palette, self._advertised))
            address = next(filter(None, addresses), None)
            self._entries[name, palette] = _PROTOTYPE(*ctypes_of(ALL_FUNCTIONS[name]))(address) if address else None
        return self._entries[name, palette]

    def run(self, calls: Sequence[OwnCall]) -> list[Result]:
        return [self.call(name, args) if self.has(name) else Result(0, b"") for name, *args in calls]

    def call(self, name: str, args: Sequence[Any], reach: int = 0) -> Result:
        function = ALL_FUNCTIONS[name]
        raw, outputs = list(args), []
        for place, param in enumerate(function.params):
            if param.size is None:
                continue
            if isinstance(arg := args[place], Offset) or (arg is None and not reach):
                raw[place] = arg.offset if arg else None
                continue
            data = _contents(arg, param)
            arena = self._arena(function, param, max(len(data), reach))
            arena.fill(data)
            raw[place] = arena.address
            if param.out:
                outputs.append(arena)
        ret = self._entry(name, names.names_palette(function, args))(*raw) or 0
        if function.role is Role.STRING:
            return Result(ret, ctypes.string_at(ret) if ret else b"")
        return Result(ret, b"".join(arena.contents() for arena in outputs))

    def bind(self, name: str, args: Sequence[Any], reach: int = 0) -> BoundCall:
        """For a function that the driver has. The pointer must be the last argument, and not null or an offset."""
        function, raw = ALL_FUNCTIONS[name], list(args)
        arena, contents = None, b""
        if function.params and (param := function.params[-1]).size is not None:
            contents = _contents(args[-1], param)
            arena = self._arena(function, param, max(len(contents), reach))
            raw[-1] = arena.address
        entry = self._entry(name, names.names_palette(function, args))
        return BoundCall(_with_arguments(entry, raw), arena, contents)

    def _arena(self, function: Function, param: Param, size: int) -> Arena:
        owner = function.name if param.name == "array" else None  # a vertex array outlasts its call
        key = owner, param.out, [each for each in function.params if each.size is not None].index(param)
        if key not in self._arenas or self._arenas[key].size < size + MIB:
            self._arenas[key] = Arena(size)
        return self._arenas[key]


def _with_arguments(entry: Any, args: Sequence[Any]) -> Callable[[], Any]:
    """Without argtypes, ctypes passes converted arguments as they are. A stdcall function has to keep them."""
    if _PROTOTYPE is not ctypes.CFUNCTYPE:
        return functools.partial(entry, *args)
    converted = [ctype.from_param(value) for ctype, value in zip(entry.argtypes, args, strict=True)]
    return functools.partial(ctypes.cast(entry, ctypes.CFUNCTYPE(entry.restype)), *converted)


def _contents(arg: object, param: Param) -> bytes:
    if isinstance(arg, Room):
        return FILL * (arg.size * struct.calcsize(STRUCT_CODES.get(param.kind, "B")))
    if isinstance(arg, tuple):
        return pack_numbers(arg, param.kind)
    return arg if isinstance(arg, bytes) else b""
