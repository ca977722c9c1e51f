"""Plays calls on a real driver, in the process that has loaded it."""

from dataclasses import replace
from typing import Any

from ...formats import gl, limits
from ...formats.extensions import lacking
from ...formats.gl import targets
from ...formats.gl.signatures import MEMORY_KINDS, Role
from ...formats.trace import Call, Context, Framebuffer, Header, Offset, Room
from ..reference import Machine
from . import own_calls
from .backends import Backend
from .entry_points import NativeGl
from .staging import Stage

_LONGEST_REACH = 2 * limits.PAYLOAD_BYTES


class Player:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._gl = NativeGl(backend.address_of)
        self._handles: dict[int, Any] = {}
        self._current: int | None = None
        self._latched: dict[int, int] = {}  # what the program's glGetError would return, had we not polled
        self._unpollable: set[int] = set()
        self._own = backend.create(None)  # kept, since some drivers unload with their last context
        backend.make_current(self._own)
        driver, extensions = own_calls.identify(self._gl)
        self._offscreen = backend.needs_framebuffer_object and "GL_EXT_framebuffer_object" in (extensions or ())
        self._prepare_surface()
        surface = Framebuffer(backend.width, backend.height, own_calls.color_bits(self._gl))
        self.header = Header(driver, surface)
        self._lacking = lacking(driver)
        self._stage = Stage(Machine(self.header), surface)

    def declare(self, context: Context) -> None:
        model = self._stage.machine.switch(context)
        model.profile = replace(model.profile, lacking=self._lacking & {targets.IMAGING, targets.PIXEL_BUFFERS})

    def enter(self, number: int) -> None:
        if number not in self._handles:
            if number not in self._stage.machine.settings:
                self.declare(Context(number))
            shares = self._stage.machine.settings[number].shares
            if shares not in (None, number):
                self.enter(shares or 0)
            self._handles[number] = self._backend.create(self._handles.get(shares) if shares is not None else None)
            self._backend.make_current(self._handles[number])
            self._prepare_surface()
        elif number != self._current:
            self._backend.make_current(self._handles[number])
        self._current = number

    def retire(self, numbers: list[int]) -> None:
        self._backend.make_current(self._own)
        self._current = None
        for number in numbers:
            self._stage.machine.models.pop(number, None)
            if number in self._handles:
                self._backend.destroy(self._handles.pop(number))

    def _prepare_surface(self) -> None:
        if self._offscreen:
            self._gl.run(
                [
                    ("glBindRenderbufferEXT", gl.RENDERBUFFER, 1),
                    ("glRenderbufferStorageEXT", gl.RENDERBUFFER, gl.RGBA8, self._backend.width, self._backend.height),
                    ("glBindFramebufferEXT", gl.FRAMEBUFFER, 1),
                    ("glFramebufferRenderbufferEXT", gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, 1),
                ]
            )
        self._gl.run([own_calls.read_rgba((0, 0, 1, 1))])  # Mesa 7.0.4 ignores copies until it has used the read buffer
        self._poll()

    def play(self, call: Call, index: int) -> Call:
        """The call with the driver's results; with none, if it cannot be made safely."""
        number, function = call.context, call.function
        staging = self._stage.stage(call, index)
        if call.pending:
            self._latched.setdefault(number, call.pending)
        args = self._safe_pointers(call)
        if args is None or staging.reach > _LONGEST_REACH or not self._gl.has(call.name):
            return call.answered()
        if staging.before:
            self._gl.run(staging.before)
            self._poll()
        ret, out = self._gl.call(call.name, args, staging.reach)
        (self._unpollable.discard if staging.pollable else self._unpollable.add)(number)
        played = call.answered(self._poll() if staging.pollable else None)
        if function.role is Role.GET_ERROR and staging.pollable:
            ret = self._latched.pop(number, ret)
        if played.error and not call.added:
            self._latched.setdefault(number, played.error)
        if function.returns != "void" and function.role is not Role.UNWATCHED:  # how a mapping went is no result
            played.ret = ret
        if function.outputs and any(isinstance(arg, Room) for arg in call.args):
            kind = function.outputs[0].kind
            failed = played.error != gl.NO_ERROR
            played.out = out if kind in MEMORY_KINDS else None if failed else own_calls.unpack_numbers(out, kind)
        if staging.image_at is not None and not played.error:
            played.out = self._gl.run(staging.after)[staging.image_at].out
            self._poll()
        if not staging.source_placed:
            played.source = None
        return played

    def _safe_pointers(self, call: Call) -> list[Any] | None:
        """An offset is an address unless the driver itself has a buffer bound. Then so is a null pointer."""
        args: list[Any] = list(call.args)
        for place, param in enumerate(call.function.params):
            if param.kind == "pixels" and isinstance(args[place], Offset | None):
                if self._has_buffer(
                    call.context, gl.PIXEL_PACK_BUFFER_BINDING if param.out else gl.PIXEL_UNPACK_BUFFER_BINDING
                ):
                    args[place] = args[place] or Offset(0)
                elif args[place]:
                    return None
        return args

    def _has_buffer(self, number: int, binding: int) -> bool:
        if number in self._unpollable or targets.PIXEL_BUFFERS in self._lacking:
            return False
        bound = own_calls.integers(self._gl, own_calls.get(binding))[0] != 0
        self._poll()
        return bound

    def _poll(self) -> int:
        """The first error, leaving no flag set."""
        first = error = self._gl.run([("glGetError",)])[0].ret
        for _ in range(8):
            error = error and self._gl.run([("glGetError",)])[0].ret
        return first
