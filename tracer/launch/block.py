"""Recording a block of PyOpenGL code, in this process."""

import contextlib
import importlib
import os
import socket
import sys
import threading
from collections.abc import Iterator, Sequence

from ...formats import gl
from ...formats.errors import LutraceError
from ...formats.files.output import PathLike
from ...replayer.cutting import check_range
from ..emulation.extensions import Wishes
from ..python.client import Client
from ..python.hooks import Hooks
from ..recording.server import Options
from ..recording.session import Session
from .guest import Guest, load_interposer

_recording = threading.Lock()
# For each error, a call that raises it and does nothing else.
_PROVOCATIONS = {
    gl.INVALID_ENUM: ("glPixelStorei", 0, 0),
    gl.INVALID_VALUE: ("glPixelStorei", gl.PACK_ALIGNMENT, 3),
}


@contextlib.contextmanager
def record(
    path: PathLike,
    *,
    emulate: str = "auto",
    probe: bool = False,
    callers: bool = False,
    hide: Sequence[str] = (),
    max_extension_bytes: int | None = None,
    screenshots: int = 0,
    frames: range | None = None,
) -> Iterator[None]:
    """Records the color-table calls that PyOpenGL makes inside the block.

    `emulate` is "auto" (what the driver lacks), "on", "off", or names of extensions with commas between
    them. Emulated tables last until the block ends. `probe` reads each table back after it changes.
    `callers` notes the file and line that each call comes from.
    `hide` takes extensions out of the extension string, and `max_extension_bytes` shortens it.
    `screenshots` keeps the picture of every so many frames, and `frames` cuts the trace as `cut` does.
    A block that raises before anything is recorded leaves an existing file as it was.
    """
    wishes = Wishes(emulate, [hide] if isinstance(hide, str) else hide, max_extension_bytes)
    if not 0 <= screenshots < 1 << 32:
        raise LutraceError(f"screenshots must be a number of frames, not {screenshots}")
    if frames is not None:
        check_range(frames)
    base_platform = importlib.import_module("OpenGL.platform.baseplatform")
    if not _recording.acquire(blocking=False):
        raise LutraceError("a recording is already under way in this process")
    with contextlib.ExitStack() as stack:
        stack.callback(_recording.release)
        stack.enter_context(_plain_pyopengl())
        session = Session(path, Options(wishes, probe, callers, screenshots, frames))
        stack.enter_context(_finishing(session, path))
        interposer = load_interposer()
        client = Guest(interposer, session) if interposer else _python_recorder(session)
        stack.callback(client.close, lambda error: _PROVOCATIONS.get(error, ("glEndList",)))
        hooks = Hooks(base_platform, client)
        stack.callback(hooks.remove)
        hooks.install()
        hooks.divert_existing()
        yield
    if session.sink.failure:
        raise session.sink.failure


@contextlib.contextmanager
def _finishing(session: Session, path: PathLike) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        session.finish(failed=True)
        if session.sink.kept_older:
            error.add_note(f"lutrace: nothing was recorded, so {os.fspath(path)} is left as it was")
        raise
    session.finish()


def _python_recorder(session: Session) -> Client:
    ours, theirs = socket.socketpair()
    threading.Thread(target=session.serve_python, args=(ours,), daemon=True).start()
    connections = [theirs]
    return Client(lambda: connections.pop() if connections else _refuse(), inherited=True)


def _refuse() -> socket.socket:
    raise ConnectionError("a forked child is not part of its parent's block")


@contextlib.contextmanager
def _plain_pyopengl() -> Iterator[None]:
    """Makes PyOpenGL 4 poll glGetError, since emulated errors never reach its debug callback."""
    platform, flags = sys.modules["OpenGL.platform"], importlib.import_module("OpenGL._configflags")
    if getattr(platform, "_c_dispatch", None):
        raise LutraceError("PyOpenGL is calling GL from C here, past the recorder; set PYOPENGL_DISPATCH=ctypes")
    if not hasattr(flags, "ERROR_DEBUG_OUTPUT"):
        yield
        return
    settings = vars(flags)
    before = settings["ERROR_DEBUG_OUTPUT"]
    settings.update(ERROR_DEBUG_OUTPUT=False, DISPATCH="ctypes")
    if platform.PLATFORM.GetCurrentContext():
        importlib.import_module("OpenGL.dispatch").use_debug_output(False)
    try:
        yield
    finally:
        settings["ERROR_DEBUG_OUTPUT"] = before
