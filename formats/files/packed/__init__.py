"""The msgpack form: a header, compressed chunks and payloads, and an end marker, each sealed with a checksum.

docs/trace-format.md specifies it.
"""

from .layout import MAGIC, SEAL_OPENING, begins
from .reader import read
from .writer import Writer

__all__ = ["MAGIC", "SEAL_OPENING", "Writer", "begins", "read"]
