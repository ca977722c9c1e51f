"""What a process died of, by the name that its system's users know: a signal, or one of Windows' exceptions."""

import signal
import sys

# By code: the name, and how ctypes words it. For the others ctypes gives the code.
_EXCEPTIONS = {
    0x80000001: ("EXCEPTION_GUARD_PAGE", None),
    0x80000002: ("EXCEPTION_DATATYPE_MISALIGNMENT", "datatype misalignment"),
    0x80000003: ("EXCEPTION_BREAKPOINT", "breakpoint"),
    0x80000004: ("EXCEPTION_SINGLE_STEP", "single step"),
    0xC0000005: ("EXCEPTION_ACCESS_VIOLATION", "access violation"),
    0xC0000006: ("EXCEPTION_IN_PAGE_ERROR", None),
    0xC0000008: ("EXCEPTION_INVALID_HANDLE", None),
    0xC000001D: ("EXCEPTION_ILLEGAL_INSTRUCTION", None),
    0xC0000025: ("EXCEPTION_NONCONTINUABLE_EXCEPTION", "nocontinuable"),
    0xC000008C: ("EXCEPTION_ARRAY_BOUNDS_EXCEEDED", "array bounds"),
    0xC000008D: ("EXCEPTION_FLT_DENORMAL_OPERAND", "floating-point operand denormal"),
    0xC000008E: ("EXCEPTION_FLT_DIVIDE_BY_ZERO", "float divide by zero"),
    0xC000008F: ("EXCEPTION_FLT_INEXACT_RESULT", "float inexact"),
    0xC0000090: ("EXCEPTION_FLT_INVALID_OPERATION", "float invalid operation"),
    0xC0000091: ("EXCEPTION_FLT_OVERFLOW", "float overflow"),
    0xC0000092: ("EXCEPTION_FLT_STACK_CHECK", "stack over/underflow"),
    0xC0000093: ("EXCEPTION_FLT_UNDERFLOW", "float underflow"),
    0xC0000094: ("EXCEPTION_INT_DIVIDE_BY_ZERO", "integer divide by zero"),
    0xC0000095: ("EXCEPTION_INT_OVERFLOW", "integer overflow"),
    0xC0000096: ("EXCEPTION_PRIV_INSTRUCTION", "privile"),  # whose spelling depends on Python's version
    0xC00000FD: ("EXCEPTION_STACK_OVERFLOW", "stack overflow"),
    0xC0000374: ("STATUS_HEAP_CORRUPTION", None),
    0xC0000409: ("STATUS_STACK_BUFFER_OVERRUN", None),  # also that of `abort`
    0xE06D7363: ("an unhandled C++ exception", None),
}
_FIRST_EXCEPTION = 0x80000000
CONTROL_C_EXIT = 0xC000013A
LOST_DISPLAY = "a broken connection to its X server"
GAVE_UP = 70  # the status of a driver's process whose last line of output says what it died of


def signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"signal {number}"


def exception_name(code: int) -> str:
    return _EXCEPTIONS[code][0] if code in _EXCEPTIONS else f"exception 0x{code:08X}"


def crash_name(status: int) -> str | None:
    """For a return code as `subprocess` gives it. None if the process ended by itself."""
    if sys.platform == "win32":
        return exception_name(status) if status >= _FIRST_EXCEPTION else None
    return signal_name(-status) if status < 0 else None


def is_interruption(status: int) -> bool:
    """Whether the process with this return code was ended by Ctrl-C."""
    return status == (CONTROL_C_EXIT if sys.platform == "win32" else -signal.SIGINT)


def caught_by_ctypes(error: BaseException) -> int | None:
    """The code of the exception behind this error. On Windows, ctypes turns a crash in a call into an OSError."""
    if not isinstance(error, OSError):
        return None
    if (code := (getattr(error, "winerror", None) or 0) & 0xFFFFFFFF) >= _FIRST_EXCEPTION:
        return code
    for code, (_, words) in _EXCEPTIONS.items():
        if words and str(error).startswith(f"exception: {words}"):
            return code
    return None
