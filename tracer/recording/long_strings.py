"""Old programs copy the extension string into a buffer that was large enough in their day."""

import time
from dataclasses import dataclass, field

_SMALLEST_BUFFER = 1024
_SOON_SECONDS, _SOON_CALLS = 3.0, 16


@dataclass
class StringRead:
    """A process's latest read of it."""

    size: int = 0
    calls_since: int = 0  # that the host was asked about
    when: float = field(default_factory=time.monotonic)

    def advice(self) -> str | None:
        """For a process that has just ended, in case it has crashed."""
        soon = time.monotonic() - self.when < _SOON_SECONDS and self.calls_since < _SOON_CALLS
        if self.size < _SMALLEST_BUFFER or not soon:
            return None
        return (
            f"the program crashed just after it read {self.size:,} bytes of GL_EXTENSIONS, which may have overflowed a "
            f"buffer; try --max-extension-bytes {_SMALLEST_BUFFER - 24}"
        )
