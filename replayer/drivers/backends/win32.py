"""What WGL draws on: a window or a bitmap, with a pixel format. Only on Windows can these be used."""

import ctypes
from ctypes import c_int, c_int32, c_uint8, c_uint16, c_uint32, c_void_p, c_wchar_p
from typing import Any

from ....formats.errors import LutraceError
from .backend import handle_from

# A pixel format's flags
DOUBLEBUFFER, STEREO, DRAW_TO_WINDOW, DRAW_TO_BITMAP = 0x1, 0x2, 0x4, 0x8
SUPPORT_OPENGL, GENERIC_FORMAT, GENERIC_ACCELERATED = 0x20, 0x40, 0x1000

BITMAP_DEPTH = 32
_CS_OWNDC = 0x20
_POPUP = 0x86000000  # WS_POPUP, which may have any size, and WS_CLIPSIBLINGS and WS_CLIPCHILDREN, which WGL asks for
_TOPMOST_TOOL = 0x88  # WS_EX_TOPMOST and WS_EX_TOOLWINDOW
_SW_SHOWNOACTIVATE = 4
_ctypes: Any = ctypes  # whose parts for Windows the type checker does not see elsewhere


class PixelFormat(ctypes.Structure):
    """PIXELFORMATDESCRIPTOR."""

    _fields_ = (
        ("size", c_uint16),
        ("version", c_uint16),
        ("flags", c_uint32),
        ("indexed", c_uint8),
        ("color_bits", c_uint8),
        ("bits_and_shifts", c_uint8 * 8),
        ("other_buffers", c_uint8 * 22),
    )

    @property
    def bits(self) -> list[int]:
        """Of red, green, blue and alpha."""
        return list(self.bits_and_shifts[::2])

    @property
    def is_software(self) -> bool:
        """Whether it is Microsoft's own renderer, without help from a card's driver."""
        return bool(self.flags & (GENERIC_FORMAT | GENERIC_ACCELERATED) == GENERIC_FORMAT)


class _WindowClass(ctypes.Structure):
    """WNDCLASSW."""

    _fields_ = (
        ("style", c_uint32),
        ("procedure", c_void_p),
        ("extra_bytes", c_int * 2),
        ("instance", c_void_p),
        ("looks_and_menu", c_void_p * 4),
        ("name", c_wchar_p),
    )


class _BitmapHeader(ctypes.Structure):
    """BITMAPINFOHEADER."""

    _fields_ = (
        ("size", c_uint32),
        ("width", c_int32),
        ("height", c_int32),
        ("planes", c_uint16),
        ("depth", c_uint16),
        ("optional", c_uint32 * 6),
    )


def system_library(name: str) -> Any:
    return _ctypes.WinDLL(name, use_last_error=True)


def failure(what: str) -> LutraceError:
    """With the reason that Windows gives for the last call, if it gives one."""
    code = _ctypes.get_last_error()
    return LutraceError(f"{what}: {_ctypes.FormatError(code).rstrip('. ')}" if code else what)


class Window:
    """It is hidden at first, and lasts as long as the process."""

    def __init__(self, width: int, height: int) -> None:
        self._user = user = system_library("user32")
        instance = handle_from(system_library("kernel32").GetModuleHandleW, None)
        procedure = ctypes.cast(user.DefWindowProcW, c_void_p)
        user.RegisterClassW(ctypes.byref(_WindowClass(_CS_OWNDC, procedure, instance=instance, name="lutrace")))
        style = _TOPMOST_TOOL, "lutrace", "lutrace", c_uint32(_POPUP)
        self._handle = handle_from(user.CreateWindowExW, *style, 0, 0, width, height, None, None, instance, None)
        if not self._handle:
            raise failure("Windows cannot create a window")
        self.device = handle_from(user.GetDC, self._handle)

    def show(self) -> None:
        self._user.DisableProcessWindowsGhosting()  # which would cover it, since it answers no messages
        self._user.ShowWindow(self._handle, _SW_SHOWNOACTIVATE)


def bitmap_device(width: int, height: int) -> c_void_p:
    """A device context with a bitmap in it, which lasts as long as the process."""
    gdi = system_library("gdi32")
    device = handle_from(gdi.CreateCompatibleDC, None)
    header, pixels = _BitmapHeader(ctypes.sizeof(_BitmapHeader), width, height, 1, BITMAP_DEPTH), c_void_p()
    bitmap = handle_from(gdi.CreateDIBSection, device, ctypes.byref(header), 0, ctypes.byref(pixels), None, 0)
    if not bitmap or not handle_from(gdi.SelectObject, device, bitmap):
        raise failure(f"Windows cannot create a bitmap of {width}x{height} pixels")
    return device
