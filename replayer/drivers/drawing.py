"""The GL calls that a lutraceDrawTexels stands for.

A driver rebuilds what it has cached when texturing state changes, and a stale palette would then go unseen. So the
state that a draw needs stays in place after it, and is set again only if something may have changed it.
"""

import functools
from collections import defaultdict
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Framebuffer
from ..reference import MOST_UNITS, TINT, Model, Texture, drawable_levels, inner_shape
from .own_calls import OwnCall, on_unit
from .pushed import Pushed

FUNCTIONS = ("glTexCoordPointer", "glDrawArrays", "glRectf")  # that a driver must have

Enables = frozenset[tuple[int, int]]  # units and targets

# Table 3.19: for each face, where x, y and z of a direction come from among (s, t, 1), and with which sign.
_CUBE_AXES = (
    ((2, 1, 0), (1, -1, -1)),
    ((2, 1, 0), (-1, -1, 1)),
    ((0, 2, 1), (1, 1, 1)),
    ((0, 2, 1), (1, -1, -1)),
    ((0, 1, 2), (1, -1, 1)),
    ((0, 1, 2), (-1, -1, -1)),
)
_TRIANGLE = np.array([(-0.5, 0), (0.5, 0), (0, 1)])  # which covers one pixel's center, counted from below that center
_ARRAYS = (gl.VERTEX_ARRAY, gl.TEXTURE_COORD_ARRAY)
_REPLACING: list[OwnCall] = [("glColor4f", 0, 0, 0, 1), ("glTexEnvi", gl.TEXTURE_ENV, gl.TEXTURE_ENV_MODE, gl.REPLACE)]
_MODULATING: list[OwnCall] = [("glColor4f", *TINT), ("glTexEnvi", gl.TEXTURE_ENV, gl.TEXTURE_ENV_MODE, gl.MODULATE)]


@dataclass
class _Context:
    enabled: Enables | None = frozenset()  # None if that is not known
    ever_enabled: set[tuple[int, int]] = field(default_factory=set)
    prepared_units: set[int] = field(default_factory=set)
    modulating: int | None = None  # the unit that does
    foreign: set[int] = field(default_factory=set)  # enables of the trace's, such as GL_BLEND, which would spoil a draw
    transforms: bool = False  # the trace may have set a matrix that moves geometry
    pushed: Pushed[int] = field(default_factory=Pushed)


class Drawing:
    def __init__(self, surface: Framebuffer) -> None:
        self._surface = surface
        self._contexts = defaultdict[int, _Context](_Context)
        self._parameters = WeakKeyDictionary[Texture, dict[int, int]]()
        self._changes = 0  # counts ours, so that a pop which undoes none is known
        self.rectangle: OwnCall = ("glRectf", -1, -1, 2 / surface.width - 1, 2 / surface.height - 1)  # of one pixel

    def follow(self, call: Call, model: Model) -> None:
        """After a call of the trace's has run on the model."""
        function = call.function
        if function.switches and (cap := call.named["cap"]) not in targets.SWITCHES:
            self._contexts[call.context].foreign.add(cap)
        elif function.role is Role.MATRIX and (model.draft or not model.color_matrix_is_current):
            self._contexts[call.context].transforms = True
        elif function.role in (Role.ATTRIB, Role.CALL_LIST):
            context = self._contexts[call.context]
            if any(changes != self._changes for _, changes in context.pushed.follow(model, self._changes)):
                context.enabled, context.prepared_units, context.modulating = None, set(), None
                self._parameters.clear()

    def untextured(self, number: int, active_unit: int) -> list[OwnCall]:
        """Makes fragments reach the frame buffer as they are."""
        return [("glDisable", gl.DITHER), *self._enabling(self._contexts[number], frozenset(), active_unit)]

    def textured(self, draw: Call, active_unit: int) -> list[OwnCall]:
        return self._enabling(self._contexts[draw.context], _enables_for(*draw.args[:5]), active_unit)

    def _enabling(self, context: _Context, wanted: Enables, active_unit: int) -> list[OwnCall]:
        known = None if context.foreign or context.transforms else context.enabled
        if known == wanted:
            return []
        self._changes += 1
        context.ever_enabled |= wanted
        maybe_on = context.ever_enabled if known is None else known
        units = {active_unit, 0} if context.foreign else set()
        units |= {unit for unit, _ in (context.ever_enabled if known is None else known ^ wanted)}
        calls: list[OwnCall] = []
        for unit in sorted(units):
            caps = {target for owner, target in maybe_on if owner == unit} | context.foreign
            steps: list[OwnCall] = [("glDisable", cap) for cap in sorted(caps) if (unit, cap) not in wanted]
            for target in (target for owner, target in wanted - (known or set()) if owner == unit):
                steps += [("glEnable", target), *self._preparing(context, unit)]
            calls += on_unit(unit, active_unit, steps)
        context.enabled = wanted
        return calls

    def _preparing(self, context: _Context, unit: int) -> list[OwnCall]:
        calls: list[OwnCall] = []
        if unit not in context.prepared_units:
            context.prepared_units.add(unit)
            calls += [
                ("glViewport", 0, 0, self._surface.width, self._surface.height),
                ("glDisable", gl.DITHER),
                *_REPLACING,
            ]
        if context.transforms:
            modes = (gl.PROJECTION, gl.MODELVIEW, gl.TEXTURE)
            resetting = [each for mode in modes for each in (("glMatrixMode", mode), ("glLoadIdentity",))]
            calls += [("glPushAttrib", gl.TRANSFORM_BIT), *resetting, ("glPopAttrib",)]
        return calls

    def filtering(self, draw: Call, model: Model) -> list[OwnCall]:
        """For a draw that names texels."""
        args = draw.named
        texture = model.bound(args["target"], args["unit"])
        is_mipmapped = args["filter"] == gl.NEAREST and drawable_levels(texture) > 1
        wanted = {
            gl.TEXTURE_MAG_FILTER: args["filter"],
            gl.TEXTURE_MIN_FILTER: gl.NEAREST_MIPMAP_NEAREST if is_mipmapped else args["filter"],
        }
        if texture.target == gl.TEXTURE_CUBE_MAP:  # for which Mesa 7.6 chooses the level only roughly
            wanted[gl.TEXTURE_BASE_LEVEL] = args["level"]
        held = self._parameters.get(texture, {})
        self._parameters[texture] = wanted
        calls = [("glTexParameteri", texture.target, *pair) for pair in wanted.items() if pair not in held.items()]
        calls = on_unit(args["unit"], model.unit, calls) + self._environment(draw, model.unit)
        self._changes += bool(calls)
        return calls

    def _environment(self, draw: Call, active_unit: int) -> list[OwnCall]:
        context, args = self._contexts[draw.context], draw.named
        calls = [] if context.modulating is None else on_unit(context.modulating, active_unit, _REPLACING)
        context.modulating = args["unit"] if args["mode"] == gl.MODULATE else None
        return calls if context.modulating is None else calls + on_unit(args["unit"], active_unit, _MODULATING)

    def triangles(self, draw: Call, model: Model) -> list[OwnCall]:
        """One for each texel, side by side in the bottom row."""
        args = draw.named
        corners = (np.arange(args["n"]) + 0.5)[:, np.newaxis, np.newaxis] * [1, 0] + _TRIANGLE
        vertices = corners * [2 / self._surface.width, 2 / self._surface.height] - 1
        coordinates = _coordinates(draw, model.bound(args["target"], args["unit"]))
        calls: list[OwnCall] = [
            ("glVertexPointer", 2, gl.FLOAT, 0, vertices.astype(np.float32).tobytes()),
            ("glTexCoordPointer", 3, gl.FLOAT, 0, coordinates.astype(np.float32).tobytes()),
            *(("glEnableClientState", array) for array in _ARRAYS),
            ("glDrawArrays", gl.TRIANGLES, 0, len(_TRIANGLE) * args["n"]),
            *(("glDisableClientState", array) for array in _ARRAYS),
        ]
        if buffer := model.bound_buffer(gl.ARRAY_BUFFER):
            calls = [("glBindBuffer", gl.ARRAY_BUFFER, 0), *calls, ("glBindBuffer", gl.ARRAY_BUFFER, buffer.name)]
        return on_unit(args["unit"], 0, calls, "glClientActiveTexture")


@functools.lru_cache(maxsize=256)
def _enables_for(unit: int, target: int, _level: int, _filter: int, under: int) -> Enables:
    """A trace may name anything, and only textures are ever enabled for it."""
    pairs = (unit, targets.texture_target(target)), (0, under if unit else 0)
    return frozenset(pair for pair in pairs if pair[0] < MOST_UNITS and pair[1] in targets.PALETTED_TEXTURES)


def _coordinates(draw: Call, texture: Texture) -> NDArray[np.float64]:
    """Of each vertex. The slope of s across a triangle selects the level (§3.8.8)."""
    args = draw.named
    target, level = args["target"], args["level"]
    shape, (_, _, base_width) = (inner_shape(texture.levels[target, number], target) for number in (level, 0))
    places = np.stack(np.unravel_index(args["texels"], shape)[::-1], axis=-1) + 0.5
    places[:, 0] += 0.5 * (args["filter"] == gl.LINEAR)
    coordinates = (places / shape[::-1])[:, np.newaxis].repeat(len(_TRIANGLE), axis=1)
    if target in targets.CUBE_FACES:
        order, signs = _CUBE_AXES[targets.CUBE_FACES.index(target)]
        coordinates[..., 2] = 1
        return np.asarray((2 * coordinates - 1)[..., order] * signs)
    if level:
        coordinates[..., 0] += _TRIANGLE[:, 0] * 2**level / base_width
    return np.asarray(coordinates)
