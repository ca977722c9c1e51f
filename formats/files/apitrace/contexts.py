"""Follows the context calls of GLX, EGL, WGL and CGL in an apitrace capture."""

from .reading import Captured

# The argument that names the context to share with.
_CREATORS = {
    "glXCreateContext": 2,
    "glXCreateNewContext": 3,
    "glXCreateContextAttribsARB": 2,
    "glXCreateContextWithConfigSGIX": 3,
    "glXImportContextEXT": None,
    "eglCreateContext": 2,
    "wglCreateContext": None,
    "wglCreateLayerContext": None,
    "wglCreateContextAttribsARB": 1,
    "wglCreateAssociatedContextAMD": None,
    "wglCreateAssociatedContextAttribsAMD": 1,
    "CGLCreateContext": 1,
}
# In each of these the context is the last argument.
_SWITCHERS = {
    *("glXMakeCurrent", "glXMakeContextCurrent", "glXMakeCurrentReadSGI", "eglMakeCurrent", "CGLSetCurrentContext"),
    *("wglMakeCurrent", "wglMakeContextCurrentARB", "wglMakeContextCurrentEXT", "wglMakeAssociatedContextCurrentAMD"),
}
_DESTROYERS = {"wglDeleteContext", "wglDeleteAssociatedContextAMD", "CGLDestroyContext"}
_DEFERRING_DESTROYERS = {"glXDestroyContext", "glXFreeContextEXT", "eglDestroyContext"}  # a current context lives on
_FOLLOWED = {*_CREATORS, *_SWITCHERS, *_DESTROYERS, *_DEFERRING_DESTROYERS, "wglShareLists", "eglReleaseThread"}
# These and the next are the calls of GL and its window systems that apitrace itself takes for the end of a frame.
_SWAPS = {
    "glFrameTerminatorGREMEDY",
    *("glXSwapBuffers", "eglSwapBuffers", "eglSwapBuffersWithDamageEXT", "eglSwapBuffersWithDamageKHR"),
    *("wglSwapBuffers", "wglSwapLayerBuffers", "wglSwapMultipleBuffers", "CGLFlushDrawable"),
}
_COUNTING_SWAPS = {"glXSwapBuffersMscOML", "wglSwapBuffersMscOML", "wglSwapLayerBuffersMscOML"}  # which give no status
STATE_COPIERS = frozenset({"glXCopyContext", "wglCopyContext", "CGLCopyContext"})


class Contexts:
    """Numbers contexts from 1, since a driver gives the handle of a destroyed one to the next."""

    def __init__(self) -> None:
        self._by_handle: dict[int, int] = {}
        self._by_thread: dict[int, int] = {}
        self._earlier: dict[int, int] = {}  # by context, one before it in its share group
        self._count = 0
        self._last_current: int | None = None

    def current(self, thread: int) -> int | None:
        return self._by_thread.get(thread)

    def swapped_by(self, call: Captured) -> int | None:
        """The context whose frame a call ends, if it is a swap. That need not be current in the call's thread."""
        if call.name not in _COUNTING_SWAPS and (call.name not in _SWAPS or _failed(call)):
            return None
        named = self._by_handle.get(_handle(call, 0)) if call.name == "CGLFlushDrawable" else None
        return named or self.current(call.thread) or self._last_current

    def first_of_group(self, number: int) -> int:
        while number in self._earlier:
            number = self._earlier[number]
        return number

    def follow(self, call: Captured) -> int | None:
        """Takes any call, and gives the number of a context that is new with it."""
        if call.name == "wglMakeCurrent" and _failed(call):  # which releases the context all the same
            return self._switch(call.thread, 0)
        if call.name not in _FOLLOWED or _failed(call):
            return None
        if call.name in _CREATORS:
            return self._create(call)
        if call.name in _SWITCHERS:
            return self._switch(call.thread, _handle(call, -1))
        if call.name == "eglReleaseThread":
            self._switch(call.thread, 0)
        elif call.name == "wglShareLists":
            self._join(self._by_handle.get(_handle(call, 0)), self._by_handle.get(_handle(call, 1)))
        else:
            self._destroy(call)
        return None

    def _create(self, call: Captured) -> int | None:
        handle = _handle(call, -1) if call.name == "CGLCreateContext" else call.ret
        if not handle or not isinstance(handle, int):
            return None
        place = _CREATORS[call.name]
        shares = None if place is None else self._by_handle.get(_handle(call, place))
        number = self._new(handle)
        self._join(shares, number)
        return number

    def _new(self, handle: int) -> int:
        self._count += 1
        self._by_handle[handle] = self._count
        return self._count

    def _switch(self, thread: int, handle: int) -> int | None:
        if not handle:
            self._by_thread.pop(thread, None)
            return None
        # A capture may lack the call that created a context.
        new = None if handle in self._by_handle else self._new(handle)
        self._by_thread[thread] = self._last_current = self._by_handle[handle]
        return new

    def _join(self, one: int | None, other: int | None) -> None:
        if one and other:
            first, second = sorted((self.first_of_group(one), self.first_of_group(other)))
            if first != second:
                self._earlier[second] = first

    def _destroy(self, call: Captured) -> None:
        handle = _handle(call, -1)
        if (number := self._by_handle.get(handle)) is None:
            return
        if call.name in _DESTROYERS and self.current(call.thread) == number:
            del self._by_thread[call.thread]
        if number not in self._by_thread.values():
            del self._by_handle[handle]


def _failed(call: Captured) -> bool:
    """CGL returns an error code, and the others a boolean, a handle or nothing."""
    return call.ret is not None and bool(call.ret) == call.name.startswith("CGL")


def _handle(call: Captured, place: int) -> int:
    """0 for none. A handle that a call stores through a pointer is an array of one."""
    value = call.args[place] if -len(call.args) <= place < len(call.args) else None
    if isinstance(value, list) and value:
        value = value[0]
    return value if isinstance(value, int) else 0
