"""Reads the picture of a frame that is about to end.

A port to shaders may have a core-profile or OpenGL ES context, whose errors no recorder holds back. So no call here
may raise an error, and none asks for one.
"""

import numpy as np
from numpy.typing import NDArray

from ...formats import gl, limits
from ...formats.trace import SCREENSHOT, Call, Room
from ...replayer.drivers import own_calls
from ...replayer.drivers.own_calls import OwnCall, PixelPath
from ..wire.live_context import UNTOUCHED, LiveContext

_LONGEST_SIDE = 16384


def screenshot(live: LiveContext, path: PixelPath | None, at_flush: bool) -> Call | None:
    """Before a swap it is the window's back buffer, and at a flush the buffer that is drawn to."""
    path, undoing = path or _packing(live), list[OwnCall]()
    try:
        if not _choose_framebuffer(live, at_flush, undoing) or not _choose_buffer(live, at_flush, undoing):
            return None
        width, height = _size(live, path)
        if not 0 < 4 * width * height <= limits.PAYLOAD_BYTES:
            return None
        rgb = _read(live, path, width, height).view(np.uint8).reshape(-1, 4)[:, :3]
        return Call("lutraceScreenshot", (width, height, rgb.tobytes()), added=SCREENSHOT)
    finally:
        live.program.run(undoing[::-1])


def _integers(live: LiveContext, *pnames: int) -> list[int]:
    return own_calls.integers(live.program, own_calls.get(*pnames))


def _packing(live: LiveContext) -> PixelPath:
    """Of a context without the fixed-function pipeline."""
    later = gl.PACK_ROW_LENGTH, gl.PACK_SKIP_ROWS, gl.PACK_SKIP_PIXELS, gl.PIXEL_PACK_BUFFER_BINDING
    pnames = (gl.PACK_ALIGNMENT, *(later if live.has((3, 0)) else ()))
    return PixelPath(dict(zip(pnames, _integers(live, *pnames), strict=True)))


def _choose_framebuffer(live: LiveContext, at_flush: bool, undoing: list[OwnCall]) -> bool:
    """Whether it can be read."""
    if not live.has((3, 0), "GL_ARB_framebuffer_object"):
        return True
    read, drawn, samples = _integers(live, gl.READ_FRAMEBUFFER_BINDING, gl.DRAW_FRAMEBUFFER_BINDING, gl.SAMPLE_BUFFERS)
    wanted = drawn if at_flush else 0
    undoing.append(("glBindFramebuffer", gl.READ_FRAMEBUFFER, read))
    calls = [("glBindFramebuffer", gl.READ_FRAMEBUFFER, wanted), ("glCheckFramebufferStatus", gl.READ_FRAMEBUFFER)]
    return live.program.run(calls)[1].ret == gl.FRAMEBUFFER_COMPLETE and not (wanted and samples)


def _choose_buffer(live: LiveContext, at_flush: bool, undoing: list[OwnCall]) -> bool:
    if "OpenGL ES" in live.driver.version:  # whose windows have one
        return True
    read, drawn = _integers(live, gl.READ_BUFFER, gl.DRAW_BUFFER)
    if not at_flush:
        has_objects = live.has((3, 0), "GL_ARB_framebuffer_object")
        is_double = (has_objects and _integers(live, gl.DRAW_FRAMEBUFFER_BINDING)[0]) or _integers(
            live, gl.DOUBLEBUFFER
        )[0]
        drawn = gl.BACK if is_double else gl.FRONT
    if drawn and drawn != read:
        undoing.append(("glReadBuffer", read))
        live.program.run([("glReadBuffer", gl.FRONT if drawn == gl.FRONT_AND_BACK else drawn)])
    return bool(drawn)


def _size(live: LiveContext, path: PixelPath) -> tuple[int, int]:
    """GL does not tell a window's size, but most drivers leave the pixels outside it unwritten."""
    edges = _read(live, path, _LONGEST_SIDE, 1), _read(live, path, 1, _LONGEST_SIDE)
    width, height = (int(np.flatnonzero(edge != UNTOUCHED).max(initial=-1)) + 1 for edge in edges)
    if _LONGEST_SIDE not in (width, height):
        return width, height
    (viewport,) = live.program.run([("glGetIntegerv", gl.VIEWPORT, Room(4))])
    x, y, width, height = map(int, own_calls.unpack_numbers(viewport.out, "int"))
    return max(x + width, live.framebuffer.width), max(y + height, live.framebuffer.height)


def _read(live: LiveContext, path: PixelPath, width: int, height: int) -> NDArray[np.uint32]:
    (pixels,) = own_calls.run_neutrally(live.program, path, [own_calls.read_rgba((0, 0, width, height))])
    return np.frombuffer(pixels.out, np.uint32)
