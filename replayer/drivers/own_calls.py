"""The GL calls that lutrace makes for its own ends, in a replay or inside a recorded program."""

import os
import struct
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import STORE_DEFAULTS
from ...formats.gl.signatures import REAL_KINDS, STRUCT_CODES
from ...formats.trace import FILL, Driver, Numbers, Room
from ..reference import Model, Rectangle, Settings

OwnCall = tuple[Any, ...]  # a function's name, then its arguments as a trace has them

DEFAULTS: Settings = {
    **STORE_DEFAULTS,
    **targets.CORE_TRANSFER,
    **targets.IMAGING_TRANSFER,
    **dict.fromkeys((*targets.BUFFER_TARGETS, *targets.IMAGING_SWITCHES), 0),
}
POLL: OwnCall = ("glGetError",)
_CONTEXT_FLAGS = 0x821E


class PixelPath(NamedTuple):
    """The state of a context that would change pixels on their way."""

    settings: Settings
    color_matrix: Numbers | None = None  # by columns; None for the identity


class Result(NamedTuple):
    ret: int
    out: bytes  # the rooms end to end, or the string that was returned


class Gl(Protocol):
    def run(self, steps: Sequence[OwnCall]) -> list[Result]:
        """Makes the calls on the current context."""


def pack_numbers(values: Numbers, kind: str) -> bytes:
    with np.errstate(over="ignore"):
        return np.array(values, np.float64 if kind in REAL_KINDS else np.int64).astype(STRUCT_CODES[kind]).tobytes()


def unpack_numbers(data: bytes, kind: str) -> Numbers:
    code = STRUCT_CODES[kind]
    return struct.unpack_from(f"={len(data) // struct.calcsize(code)}{code}", data)


def integers(driver: Gl, steps: Iterable[OwnCall]) -> list[int]:
    """The first value that each query gives; 0 for one that failed or is no query."""
    values = [struct.unpack_from("=i", result.out.ljust(4, b"\0"))[0] for result in driver.run(list(steps))]
    return [0 if value == -0x5A5A5A5B else value for value in values]  # the fill, untouched


def get(*pnames: int) -> list[OwnCall]:
    return [("glGetIntegerv", pname, Room(1)) for pname in pnames]


def identify(driver: Gl) -> tuple[Driver, list[str] | None]:
    """The current context's driver, and all of its extensions if it has the fixed-function pipeline."""
    strings = driver.run([("glGetString", name) for name in (gl.VENDOR, gl.RENDERER, gl.VERSION)])
    vendor, renderer, version = (result.out.decode(errors="replace") for result in strings)
    if not _is_legacy(driver, Driver(version=version)):
        return Driver(vendor, renderer, version, ()), None
    extensions = driver.run([("glGetString", gl.EXTENSIONS)])[0].out.decode(errors="replace").split()
    listed = tuple(sorted(set(extensions) & set(targets.HEADER_EXTENSIONS)))
    return Driver(vendor, renderer, version, listed, _emulated_around(driver)), extensions


def _emulated_around(driver: Gl) -> tuple[str, ...]:
    """What a `lutrace run` or `record` around this process emulates, which would otherwise pass for the driver's."""
    if os.environ.get("LUTRACE_EMULATE", "off") == "off":
        return ()
    names, _error = driver.run([("glGetString", targets.EMULATED_EXTENSIONS), POLL])
    return tuple(names.out.decode(errors="replace").split())


def _is_legacy(driver: Gl, identity: Driver) -> bool:
    """Whether the context has the fixed-function pipeline, without which it can have no tables."""
    if "OpenGL ES" in identity.version or not identity.gl_version:
        return False
    if identity.gl_version < (3, 0):
        return True
    flags, count = integers(driver, get(_CONTEXT_FLAGS, gl.NUM_EXTENSIONS))
    if flags & 1:  # forward-compatible
        return False
    if identity.gl_version == (3, 1):
        names = driver.run([("glGetStringi", gl.EXTENSIONS, index) for index in range(count)])
        return any(name.out == b"GL_ARB_compatibility" for name in names)
    return identity.gl_version == (3, 0) or not integers(driver, get(gl.CONTEXT_PROFILE_MASK))[0] & 1


def color_bits(driver: Gl) -> tuple[int, ...]:
    return tuple(integers(driver, get(gl.RED_BITS, gl.GREEN_BITS, gl.BLUE_BITS, gl.ALPHA_BITS)))


def with_imaging(settings: Settings, model: Model) -> PixelPath:
    """These settings, and the imaging stages as the model has them."""
    matrix = model.color_matrix
    return PixelPath(settings | model.imaging_settings(), None if matrix is None else tuple(matrix.ravel("F").tolist()))


def pixel_path(model: Model) -> PixelPath:
    if targets.IMAGING in model.profile.lacking:
        return PixelPath(model.core_settings())
    return with_imaging(model.core_settings(), model)


def setter(pname: int, value: float) -> OwnCall:
    if pname in STORE_DEFAULTS:
        return "glPixelStorei", pname, int(value)
    if pname in targets.BUFFER_TARGETS:
        return "glBindBuffer", targets.BUFFER_TARGETS[pname], int(value)
    if pname in targets.SWITCHES:
        return "glEnable" if value else "glDisable", pname
    return "glPixelTransferf", pname, float(value)


def neutrally(path: PixelPath, steps: Sequence[OwnCall]) -> tuple[list[OwnCall], int]:
    """The steps with initial state around them, so that pixels pass unchanged, and where they begin."""
    settings = path.settings
    changed = [pname for pname, value in settings.items() if pname in DEFAULTS and value != DEFAULTS[pname]]
    before = [setter(pname, DEFAULTS[pname]) for pname in changed]
    after = [setter(pname, settings[pname]) for pname in changed]
    if path.color_matrix:
        enter: list[OwnCall] = [("glPushAttrib", gl.TRANSFORM_BIT), ("glMatrixMode", gl.COLOR)]
        before += [*enter, ("glLoadIdentity",), ("glPopAttrib",)]
        after += [*enter, ("glLoadMatrixd", path.color_matrix), ("glPopAttrib",)]
    return [*before, *steps, *after], len(before)


def run_neutrally(driver: Gl, path: PixelPath, steps: Sequence[OwnCall]) -> list[Result]:
    wrapped, start = neutrally(path, steps)
    return driver.run(wrapped)[start : start + len(steps)]


def on_unit(unit: int, active: int, steps: Sequence[OwnCall], selector: str = "glActiveTexture") -> list[OwnCall]:
    if not steps or unit == active:
        return list(steps)
    return [(selector, gl.TEXTURE0 + unit), *steps, (selector, gl.TEXTURE0 + active)]


def read_rgba(rectangle: Rectangle) -> OwnCall:
    return "glReadPixels", *rectangle, gl.RGBA, gl.UNSIGNED_BYTE, Room(4 * rectangle[2] * rectangle[3])


def clear(rectangle: Rectangle) -> list[OwnCall]:
    """To the fill, and without a change to the pixel path, which might refresh a driver's copy of a table."""
    return [
        ("glScissor", *rectangle),
        ("glEnable", gl.SCISSOR_TEST),
        ("glClearColor", *[FILL[0] / 255] * 4),
        ("glClear", gl.COLOR_BUFFER_BIT),
        ("glDisable", gl.SCISSOR_TEST),
    ]


def paint(rectangle: Rectangle, pixels: bytes) -> list[OwnCall]:
    """An empty glBitmap moves the raster position, which in a replay otherwise stays at the origin."""
    x, y, width, height = rectangle
    return [
        ("glBitmap", 0, 0, 0, 0, x, y, 0),
        ("glDrawPixels", width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels),
        ("glBitmap", 0, 0, 0, 0, -x, -y, 0),
    ]
