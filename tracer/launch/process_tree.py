"""What a platform provides for running a command."""

import os
import subprocess
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

NATIVE = Path(os.environ.get("LUTRACE_INTERPOSERS") or Path(__file__).parents[1] / "native").absolute()


class ProcessTree(AbstractContextManager["ProcessTree"], ABC):
    """A command's process and all that descend from it."""

    @abstractmethod
    def start(
        self, command: Sequence[str], environment: dict[str, str], stdout: int | None
    ) -> "subprocess.Popen[bytes]":
        """With the interposer, if that is wanted."""

    @abstractmethod
    def wait(self, process: "subprocess.Popen[bytes]", interrupted: threading.Event) -> int:
        """Gives the status for us to exit with."""

    @abstractmethod
    def finish(self, status: int) -> None:
        """Ends the session, with what such a status says of a crash."""

    @abstractmethod
    def any_running(self) -> bool: ...

    @abstractmethod
    def any_with_gl_library(self) -> bool: ...
