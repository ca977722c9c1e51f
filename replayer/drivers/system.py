"""What a driver's process, and the programs that we start for it, need of the operating system."""

import ctypes
import os
import re
import signal
import sys
import textwrap
from collections.abc import Callable
from typing import NoReturn

_PR_SET_PDEATHSIG = 1


def killed_with_us() -> Callable[[], None]:
    """For `preexec_fn`, on Linux: the new process dies with the thread that starts it, however that ends."""
    parent, prctl = os.getpid(), ctypes.CDLL(None).prctl

    def tie() -> None:
        prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)

    return tie


def excerpt(log: bytes) -> str:
    """What a program that failed has printed, in one line, from the first line that speaks of an error."""
    text = log.decode(errors="replace")
    reason = re.search(r"(?im)^.*(error|critical|invalid|fatal)", text)
    return textwrap.shorten(text[reason.start() if reason else -300 :], 300, placeholder=" ...") or "it says nothing"


if sys.platform == "win32":
    from .crashes import CONTROL_C_EXIT

    _NO_ERROR_DIALOGS = 0x8003  # SEM_FAILCRITICALERRORS, SEM_NOGPFAULTERRORBOX and SEM_NOOPENFILEERRORBOX
    _PAGE_NOACCESS = 1
    _THIS_PROCESS = ctypes.c_void_p(-1)
    _kernel = ctypes.WinDLL("kernel32")
    _terminate = _kernel.TerminateProcess  # looked up now, since a driver may hang with the loader's lock

    def interpreter() -> tuple[str, dict[str, str]]:
        """The Python to start, and its variables. That of a virtual environment would only launch the real one."""
        base = getattr(sys, "_base_executable", sys.executable)
        return base, {} if base == sys.executable else {"__PYVENV_LAUNCHER__": sys.executable}

    def die_quietly() -> None:
        """A crash opens no dialog."""
        _kernel.SetErrorMode(_NO_ERROR_DIALOGS)

    # Wine's own handler would end us with status 0, which the parent would blame on the driver.
    _on_ctrl_c = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint32)(lambda _event: end_now(CONTROL_C_EXIT))

    def die_at_ctrl_c() -> None:
        """Even in a call that hangs, for the parent cannot leave its read before."""
        _kernel.SetConsoleCtrlHandler(_on_ctrl_c, True)

    def end_now(status: int) -> NoReturn:
        """Without a driver's exit handlers, which are one more place to crash or hang."""
        _terminate(_THIS_PROCESS, ctypes.c_uint32(status))
        os._exit(1)

    def forbid_access(address: int, size: int) -> None:
        before = ctypes.c_uint32()
        _kernel.VirtualProtect(ctypes.c_void_p(address), ctypes.c_size_t(size), _PAGE_NOACCESS, ctypes.byref(before))

else:
    import resource

    def interpreter() -> tuple[str, dict[str, str]]:
        """The Python to start, and its variables."""
        return sys.executable, {}

    def die_quietly() -> None:
        """A crash leaves no core file."""
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    def die_at_ctrl_c() -> None:
        """Even in a call that hangs, unless we were started to ignore it."""
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, signal.SIG_DFL)

    def end_now(status: int) -> NoReturn:
        """Without a driver's exit handlers, which are one more place to crash or hang."""
        os._exit(status)

    def forbid_access(address: int, size: int) -> None:
        ctypes.CDLL(None).mprotect(ctypes.c_void_p(address), ctypes.c_size_t(size), 0)
