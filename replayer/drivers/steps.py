"""The GL calls that lutrace makes for its own ends, in a replay or inside a recorded program."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...formats import gl, targets
from ...formats.pixels import PACK_MODES, UNPACK_MODES, PixelStore
from ...formats.signatures import REAL_KINDS, STRUCT_CODES
from ...formats.trace import Driver, Numbers, Room
from ..reference.context import Model
from ..reference.matrix import IDENTITY
from ..reference.outcome import Rectangle

Step = tuple[Any, ...]  # a function's name, then its arguments as a trace has them
Settings = dict[int, Any]  # state that bears on a pixel transfer, by the name that glGet knows it by

STORE_DEFAULTS: Settings = dict(zip(UNPACK_MODES + PACK_MODES, PixelStore() * 2, strict=True))
BUFFER_TARGETS = {binding: target for target, binding in targets.BUFFER_BINDINGS.items()}
IMAGING_DEFAULTS: Settings = targets.IMAGING_TRANSFER | dict.fromkeys(targets.IMAGING_SWITCHES, False)
DEFAULTS: Settings = STORE_DEFAULTS | dict.fromkeys(BUFFER_TARGETS, 0) | targets.CORE_TRANSFER | IMAGING_DEFAULTS


class Result(NamedTuple):
    ret: int
    out: bytes  # the rooms end to end, or the string that was returned


class Gl(Protocol):
    def run(self, steps: Sequence[Step]) -> list[Result]:
        """Makes the calls on the current context."""


def pack_numbers(values: Numbers, kind: str) -> bytes:
    with np.errstate(over="ignore"):
        return np.array(values, np.float64 if kind in REAL_KINDS else np.int64).astype(STRUCT_CODES[kind]).tobytes()


def unpack_numbers(data: bytes, kind: str) -> Numbers:
    code = STRUCT_CODES[kind]
    return struct.unpack_from(f"={len(data) // struct.calcsize(code)}{code}", data)


def integers(driver: Gl, steps: Iterable[Step]) -> list[int]:
    """The first value that each query gives; 0 for one that failed or is no query."""
    values = [struct.unpack_from("=i", result.out.ljust(4, b"\0"))[0] for result in driver.run(list(steps))]
    return [0 if value == -0x5A5A5A5B else value for value in values]  # the fill, untouched


def get(*pnames: int) -> list[Step]:
    return [("glGetIntegerv", pname, Room(1)) for pname in pnames]


def identify(driver: Gl) -> tuple[Driver, list[str]]:
    """The current context's driver, and all of its extensions."""
    strings = driver.run([("glGetString", name) for name in (gl.VENDOR, gl.RENDERER, gl.VERSION)])
    vendor, renderer, version = (result.out.decode(errors="replace") for result in strings)
    legacy = is_legacy(driver, Driver(version=version))
    extensions = driver.run([("glGetString", gl.EXTENSIONS)])[0].out.decode(errors="replace").split() if legacy else []
    listed = tuple(sorted(set(extensions) & set(targets.HEADER_EXTENSIONS)))
    return Driver(vendor, renderer, version, listed), extensions


def is_legacy(driver: Gl, identity: Driver) -> bool:
    """Whether the context has the fixed-function pipeline, without which it can have no tables."""
    if "OpenGL ES" in identity.version or not identity.gl_version:
        return False
    if identity.gl_version < (3, 2):
        return True
    return not integers(driver, get(gl.CONTEXT_PROFILE_MASK))[0] & 1


def color_bits(driver: Gl) -> tuple[int, ...]:
    return tuple(integers(driver, get(gl.RED_BITS, gl.GREEN_BITS, gl.BLUE_BITS, gl.ALPHA_BITS)))


def imaging_settings(model: Model) -> Settings:
    return {pname: model.state[pname] for pname in (*IMAGING_DEFAULTS, gl.COLOR_MATRIX)}


def settings_of(model: Model) -> Settings:
    settings = {pname: model.state[pname] for pname in (*STORE_DEFAULTS, *targets.CORE_TRANSFER)}
    for binding, target in BUFFER_TARGETS.items():
        settings[binding] = model.state[target].name if model.state[target] else 0
    return settings if targets.IMAGING in model.profile.lacking else settings | imaging_settings(model)


def setter(pname: int, value: Any) -> Step:
    if pname in STORE_DEFAULTS:
        return "glPixelStorei", pname, int(value)
    if pname in BUFFER_TARGETS:
        return "glBindBuffer", BUFFER_TARGETS[pname], int(value)
    if pname in targets.SWITCHES:
        return "glEnable" if value else "glDisable", pname
    return "glPixelTransferf", pname, float(value)


def neutrally(settings: Mapping[int, Any], steps: Sequence[Step]) -> tuple[list[Step], int]:
    """The steps with initial state around them, so that pixels pass unchanged, and where they begin."""
    changed = [pname for pname, value in settings.items() if pname in DEFAULTS and value != DEFAULTS[pname]]
    before = [setter(pname, DEFAULTS[pname]) for pname in changed]
    after = [setter(pname, settings[pname]) for pname in changed]
    if (matrix := settings.get(gl.COLOR_MATRIX, IDENTITY)) is not IDENTITY:
        enter: list[Step] = [("glPushAttrib", gl.TRANSFORM_BIT), ("glMatrixMode", gl.COLOR)]
        before += [*enter, ("glLoadIdentity",), ("glPopAttrib",)]
        after += [*enter, ("glLoadMatrixd", tuple(matrix.ravel("F").tolist())), ("glPopAttrib",)]
    return [*before, *steps, *after], len(before)


def run_neutrally(driver: Gl, settings: Mapping[int, Any], steps: Sequence[Step]) -> list[Result]:
    wrapped, start = neutrally(settings, steps)
    return driver.run(wrapped)[start : start + len(steps)]


def read_rgba(rectangle: Rectangle) -> Step:
    return "glReadPixels", *rectangle, gl.RGBA, gl.UNSIGNED_BYTE, Room(4 * rectangle[2] * rectangle[3])


def paint(rectangle: Rectangle, pixels: bytes) -> list[Step]:
    """An empty glBitmap moves the raster position, which in a replay otherwise stays at the origin."""
    x, y, width, height = rectangle
    return [
        ("glBitmap", 0, 0, 0, 0, x, y, 0),
        ("glDrawPixels", width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels),
        ("glBitmap", 0, 0, 0, 0, -x, -y, 0),
    ]
