"""Gets the interposer into a program on Windows, and keeps track of the processes that it starts."""

import contextlib
import ctypes
import os
import shutil
import subprocess
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..recording.session import Session
from ..wire import win32
from ..wire.channels import Crash
from . import proxy
from .pipe import Pipe
from .process_tree import NATIVE, ProcessTree

_FILES = ("interposer.dll", "interposer32.dll", "injector.exe", "injector32.exe")
_CREATE_SUSPENDED, _DETACHED_PROCESS = 0x4, 0x8
_PROCESS_SET_QUOTA, _PROCESS_TERMINATE, _PROCESS_SUSPEND_RESUME, _PROCESS_QUERY_INFORMATION = 0x100, 0x1, 0x800, 0x400
_JOB_PROCESS_LIST, _JOB_EXTENDED_LIMITS, _JOB_BREAKAWAY_OK = 3, 9, 0x800
_ELEVATION_REQUIRED = 740
_BETWEEN_LOOKS, _BETWEEN_SIGNALS = 1.0, 0.1  # seconds
_SYSTEM_HELPERS = ("conhost.exe", "explorer.exe")  # started on a program's behalf, and they may stay for long


def unavailable() -> str | None:
    """Why native programs cannot be recorded here."""
    if all((NATIVE / name).exists() for name in _FILES):
        return None
    return (
        "lutrace was installed without its interposer; install its wheel for Windows, "
        "or MinGW-w64 for both widths and then lutrace again"
    )


class _Job:
    """Windows adds to it each process that a member starts."""

    class _Members(ctypes.Structure):
        _fields_ = (("all", ctypes.c_uint32), ("listed", ctypes.c_uint32), ("numbers", ctypes.c_size_t * 1024))

    def __init__(self) -> None:
        self._handle = win32.Handle(win32.call("CreateJobObjectW", None, None))
        limits = (ctypes.c_uint32 * (36 if ctypes.sizeof(ctypes.c_size_t) == 8 else 28))()
        limits[4] = _JOB_BREAKAWAY_OK  # or a launcher that asks for that could not start its program
        win32.call("SetInformationJobObject", self._handle, _JOB_EXTENDED_LIMITS, limits, ctypes.sizeof(limits))

    def add(self, process: win32.Process) -> None:
        win32.call("AssignProcessToJobObject", self._handle, process)

    def processes(self, rights: int = 0) -> Iterator[win32.Process]:
        members, query = self._Members(), win32.function("QueryInformationJobObject")
        query(self._handle, _JOB_PROCESS_LIST, ctypes.byref(members), ctypes.sizeof(members), None)
        for number in members.numbers[: members.listed]:
            with contextlib.suppress(OSError):  # it has just ended
                if (process := win32.Process(number, rights)).name.lower() not in _SYSTEM_HELPERS:
                    yield process


class WindowsProcessTree(ProcessTree):
    """With `proxied`, the path of a program, that one loads the interposer by itself and nothing is injected."""

    def __init__(self, session: Session, native: bool, proxied: Path | None) -> None:
        self._session, self._proxied, self._job = session, proxied, _Job()
        self._first: win32.Process | None = None
        with contextlib.ExitStack() as stack:
            self._pipe = stack.enter_context(Pipe(session)) if native else None
            if self._pipe and proxied:
                stack.enter_context(proxy.installed(proxied, self._pipe.ticket, session.note))
            self._resources = stack.pop_all()

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def start(
        self, command: Sequence[str], environment: dict[str, str], stdout: int | None
    ) -> "subprocess.Popen[bytes]":
        process = _start_suspended(command, environment, stdout)
        try:
            self._first = win32.Process(process.pid, _PROCESS_SET_QUOTA | _PROCESS_TERMINATE | _PROCESS_SUSPEND_RESUME)
            with contextlib.suppress(OSError):  # our own job may forbid it; we then wait only for those that use GL
                self._job.add(self._first)
            if self._pipe and not self._proxied and (failure := _inject(self._first, process.pid, self._pipe.ticket)):
                self._session.note_unreached(f"cannot get into {self._first.name}: {failure}; try --proxy")
            win32.function("NtResumeProcess")(self._first)
        except BaseException:
            process.kill()
            raise
        return process

    def wait(self, process: "subprocess.Popen[bytes]", interrupted: threading.Event) -> int:
        while not interrupted.is_set() and process.poll() is None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_BETWEEN_SIGNALS)  # during which Python handles none
        if interrupted.is_set():
            self._end_those_without_console()
        status = process.wait()
        if self._proxied and self._pipe and self._first and not status:
            self._wait_for_proxied(self._proxied, self._pipe, self._first, interrupted)
        return ctypes.c_int32(status).value  # Python exits with no larger number

    def _end_those_without_console(self) -> None:
        """Ctrl-C reaches only the processes of our console, and a program with a window is none of them."""
        attached = win32.console_processes()
        for process in filter(None, (self._first, *self._job.processes(_PROCESS_TERMINATE))):
            if process.number not in attached:
                win32.function("TerminateProcess")(process, win32.CONTROL_C_EXIT)

    def _wait_for_proxied(self, program: Path, pipe: Pipe, first: win32.Process, interrupted: threading.Event) -> None:
        """The command may only have asked another process, such as a store's client, to start the program."""
        with contextlib.suppress(OSError):
            if program.samefile(first.path):
                return
        while not interrupted.is_set() and not pipe.used.wait(_BETWEEN_LOOKS):
            self._session.note(f"waiting for {program.name} to use OpenGL; Ctrl-C ends the recording")

    def finish(self, status: int) -> None:
        cause = win32.cause_of(status)
        self._session.finish(cause, failed=status != 0)
        # A launcher passes on its program's status.
        if cause and self._first and all(crash.cause != cause for crash in self._session.crashes):
            self._session.note_crash(Crash(self._first.name, cause))

    def any_running(self) -> bool:
        return any(self._job.processes())

    def any_with_gl_library(self) -> bool:
        for process in self._job.processes(_PROCESS_QUERY_INFORMATION | win32.PROCESS_VM_READ):
            with contextlib.suppress(OSError):
                if "opengl32.dll" in process.module_names():
                    return True
        return False


def _start_suspended(
    command: Sequence[str], environment: dict[str, str], stdout: int | None
) -> "subprocess.Popen[bytes]":
    """Windows itself would look for an .exe only, and first beside ours, which in a venv is the base Python."""
    found = shutil.which(command[0]) or ""
    suffix = os.path.splitext(found)[1].lower()
    if suffix in (".bat", ".cmd"):
        command = [os.path.normpath(found), *command[1:]]
    program = found if suffix in (".exe", ".com") else None
    try:
        return subprocess.Popen(
            command,
            executable=program,
            env=environment,
            stdout=stdout,
            close_fds=False,
            creationflags=_CREATE_SUSPENDED,
        )
    except OSError as error:
        if getattr(error, "winerror", None) == _ELEVATION_REQUIRED:
            error.strerror = "it must run as an administrator, and so must lutrace"
        raise


def _inject(process: win32.Process, number: int, ticket: str) -> str | None:
    """Gives the reason if it fails."""
    injector = NATIVE / ("injector32.exe" if process.is_32_bit else "injector.exe")
    try:
        status = subprocess.call([injector, str(number), ticket], creationflags=_DETACHED_PROCESS)
    except OSError as error:
        return f"cannot run {injector}: {error.strerror}"
    return win32.error_text(status) if status else None
