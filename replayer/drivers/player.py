"""Plays calls on a real driver, in the process that has loaded it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...formats import gl, limits
from ...formats.batches import ResultColumns, Results
from ...formats.errors import LutraceError
from ...formats.extensions import extension_of, lacking
from ...formats.gl import targets
from ...formats.gl.names import Advertised
from ...formats.gl.signatures import MEMORY_KINDS, Role
from ...formats.trace import Call, Context, Framebuffer, Header, Offset, Room
from ..reference import Effect, Machine, Outcome, Stretch
from . import drawing, own_calls
from .backends import Backend
from .entry_points import Arena, NativeGl
from .job import NO_ANSWER, Answer
from .sharing import contexts_to_create
from .staging import Stage, reach_of

_LONGEST_REACH = 2 * limits.PAYLOAD_BYTES
_OUTPUT_BYTES = 4 * limits.MIB  # that are held before they are sent
_MOST_FLAGS = 8


class _Repeat(NamedTuple):
    """How to make a call whose shape has been played before."""

    invoke: Callable[[], Any]
    arena: Arena | None
    contents: bytes | None  # for the arena; None for the call's own payload
    error_only: bool  # it has no other result
    shape: Call


class Player:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._handles: dict[int, Any] = {}
        self._current: int | None = None
        self._latched: dict[int, int] = {}  # what the program's glGetError would return, had we not polled
        self._pollable: dict[int, bool] = {}  # by context; false between glBegin and glEnd
        self._own = backend.create(None)  # kept, since some drivers unload with their last context
        backend.make_current(self._own)
        driver, extensions = own_calls.identify(NativeGl(backend.address_of))
        advertised = None
        if driver.gl_version and extensions is not None:
            advertised = Advertised(driver.gl_version, frozenset(extensions))
        self._gl = NativeGl(backend.address_of, advertised)
        self._get_error = self._gl.bind("glGetError", ()).invoke if self._gl.has("glGetError") else lambda: 0
        self._repeats = WeakKeyDictionary[Effect, _Repeat | None]()
        self._offscreen = backend.needs_framebuffer_object and "GL_EXT_framebuffer_object" in (extensions or ())
        self._prepare_surface()
        self._fixed_units = max(own_calls.integers(self._gl, own_calls.get(gl.MAX_TEXTURE_UNITS))[0], 1)
        self._poll()
        surface = Framebuffer(backend.width, backend.height, own_calls.color_bits(self._gl))
        self.header = Header(driver, surface)
        self._lacking = lacking(driver)
        self.machine = Machine(self.header)
        self._stage = Stage(self.machine, surface)

    def declare(self, context: Context) -> None:
        model = self.machine.switch(context)
        absent = self._lacking & {targets.IMAGING, targets.PIXEL_BUFFERS}
        if model.profile.lacking != absent:
            model.profile = replace(model.profile, lacking=absent)

    def enter(self, number: int) -> bool:
        """False if the context has to share objects, and the driver will not let it."""
        if number not in self.machine.settings:
            self.declare(Context(number))
        for context in contexts_to_create(number, self.machine, self._handles):
            shared = None if context.shares is None else self._handles.get(context.shares)
            try:
                self._handles[context.number] = self._backend.create(shared)
            except LutraceError:
                if shared is None:
                    raise
                return False
            self._make_current(context.number)
            self._prepare_surface()
        if number != self._current:
            self._make_current(number)
        return True

    def _make_current(self, number: int) -> None:
        self._backend.make_current(self._handles[number])
        self._current = number

    def retire(self, numbers: list[int]) -> None:
        self._backend.make_current(self._own)
        self._current = None
        for number in numbers:
            self.machine.models.pop(number, None)
            self.machine.settings.pop(number, None)  # a trace may yet make it current, without calls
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

    def play(self, call: Call, index: int) -> tuple[Outcome, Answer]:
        """The reference's outcome, and the driver's results. It has none if the call cannot be made safely."""
        number = call.context
        staging = self._stage.stage(call, index)
        args = self._safe_pointers(call)
        if args is None or staging.instead == [] or not self._can_make(call, staging.reach):
            self._latch(number, call.pending)
            return staging.outcome, NO_ANSWER
        self._prepare(staging.before)
        made = self._gl.run(staging.instead)[-1] if staging.instead else self._gl.call(call.name, args, staging.reach)
        returned, written = made
        self._pollable[number] = staging.pollable
        error, out, ret = self._results(call, returned, written, staging.pollable)
        if staging.image_at is not None and not error:
            out = self._gl.run(staging.after)[staging.image_at].out
            self._poll()
        return staging.outcome, Answer((error, out, ret), staging.source_placed)

    def _prepare(self, calls: list[own_calls.OwnCall]) -> None:
        if calls:
            self._gl.run(calls)
            self._poll()

    def _can_make(self, call: Call, reach: int) -> bool:
        if call.function.role is Role.TEXELS:
            return call.named["unit"] < self._fixed_units and all(map(self._gl.has, drawing.FUNCTIONS))
        return reach <= _LONGEST_REACH and self._gl.has(call.name) and not self._server_lacks(call)

    def _server_lacks(self, call: Call) -> bool:
        """A GLX server may drop its client for a target that it does not have, and the call would not be judged."""
        if not self._backend.is_indirect or call.function.role is not Role.TABLE:
            return False
        return extension_of(call) in self._lacking - {targets.IMAGING}  # whose tables SGI_color_table has too

    def _results(self, call: Call, returned: int, written: bytes, pollable: bool) -> Results:
        """Of the call that has just been made."""
        number, function = call.context, call.function
        if function.is_note:
            return NO_ANSWER.results
        self._latch(number, call.pending)
        error = self._poll() if pollable else None
        if function.role is Role.GET_ERROR and pollable:
            returned = self._latched.pop(number, returned)
        if not call.added:
            self._latch(number, error)
        # How a mapping went is no result.
        ret = returned if function.returns != "void" and function.role is not Role.UNWATCHED else None
        if not function.outputs or not any(isinstance(arg, Room) for arg in call.args):
            return error, None, ret
        kind = function.outputs[0].kind
        if kind in MEMORY_KINDS:
            return error, written, ret
        return error, own_calls.unpack_numbers(written, kind) if error == gl.NO_ERROR else None, ret

    def _latch(self, number: int, error: int | None) -> None:
        if error:
            self._latched.setdefault(number, error)

    def can_repeat(self, effect: Effect) -> bool:
        """Whether `play_stretch` can make the calls of this effect."""
        if self._backend.endangered_display:  # a crash would take the stretch's answers, and there is no second try
            return False
        return self._repeat_of(effect) is not None

    def _repeat_of(self, effect: Effect) -> _Repeat | None:
        if effect not in self._repeats:
            self._repeats[effect] = self._new_repeat(effect)
        return self._repeats[effect]

    def _new_repeat(self, effect: Effect) -> _Repeat | None:
        shape, function = effect.shape, effect.shape.function
        if function.is_note:
            return _Repeat(lambda: None, None, None, False, shape)
        reach = reach_of(shape, effect.before.model)
        if any(isinstance(arg, Offset | None) for arg in shape.args) or not self._can_make(shape, reach):
            return None
        if function.role is Role.TEXELS:
            return _Repeat(self._bare_draw(shape, effect.before.model.unit), None, None, True, shape)
        takes_payload = shape.args[-1:] == (b"",)
        invoke, arena, contents = self._gl.bind(shape.name, shape.args, max(reach, effect.payload_size or 0))
        error_only = function.returns == "void" and not (function.outputs or shape.pending)
        return _Repeat(invoke, arena, None if takes_payload else contents, error_only, shape)

    def _bare_draw(self, shape: Call, active_unit: int) -> Callable[[], None]:
        textured, (name, *args) = self._stage.drawing.textured, self._stage.drawing.rectangle
        rectangle = self._gl.bind(name, args).invoke

        def draw() -> None:
            self._prepare(textured(shape, active_unit))
            rectangle()

        return draw

    def play_stretch(self, stretch: Stretch, index: int, progress: memoryview) -> Iterator[ResultColumns]:
        """Makes calls that need no staging, a bounded amount of output at a time. The first is at `index`."""
        repeats = {effect: repeat for effect in stretch.counts if (repeat := self._repeat_of(effect))}
        sizes = {effect: len(repeat.contents or b"") for effect, repeat in repeats.items()}
        step = len(stretch)
        if sum(sizes[effect] * times for effect, times in stretch.counts.items()) > _OUTPUT_BYTES:
            step = max(_OUTPUT_BYTES // max(sizes.values()), 1)
        for first in range(0, len(stretch), step):
            part = slice(first, first + step)
            calls = zip(count(index + first), map(repeats.__getitem__, stretch.effects[part]), stretch.payloads[part])
            yield self._play_repeats(calls, progress)

    def _play_repeats(self, calls: Iterable[tuple[int, _Repeat, bytes]], progress: memoryview) -> ResultColumns:
        """The loop that nearly every call goes through, which is why it does little else than call the driver."""
        get_error, latched = self._get_error, self._latched
        results: list[int | Results] = []  # an error stands for a call's results if there are no others
        outputs: list[bytes] = []
        for index, (invoke, arena, contents, error_only, shape), payload in calls:
            progress[0] = index
            if arena:
                arena.fill(payload if contents is None else contents)
            returned = invoke()
            if error_only:
                results.append(error := get_error())
                if error:
                    if get_error():
                        self._poll()
                    if not shape.added and shape.context not in latched:
                        latched[shape.context] = error
                continue
            polled, out, ret = self._results(shape, returned or 0, arena.contents() if arena else b"", pollable=True)
            if isinstance(out, bytes):
                outputs.append(out)
                out = b""
            results.append((polled, out, ret))
        return _in_columns(results, outputs)

    def _safe_pointers(self, call: Call) -> list[Any] | None:
        """An offset is an address unless the driver itself has a buffer bound. Then so is a null pointer."""
        args: list[Any] = list(call.args)
        for place, param in enumerate(call.function.params):
            if param.kind == "pixels" and isinstance(args[place], Offset | None):
                binding = gl.PIXEL_PACK_BUFFER_BINDING if param.out else gl.PIXEL_UNPACK_BUFFER_BINDING
                if self._has_buffer(call.context, binding):
                    args[place] = args[place] or Offset(0)
                elif args[place]:
                    return None
        return args

    def _has_buffer(self, number: int, binding: int) -> bool:
        if not self._pollable.get(number, True) or targets.PIXEL_BUFFERS in self._lacking:
            return False
        bound = own_calls.integers(self._gl, own_calls.get(binding))[0] != 0
        self._poll()
        return bound

    def _poll(self) -> int:
        """The first error, leaving no flag set."""
        first: int = self._get_error()
        if first:
            for _ in range(_MOST_FLAGS):
                if not self._get_error():
                    break
        return first


def _in_columns(results: list[int | Results], outputs: list[bytes]) -> ResultColumns:
    numbers = {each: number for number, each in enumerate(dict.fromkeys(results))}
    distinct = [(each, None, None) if isinstance(each, int) else each for each in numbers]
    return ResultColumns(distinct, np.fromiter(map(numbers.__getitem__, results), np.int32, len(results)), outputs)
