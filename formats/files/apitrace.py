"""Reads an apitrace capture through the installed `apitrace` program."""

import pickle
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from .. import gl
from ..errors import TraceError, TraceWarning
from ..gl import targets
from ..gl.calls import FUNCTIONS
from ..gl.lists import BYTES_PER_OFFSET, list_offsets
from ..gl.pixels import IMAGE_LAYOUTS, INDEX_BITS, PACK_MODES, PixelStore, place
from ..gl.signatures import Function, Param, Role, extent
from ..trace import Call, Context, Header, Item
from . import decoding

LIMITATION = (
    "from an apitrace capture come no read-backs, no errors, no pixels that copies read and no writes to mapped "
    "buffers; replay it on a driver to get results"
)
# Which argument names the context: the one to share with, or the one to make current.
_CREATORS = {
    "glXCreateContext": 2,
    "glXCreateNewContext": 3,
    "glXCreateContextAttribsARB": 2,
    "eglCreateContext": 2,
    "wglCreateContextAttribsARB": 1,
    "CGLCreateContext": 1,
}
_SWITCHERS = ("glXMakeCurrent", "glXMakeContextCurrent", "eglMakeCurrent", "wglMakeCurrent", "CGLSetCurrentContext")
_WIDEST_TABLE = 4096  # assumed where a capture does not show a table's width


class _Pointer(int):
    """A pointer whose target apitrace did not store."""


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if name not in ("Pointer", "bytearray"):
            raise pickle.UnpicklingError(f"unexpected class {name}")
        return _Pointer if name == "Pointer" else bytes


def begins(start: bytes, path: Path) -> bool:
    """Snappy captures have a signature. Those repacked with gzip or Brotli go by their suffix."""
    return start.startswith(b"at") or (
        path.suffix == ".trace" and start[0] not in b"{\xef\xfe\xff" and b"lutrace" not in start
    )


def read(path: Path, name: str) -> Iterator[Header | Item]:
    if not (program := shutil.which("apitrace")):
        raise TraceError(f"{name}: this looks like an apitrace capture, and reading one needs `apitrace` on PATH")
    yield Header()
    warnings.warn(f"{name}: {LIMITATION}", TraceWarning, 2)
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen([program, "pickle", path], stdout=subprocess.PIPE, stderr=log) as child,
    ):
        assert child.stdout
        try:
            yield from _Importer().items(_unpickled(child.stdout))
        except (ValueError, TypeError, IndexError, pickle.UnpicklingError) as error:
            raise TraceError(f"{name}: cannot convert this apitrace capture: {error}") from None
        finally:
            child.stdout.close()
        status = child.wait()
        log.seek(0)
        complaint = " ".join(log.read(300).decode(errors="replace").split())
        if status or "error" in complaint or "unexpected end" in complaint:
            raise TraceError(f"{name}: apitrace cannot read it: {complaint or f'exit status {status}'}")


def _unpickled(stream: IO[bytes]) -> Iterator[tuple[Any, ...]]:
    while True:
        try:
            yield _Unpickler(stream).load()
        except EOFError:
            return


class _Shadow:
    """As much of a context as it takes to size output buffers and to leave out calls that involve no table."""

    def __init__(self, number: int, shares: int | None) -> None:
        self.context = Context(number, shares=shares)
        self.pack = dict(zip(PACK_MODES, PixelStore(), strict=True))
        self.buffers: dict[int, int] = {}
        self.widths: dict[int, int] = {}
        self.enabled: set[int] = set()
        self.color_matrix = False
        self.after_table_call = False
        self.indexed_size = [0, 0, 0]
        self.begin: Call | None = None  # held back until a kept call stands between it and glEnd

    def keeps(self, function: Function, args: dict[str, Any]) -> bool:
        role, first = function.role, next(iter(args.values()), None)
        if function.method == "matrix_mode":
            was_color, self.color_matrix = self.color_matrix, first == gl.COLOR
            return was_color or self.color_matrix
        if role is Role.SWITCH:
            return first in targets.SWITCH_EXTENSIONS
        if role in (Role.IMAGE, Role.TEXTURE) and function.method != "delete_textures":
            indexed = args.get("internalformat") in INDEX_BITS or args.get("format") == gl.COLOR_INDEX
            reads_indexed = function.method == "get_tex_image" and any(self.indexed_size)
            return indexed or reads_indexed or (role is Role.IMAGE and bool(self.enabled))
        if "buffer" in function.method and "target" in args:
            return first in targets.BUFFER_BINDINGS
        if role is Role.MATRIX:
            return self.color_matrix
        return role is not Role.GET_ERROR or self.after_table_call

    def follow(self, function: Function, args: dict[str, Any]) -> None:
        method = function.method
        self.after_table_call = function.role in (Role.TABLE, Role.IMAGING)
        if (
            method == "pixel_store"
            and args["pname"] in self.pack
            and args["param"] > 0 - (args["pname"] != gl.PACK_ALIGNMENT)
        ):
            self.pack[args["pname"]] = int(args["param"])
        elif method == "bind_buffer":
            self.buffers[args["target"]] = args["buffer"]
        elif method in ("color_table", "copy_color_table", "histogram"):
            self.widths[args["target"]] = min(max(args["width"], self.widths.get(args["target"], 0)), 1 << 16)
        elif method in ("enable", "disable") and args["cap"] in targets.IMAGING_SWITCHES:
            (self.enabled.add if method == "enable" else self.enabled.discard)(args["cap"])
        elif method == "tex_image":
            size = [args.get(name, 1) for name in ("width", "height", "depth")]
            self.indexed_size = list(map(max, self.indexed_size, size))

    def argument(self, function: Function, param: Param, args: dict[str, Any]) -> object:
        value = args[param.name]
        if param.size is None:
            return value
        target = gl.PIXEL_PACK_BUFFER if param.out else gl.PIXEL_UNPACK_BUFFER
        if param.kind == "pixels" and self.buffers.get(target):
            return {"offset": int(value or 0)} if isinstance(value, int | None) else None
        if not param.out:
            return None if isinstance(value, _Pointer) else value
        size = extent(param, args)
        if param.kind != "pixels":
            return {"out": max(size[0], 0)}
        if not size:
            size = (
                self.indexed_size if function.role is Role.TEXTURE else [self.widths.get(args["target"], _WIDEST_TABLE)]
            )
        layout = IMAGE_LAYOUTS.get((args["format"], args["type"]))
        return {"out": place(layout, size, PixelStore(*self.pack.values())).end if layout and min(size) >= 0 else 0}


def _with_offsets(args: dict[str, Any]) -> dict[str, Any]:
    """A glCallLists as traces have it."""
    count, type, data = args.values()
    if type not in BYTES_PER_OFFSET or count < 0 or not isinstance(data, bytes):
        return args | {"lists": None}
    count = min(count, len(data) // BYTES_PER_OFFSET[type])
    return {"n": count, "type": gl.UNSIGNED_INT, "lists": list(list_offsets(data, type, count))}


class _Importer:
    def __init__(self) -> None:
        self._by_handle: dict[object, _Shadow] = {}
        self._by_thread: dict[object, _Shadow] = {}
        self._count = 0
        self._decoder = decoding.Decoder()

    def items(self, calls: Iterator[tuple[Any, ...]]) -> Iterator[Item]:
        for fields in calls:
            # Some versions of apitrace (11.1) do not say which thread made a call.
            thread = None if isinstance(fields[1], str) else fields[1]
            name, pairs, ret = fields[1 + (thread is not None) :][:3]
            values = [value for _, value in pairs]
            if name in _CREATORS or (name in _SWITCHERS and values[-1] and values[-1] not in self._by_handle):
                handle, shares = (ret, values[_CREATORS[name]]) if name in _CREATORS else (values[-1], None)
                shared = self._by_handle.get(shares)
                self._count += 1
                self._by_handle[handle] = _Shadow(self._count, shared.context.number if shared else None)
                yield self._by_handle[handle].context
            if name in _SWITCHERS:
                self._by_thread.pop(thread, None)
                if values[-1]:
                    self._by_thread[thread] = self._by_handle[values[-1]]
            elif name in FUNCTIONS and thread in self._by_thread:
                yield from self._calls(self._by_thread[thread], FUNCTIONS[name], values)

    def _calls(self, shadow: _Shadow, function: Function, values: list[Any]) -> Iterator[Call]:
        args = dict(zip(function.names, values, strict=True))
        if not shadow.keeps(function, args):
            return
        if function.method == "call_lists":
            args = _with_offsets(args)
        record = {"call": function.name, "args": [shadow.argument(function, param, args) for param in function.params]}
        call = self._decoder.decode(record)
        assert isinstance(call, Call)
        call.context = shadow.context.number
        shadow.follow(function, args)
        if function.role is Role.BEGIN or (function.role is Role.END and shadow.begin):
            shadow.begin = call if function.role is Role.BEGIN else None
            return
        if shadow.begin and function.role is not Role.CALL_LIST:
            yield shadow.begin
            shadow.begin = None
        yield call
