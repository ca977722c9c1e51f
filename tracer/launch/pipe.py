"""Where the interposer announces itself on Windows. The other end is native/windows/host.c."""

import contextlib
import secrets
import threading
from multiprocessing import connection
from typing import Any

from ..recording.session import Session
from ..wire.windows_memory import WindowsChannel

_PATIENCE = 5.0  # seconds, for a process to say who it is
_OTHER_RIGHTS = (
    "a program uses OpenGL without lutrace: it runs as another user or at another privilege level; "
    "run both as the same user, and both or neither as an administrator"
)


class Pipe:
    """An interposer sends the secret, and gets the proof and the name of its shared memory."""

    def __init__(self, session: Session) -> None:
        self._session = session
        secret, proof, name = (secrets.token_hex(16) for _ in range(3))
        self._secret, self._proof = secret.encode(), proof.encode()
        self.ticket = f"{secret}:{proof}:{name}:{session.options.wishes.emulate != 'off':d}"
        self.used = threading.Event()
        self._listener = connection.Listener(rf"\\.\pipe\lutrace-{name}", "AF_PIPE")
        self._closing = False
        self._thread = threading.Thread(target=self._accept_all, daemon=True)

    def __enter__(self) -> "Pipe":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        with contextlib.suppress(OSError), connection.Client(self._listener.address):  # which ends the wait for one
            self._thread.join()
        self._listener.close()

    def _accept_all(self) -> None:
        while not self._closing:
            with contextlib.suppress(OSError, EOFError):
                pipe = self._listener.accept()
                if not self._closing:
                    self._greet(pipe)
                del pipe  # it stays open only if a channel has it

    def _greet(self, pipe: Any) -> None:
        secret = b""
        with contextlib.suppress(OSError, EOFError):
            if pipe.poll(_PATIENCE):
                secret = pipe.recv_bytes(len(self._secret))
        if not secret:  # as from an interposer that cannot or must not be served
            self._session.note_unreached(_OTHER_RIGHTS)
            self.used.set()
            return
        if not secrets.compare_digest(secret, self._secret):
            return
        try:
            channel = WindowsChannel(pipe)
        except OSError as error:
            self._session.note_unreached(f"a process goes on without lutrace: {error}")
            return
        self._session.serve(channel)
        self.used.set()
        pipe.send_bytes(self._proof + channel.token.encode())
