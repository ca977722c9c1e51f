"""Puts watched calls to the host and does as it says. It has none of the interposer's fast paths."""

from __future__ import annotations

import _thread
import ctypes
import os
import socket
import struct
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .callers import calling_line
from .connection import Connection
from .memory import read_memory
from .uses import Texturing
from .window_systems import CurrentContext

_PROTOTYPE: Any = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)
_WRAPPERS: list[Any] = []  # for good: another thread may be inside one when recording ends
_STRINGS: dict[bytes, Any] = {}  # likewise, since the program may keep their addresses
_GL_COMPILE, _GL_PATCHES = 0x1300, 0x000E  # the latter is the last primitive


class _Answer(NamedTuple):
    """For a call that has been dealt with. Without one, the driver has yet to get the call."""

    ret: Any = None


@dataclass
class _Context:
    id: int
    mark: int = 0
    watch: int = 0
    primitive: int = 0  # the mode of glBegin plus one, or 0 outside it
    latched: int = 0
    sent_since_get_error: bool = False
    swapped: bool = False
    notes_frames: bool = False
    notes_callers: bool = False
    screenshots: int = 0  # one is taken for so many frames
    frames_ended: int = 0
    texturing: Texturing | None = None
    after_draw: bytearray | None = None  # calls of the host's


class Client:
    def __init__(self, open_connection: Callable[[], socket.socket], inherited: bool) -> None:
        self._open_connection = open_connection
        self._inherited = inherited
        self._entries: dict[str, Any] = {}
        self._marks: list[int] = []
        self._functions: dict[str, Any] = {}
        self._host: Connection | None = None
        self._connect()

    def _connect(self) -> None:
        self._lock = threading.Lock()
        self._contexts: dict[int, _Context] = {}
        self._count = self._site = self._notes_uses = 0
        self._told_uses: set[tuple[int, ...]] = set()  # since the host last answered
        self._sites: dict[tuple[str, str, str, int], int] = {}
        try:
            self._host = Connection(self._open_connection())
            self._owner = self._identity()
            self._protocol = self._host.protocol
        except OSError:
            self._host = None
            return
        self._functions = {function.name: function for function in self._protocol.functions}

    def _identity(self) -> tuple[int, int]:
        """Changes when the process has forked, or has closed our descriptor."""
        try:
            return os.getpid(), os.fstat(self._host.socket.fileno()).st_ino if self._host and os.name == "posix" else 0
        except OSError:
            return os.getpid(), -1

    def close(self, raising: Callable[[int], tuple[Any, ...]]) -> None:
        """`raising` gives a call that hands the driver back an error which the program has yet to see."""
        with self._lock:
            if self._host:
                self._host.socket.close()
            self._host = None
            current = self._contexts.get(self._handle()) if self._contexts else None
            if current and current.mark:
                self._entry("glDeleteLists")(current.mark, 1)
            if current and current.latched:
                self._poll()
                name, *args = raising(current.latched)
                self._entry(name)(*args)

    def attach(
        self,
        library: Any,
        lookup: Callable[[bytes], Any],
        current_context: Callable[[], Any],
        on_context: Callable[[], None],
    ) -> None:
        """`on_context` is called for each new one."""
        self._on_context = on_context
        self._library, self._lookup, self._handle = library, lookup, CurrentContext(current_context)

    def _prototype(self, function: Any) -> Any:
        return _PROTOTYPE(*(getattr(ctypes, name) if name else None for name in function.types))

    def _entry(self, name: str) -> Any:
        if name not in self._entries:
            prototype = self._prototype(self._functions[name])
            try:
                self._entries[name] = prototype((name, self._library))
            except AttributeError:
                address = self._lookup(name.encode())
                self._entries[name] = prototype(address) if address else lambda *args: 0
        return self._entries[name]

    @property
    def takes_screenshots(self) -> bool:
        return bool(self._host and self._protocol.screenshots)

    def stand_in(self, name: str) -> int | None:
        """An address for a function that the driver lacks and the host may emulate."""
        function = self._functions.get(name)
        return self._keep(function, lambda *args: 0) if function and function.emulated else None

    def wrapper(self, name: str, address: int) -> int | None:
        function = self._functions.get(name)
        if not function or function.watch is None:
            return None
        real = self._prototype(function)(address)
        return self._keep(function, lambda *args: self._intercept(function, real, args) or 0)

    def _keep(self, function: Any, callback: Callable[..., Any]) -> int | None:
        _WRAPPERS.append(self._prototype(function)(callback))
        return ctypes.cast(_WRAPPERS[-1], ctypes.c_void_p).value

    def _intercept(self, function: Any, real: Any, args: tuple[Any, ...]) -> Any:
        handle = self._handle() if self._host else 0
        if not handle:
            return real(*args)
        context = self._contexts.get(handle)
        if context and context.texturing:
            if function.selects_unit:
                context.texturing.note_unit(args[0])
            elif function.draws and self._notes_uses and self._may_poll(context):
                self._note_uses(handle, context.id, context.texturing, function.calls_lists)
        watched = (
            context is None or context.watch & function.watch or (args and args[function.argument] in function.values)
        )
        if function.name == "glGetError" and context and not context.sent_since_get_error and not context.latched:
            watched = False
        answer = self._guarded(handle, lambda context: self._put(context, function, real, args)) if watched else None
        ret = answer.ret if answer else real(*args)
        if context := self._contexts.get(handle):
            if function.name == "glEnd":
                context.primitive = 0
            elif function.name == "glBegin" and not context.primitive and args[0] <= _GL_PATCHES:
                context.primitive = args[0] + 1
            if context.after_draw and not context.primitive:
                context.latched = context.latched or self._poll()
                self._run(context.after_draw, lambda: None)
                self._poll()
                context.after_draw = None
        return ret

    def _note_uses(self, handle: int, number: int, texturing: Texturing, by_list: bool) -> None:
        sampled = texturing.sampled(self._notes_uses)
        if by_list:
            sampled.append((0, len(self._protocol.textures), 0))

        def tell(context: _Context) -> None:
            for use in uses:
                if context.notes_callers:
                    self._tell_caller()
                self._send("Used", context=context.id, unit=use[1], target=use[2], texture=use[3], by_list=by_list)
            self._told_uses.update(uses)

        if uses := [use for each in sampled if (use := (number, *each, by_list)) not in self._told_uses]:
            self._guarded(handle, tell)

    def before_swap(self) -> None:
        if self.takes_screenshots and (handle := self._handle()):
            self._guarded(handle, lambda context: self._take_screenshot_if_due(context, False), for_frames=True)

    def end_frame(self, flush: bool) -> None:
        def tell(context: _Context) -> None:
            if context.notes_frames and not (flush and (context.swapped or context.primitive)):
                if flush:
                    self._take_screenshot_if_due(context, flush)
                self._send("Framed", context=context.id, flush=flush)
            context.swapped = context.swapped or not flush

        if self._host and (handle := self._handle()):
            self._guarded(handle, tell, for_frames=True)

    def _take_screenshot_if_due(self, context: _Context, flush: bool) -> None:
        if not flush and not context.swapped:
            context.frames_ended = 0  # those were flushes, which no longer count
        if context.screenshots and context.frames_ended % context.screenshots == 0 and self._may_poll(context):
            if context.watch:
                context.latched = context.latched or self._poll()
            self._send("Screenshot", context=context.id, flush=flush)
            self._await(context, lambda: None)
        context.frames_ended += 1

    def _put(self, context: _Context, function: Any, real: Any, args: tuple[Any, ...]) -> _Answer | None:
        if context.notes_callers:
            self._tell_caller()
        if function.name == "glGetError":
            return _Answer(self._get_error(context, real))
        return self._ask(context, function, real, args)

    def _tell_caller(self) -> None:
        place = calling_line(self._protocol.bindings)
        if place not in self._sites:
            self._sites[place] = len(self._sites) + 1
            names = "\0".join(place[:3]).encode(errors="replace")
            self._send("PythonSite", names, number=self._sites[place], line=place[3])
        if self._sites[place] != self._site:
            self._site = self._sites[place]
            self._send("CalledFrom", site=self._site)

    def _guarded(
        self, handle: int, talk: Callable[[_Context], _Answer | None], for_frames: bool = False
    ) -> _Answer | None:
        if self._host and self._identity() != self._owner:
            self._host.socket.detach()
            self._inherited = True
            self._connect()
        with self._lock:
            try:
                context = self._context(handle) if self._host else None
                return talk(context) if context and (context.watch or for_frames) else None
            except BaseException as error:
                # Ctrl-C in mid-conversation leaves it in tatters too, and a callback cannot raise.
                self._host = None
                if isinstance(error, KeyboardInterrupt):
                    threading.Timer(0.01, _thread.interrupt_main).start()
                else:
                    print("lutrace: the recorder has gone; the program goes on without it", file=sys.stderr)
                return None

    def _context(self, handle: int) -> _Context:
        """Window systems reuse handles and do not tell us what is shared. An empty display list answers both."""
        context, is_list = self._contexts.get(handle), self._entry("glIsList")
        if context and (not self._may_poll(context) or not context.mark or is_list(context.mark)):
            return context
        if context:
            self._send("Gone", context=context.id)
        self._on_context()
        self._count += 1
        context = self._contexts[handle] = _Context(self._count, latched=self._poll())
        mark = next(filter(is_list, self._marks), 0)
        self._poll()
        group = mark or self._protocol.first_hidden_list + len(self._marks)
        self._send("Hello", context=context.id, share_group=group, inherited=self._inherited)
        self._await(context, lambda: None)
        if context.watch and not mark:
            mark = group
            self._marks.append(mark)
            self._entry("glNewList")(mark, _GL_COMPILE)
            self._entry("glEndList")()
            self._poll()
        context.mark = mark
        return context

    def _may_poll(self, context: _Context) -> bool:
        return not context.primitive and not context.watch & self._protocol.compiling

    def _poll(self) -> int:
        get_error = self._entry("glGetError")
        first = error = int(get_error())
        for _ in range(8):
            error = error and get_error()
        return first

    def _get_error(self, context: _Context, real: Any) -> int:
        fresh = int(real())
        if context.primitive:
            return fresh
        error, context.latched, context.sent_since_get_error = context.latched or fresh, 0, False
        self._send("Poll", context=context.id, pending=fresh, returned=error)
        return error

    def _ask(self, context: _Context, function: Any, real: Any, args: tuple[Any, ...]) -> _Answer | None:
        pending = self._poll() if self._may_poll(context) else 0
        context.latched, context.sent_since_get_error = context.latched or pending, True
        body = struct.pack(function.wire, *(arg or 0 for arg in args))
        self._send(
            "Ask", body, context=context.id, function=function.number, pending=pending, primitive=context.primitive
        )
        return self._await(context, lambda: real(*args))

    def _send(self, name: str, body: bytes = b"", **fields: int) -> None:
        assert self._host
        self._host.send(name, body, **fields)

    def _await(self, context: _Context, original: Callable[[], Any]) -> _Answer | None:
        assert self._host
        while True:
            name, message, body = self._host.receive()
            if name == "Done":
                ret = self._finish(context, message, bytes(body))
                return None if message.action == self._protocol.forward else _Answer(ret)
            if name == "Welcome":
                context.texturing = Texturing(self._entry, self._protocol.textures, message)
                for numbers in struct.iter_unpack("<II", body):
                    own, alias = (self._protocol.functions[number].name for number in numbers)
                    self._entries[own] = self._entry(alias)
            elif name == "RunAfterDraw":
                context.after_draw = body
            elif name == "Run":
                results = self._run(body, original)
                if message.replies:
                    self._send("Reply", results)
            elif name == "Read":
                self._send("Reply", read_memory(*struct.unpack("<QQ", body)))
            elif name == "Write":
                ctypes.memmove(int.from_bytes(body[:8], "little"), bytes(body[8:]), len(body) - 8)

    def _finish(self, context: _Context, done: Any, string: bytes) -> Any:
        """Gives what the call returns."""
        if context.watch & ~done.watch & self._protocol.compiling:  # a list may end between glBegin and glEnd
            context.primitive = 0
        context.watch, context.latched = done.watch, context.latched or done.error
        context.notes_frames, context.notes_callers = done.notes_frames, done.notes_callers
        self._notes_uses, context.screenshots = done.notes_uses, done.screenshots
        self._told_uses.clear()
        for other in self._contexts.values():
            if other.watch:
                other.watch |= done.others_watch
        if string:
            return ctypes.addressof(_STRINGS.setdefault(string, ctypes.create_string_buffer(string)))
        return done.ret

    def _run(self, body: bytearray, original: Callable[[], Any]) -> bytes:
        passes, start = self._protocol.passes, ctypes.addressof((ctypes.c_char * len(body)).from_buffer(body))
        reply, at = [], 0
        while at < len(body):
            number, at, out = int.from_bytes(body[at : at + 8], "little"), at + 8, b""
            if number == self._protocol.original:
                ret = original()
            else:
                function, output, output_size = self._protocol.functions[number], None, 0
                args, input_at = [], at + 16 * (len(function.wire) - 1)
                for code in function.wire[1:]:
                    value, how, size = struct.unpack_from(f"<{code}II", body, at)
                    if how == passes.INPUT:
                        value, input_at = start + input_at, input_at + size + -size % 8
                    elif how == passes.OUTPUT:
                        output, output_size = ctypes.create_string_buffer(b"\xa5" * size, size + value), size
                        value = ctypes.addressof(output)
                    args.append(value)
                    at += 16
                at = input_at
                ret = self._poll() if function.name == "glGetError" else self._entry(function.name)(*args)
                if function.gives_string:
                    out = ctypes.string_at(ret) if ret else b""
                    ret = len(out)
                elif output:
                    out = ctypes.string_at(output, output_size)
            reply += [struct.pack("<Q", ret or 0), out, bytes(-len(out) % 8)]
        return b"".join(reply)
