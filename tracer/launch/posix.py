"""Runs a command on Linux, and on other POSIX systems, where only the Python recorder can get in."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence

from ...replayer.drivers.crashes import signal_name
from ..recording.session import Session
from . import descendants, linux
from .process_tree import ProcessTree

_FIRST_LOOK, _LONGEST_BETWEEN_LOOKS = 0.2, 10.0  # seconds


class PosixProcessTree(ProcessTree):
    def __init__(self, session: Session, native: bool) -> None:
        self._session, self._native = session, native
        self._resources = contextlib.ExitStack()
        self._resources.enter_context(descendants.adopting_orphans())

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def start(
        self, command: Sequence[str], environment: dict[str, str], stdout: int | None
    ) -> "subprocess.Popen[bytes]":
        if self._native:
            if obstacle := linux.obstacle(command[0]):
                self._session.note_unreached(obstacle)
            additions = {"LD_PRELOAD": linux.preload_entry(command[0])}
            additions["ASAN_OPTIONS"] = "verify_asan_link_order=0"  # it would refuse to load after us
            for name, entry in additions.items():
                environment[name] = os.pathsep.join(filter(None, [entry, environment.get(name)]))
        return subprocess.Popen(command, env=environment, stdout=stdout, close_fds=False)

    def wait(self, process: "subprocess.Popen[bytes]", interrupted: threading.Event) -> int:
        with _looking_for_unreached(self._session, self._native):
            status = _wait(process, self._session)
        return 128 - status if status < 0 else status

    def finish(self, status: int) -> None:
        number = status - 128  # a shell reports its child's signal as we do
        self._session.finish(signal_name(number) if 0 < number < 65 else None, failed=status != 0)

    def any_running(self) -> bool:
        if running := descendants.reap_orphans():
            _note_users(descendants.find_all(), self._session)
        return running

    def any_with_gl_library(self) -> bool:
        return any(map(descendants.has_gl_library, descendants.find_all()))


def _wait(process: "subprocess.Popen[bytes]", session: Session) -> int:
    """Meanwhile reaps the orphans that we adopt, as init would have."""
    while sys.platform == "linux":
        with contextlib.suppress(ChildProcessError):  # the relay has been first
            ended = os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)
            if ended:
                _note_users([ended.si_pid], session)
            if ended and ended.si_pid != process.pid:
                os.waitpid(ended.si_pid, 0)
                continue
        if process.poll() is not None:
            break
    return process.wait()


def _note_users(pids: list[int], session: Session) -> None:
    session.other_user = next(filter(None, map(descendants.other_user_of, pids)), session.other_user)


@contextlib.contextmanager
def _looking_for_unreached(session: Session, native: bool) -> Iterator[None]:
    """A process without the interposer cannot tell us so. We look for one, less and less often."""
    over = threading.Event()

    def look() -> None:
        pause = _FIRST_LOOK
        while not over.wait(pause):
            _note_users(pids := descendants.find_all(), session)
            with_driver = list(filter(descendants.has_gl_driver, pids))
            session.driver_was_loaded |= bool(with_driver)
            for reason in filter(None, map(descendants.why_unreached, with_driver if native else ())):
                session.note_unreached(reason)
            pause = min(pause * 1.5, _LONGEST_BETWEEN_LOOKS)

    threading.Thread(target=look, daemon=True).start()
    try:
        yield
    finally:
        over.set()
