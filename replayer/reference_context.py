"""Reference: the reference pipeline as a GL context that takes and returns numpy arrays."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..formats import describe, gl
from ..formats.errors import LutraceError, suggestion
from ..formats.gl import arguments, enums, targets
from ..formats.gl.calls import FUNCTIONS
from ..formats.gl.signatures import STRUCT_CODES, Function, extent
from ..formats.trace import Call, Header, Room
from .compare.pixels import fully_defined
from .reference import MOST_TEXELS, Answers, Machine, Memory, Outcome, ReadBack, Values, doubt_about, inner_shape
from .reference.pixels import conversion

_NEEDLESS = re.compile("glGen(Textures|Buffers|Lists)|glTexParameter")
_BY_HAND = "by hand"  # as a call's `added`, which keeps an error that was raised from glGetError


class Reference:
    """One context. Each call that a trace may hold is a method of GL's name, with GL's arguments.

    Output pointers are left out, and what they would get is returned. A call that fails raises LutraceError, and
    so does one whose result GL leaves undefined. The keyword `source` has the RGBA8 pixels of the
    rectangle that a call reads from the frame buffer.
    """

    def __init__(self) -> None:
        self._machine, self._calls = Machine(Header(), Answers()), 0
        self._model = self._machine.model(1)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in _FUNCTIONS:
            hint = ", and needs no names generated and no texture parameters" if _NEEDLESS.match(name) else ""
            raise AttributeError(f"the reference has no {name}{hint or suggestion(name, _FUNCTIONS)}")
        return partial(self._make, _FUNCTIONS[name])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_FUNCTIONS]

    def draw_texture(self, target: int | str = "GL_TEXTURE_2D", level: int = 0) -> NDArray[np.uint8]:
        """The RGBA8 fragment for each texel of the bound texture, under GL_NEAREST and GL_REPLACE.

        Unlike glGetTexImage, that takes it through the texture color table too.
        """
        args: tuple[Any, ...] = self._model.unit, target, level, gl.NEAREST, 0, gl.REPLACE, 0, ()
        draw = Call("lutraceDrawTexels", args)
        code = draw.named["target"]
        if code not in targets.DIMENSIONS or not (image := self._model.level(code, level)):
            raise LutraceError(f"{enums.name(code)} has no image at level {level}")
        shape = inner_shape(image, code)[-targets.DIMENSIONS[code] :]
        pixels = np.empty((math.prod(shape), 4), np.uint8)
        for start in range(0, len(pixels), MOST_TEXELS):
            texels = tuple(range(start, min(start + MOST_TEXELS, len(pixels))))
            pixels[start : start + len(texels)] = self._run(replace(draw, args=(*draw.args[:-2], len(texels), texels)))
        return pixels.reshape(*shape, 4)

    def _make(self, function: Function, *given: Any, source: ArrayLike | None = None) -> Any:
        inputs = [param for param in function.params if not param.out]
        if len(given) == len(inputs):
            values = iter(given)
            given = tuple(Room(0) if param.out else next(values) for param in function.params)
        elif function.outputs and len(given) != len(function.params):
            names = ", ".join(param.name for param in inputs)
            raise LutraceError(f"{function.name} takes {len(inputs)} arguments ({names}), not {len(given)}")
        call = Call(function.name, given, added=_BY_HAND)
        call.vet()
        try:
            call.source = None if source is None else arguments.memory(source, gl.UNSIGNED_BYTE)
        except ValueError as error:
            raise LutraceError(f"{function.name}: source: {error}") from None
        return self._run(self._with_room(call))

    def _with_room(self, call: Call) -> Call:
        """With outputs of the sizes that it needs. It is refused if it would read past the end of its data."""
        function, args = call.function, call.named
        for param in function.params:
            if isinstance(values := args[param.name], tuple) and len(values) < (count := extent(param, args)[0]):
                raise LutraceError(f"{function.name}: {param.name}: expected {count} values, not {len(values)}")
        if not function.inputs and not function.outputs:
            return call
        writes = self._model.preview(call).writes
        read, data = self._model.placement_of_data(), args.get("data")
        if read and isinstance(data, bytes) and len(data) < read.end:
            alignment = self._model.setting(gl.UNPACK_ALIGNMENT)
            raise LutraceError(
                f"{describe.signature(call)} reads {read.end:,} bytes, with a GL_UNPACK_ALIGNMENT of {alignment}, "
                f"and has {len(data):,}"
            )
        for param in (each for each in function.outputs if args[each.name] == Room(0)):
            if param.kind != "pixels":
                args[param.name] = Room(max(extent(param, args)[0], 0))
            elif param.name in writes:
                args[param.name] = Room(writes[param.name].end)
        return replace(call, args=tuple(args.values()))

    def _run(self, call: Call) -> Any:
        outcome = self._machine.execute(call, self._calls)
        self._calls += 1
        if outcome.error:
            raise LutraceError(f"{describe.signature(call)} raises {enums.name(outcome.error)}")
        is_defined = not isinstance(outcome.out, Memory) or fully_defined(outcome.out)
        if (outcome.out or call.function.outputs or not call.function.is_gl) and not (outcome.judged and is_defined):
            raise LutraceError(f"the result of {describe.signature(call)} is undefined: {doubt_about(outcome).reason}")
        return _result(call, outcome)


_FUNCTIONS = {name: function for name, function in FUNCTIONS.items() if function.is_gl}


def _result(call: Call, outcome: Outcome) -> Any:
    function = call.function
    if isinstance(outcome.out, Values):
        values = np.array(outcome.out.canonical, STRUCT_CODES[function.outputs[0].kind])
        return values[0] if len(values) == 1 else values
    if not isinstance(outcome.out, Memory):
        return outcome.ret
    memory = outcome.out.canonical()
    if function.outputs and function.outputs[0].kind == "bytes":
        return np.frombuffer(memory, np.uint8).copy()
    images = tuple(_pixels(memory, part, _dimensions(call)) for part in outcome.out.parts)
    return images[0] if len(images) == 1 else images or np.empty(0, np.uint8)


def _dimensions(call: Call) -> int:
    """Of the pixels that it gives."""
    args = call.named
    if call.function.has_level:
        return targets.DIMENSIONS[args["target"]]
    return 2 if "height" in args or args.get("target") == gl.CONVOLUTION_2D else 1


def _pixels(memory: bytes, part: ReadBack, dimensions: int) -> NDArray[Any]:
    """In the elements of its type, with a last axis for the components unless the type packs them into one."""
    shape = part.placement.shape[-dimensions:]
    elements = conversion.elements_in(memory[part.start :], part.placement).copy()
    return elements.reshape(shape if part.placement.layout.type.fields else (*shape, -1))
