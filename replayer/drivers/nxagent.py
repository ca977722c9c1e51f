"""A private nxagent: an X server with Mesa 6.4.2 inside, which shows its screen on a private Xvfb."""

import contextlib
import os
import secrets
import select
import shutil
import struct
import subprocess
import sys
import tempfile

from ...formats.errors import LutraceError
from . import system
from .crashes import crash_name

NXAGENT = "nxagent"
WHERE_TO_GET = "on Debian, run `apt install nxagent xvfb libgl1`"
# Far from those of desktops and of ssh. A client tries our kind of socket first, so we must not share their numbers.
_DISPLAY_NUMBERS = range(20_000, 59_000)
_ATTEMPTS = 3
_STARTUP = 60.0  # seconds
_DYING = 2.0
_ANY_ADDRESS = 0xFFFF  # FamilyWild


class Servers:
    """They listen on abstract sockets alone and their cookie is in memory, so even a kill leaves no file."""

    def __init__(self) -> None:
        if sys.platform != "linux":
            raise LutraceError("it runs on Linux alone")
        if missing := [program for program in ("nxagent", "Xvfb") if not shutil.which(program)]:
            raise LutraceError(f"there is no {missing[0]} on PATH; {WHERE_TO_GET}")
        with contextlib.ExitStack() as stack:
            self._stack = stack
            cookie = stack.enter_context(open(os.memfd_create("cookie"), "wb", buffering=0))
            cookie.write(_authority_entry(secrets.token_bytes(16)))
            # A client needs these, and to inherit the descriptors.
            self.variables = {"XAUTHORITY": f"/proc/self/fd/{cookie.fileno()}", "LIBGL_ALWAYS_INDIRECT": "1"}
            self.descriptors = (cookie.fileno(),)
            self._start("Xvfb", "-screen", "0", "64x64x24", "-extension", "GLX")
            self._agent = self._start("nxagent", "-kb", "-noshmem", "-nopersistent")
            self._stack = stack.pop_all()

    def _start(self, *command: str) -> "subprocess.Popen[bytes]":
        """What starts later has this server as its display."""
        with tempfile.TemporaryFile() as log:
            for _ in range(_ATTEMPTS):  # the number may be taken
                ready, announce = os.pipe()
                options = ["-auth", self.variables["XAUTHORITY"], "-displayfd", str(announce), "-noreset"]
                options += ["-nolisten", "tcp", "-nolisten", "unix", f":{secrets.choice(_DISPLAY_NUMBERS)}"]
                with open(ready, "rb") as numbers:
                    with open(announce, "wb"):
                        server = self._spawn([*command, *options], announce, log.fileno())
                    if not select.select([numbers], [], [], _STARTUP)[0]:
                        break
                    if number := numbers.readline():
                        self.variables["DISPLAY"] = f":{int(number)}"
                        return server
            log.seek(0)
            raise LutraceError(f"{command[0]} did not start: {system.excerpt(log.read())}")

    def _spawn(self, command: list[str], announce: int, log: int) -> "subprocess.Popen[bytes]":
        server = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            cwd="/",
            env={"PATH": os.environ.get("PATH", os.defpath), "HOME": "/nonexistent", **self.variables},
            pass_fds=(announce, *self.descriptors),
            start_new_session=True,  # or Ctrl-C would look like a crash
            preexec_fn=system.killed_with_us(),
        )
        self._stack.callback(server.wait)
        self._stack.callback(server.kill)
        return server

    def crash(self) -> str | None:
        """What nxagent died of, now that the connection to it has broken."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            status = self._agent.wait(_DYING)
            return crash_name(status) or f"exit status {status}"
        return None

    def close(self) -> None:
        self._stack.close()


def _authority_entry(cookie: bytes) -> bytes:
    """As in .Xauthority, for any address and display."""
    fields = (b"", b"", b"MIT-MAGIC-COOKIE-1", cookie)
    return struct.pack(">H", _ANY_ADDRESS) + b"".join(struct.pack(">H", len(field)) + field for field in fields)
