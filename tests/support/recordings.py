"""What a run of `lutrace record` has left."""

from dataclasses import dataclass
from pathlib import Path

import lutrace

_SIGNS_OF_A_BUG = ("Traceback", "internal error", "Sanitizer", "runtime error")


@dataclass
class Recording:
    status: int
    out: str
    err: str
    path: Path

    @staticmethod
    def of(done, path):
        assert not any(sign in done.stderr for sign in _SIGNS_OF_A_BUG), done.stderr
        return Recording(done.returncode, done.stdout.replace("\r", ""), done.stderr, path)

    @property
    def calls(self):
        return list(lutrace.read(self.path).calls())

    @property
    def loaded(self):
        """The first byte of each table that was loaded."""
        return [bytes(call.args[-1])[0] for call in self.named("glColorTable")]

    def named(self, name):
        return [call for call in self.calls if call.name == name]
