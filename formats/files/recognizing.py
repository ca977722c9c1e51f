"""Whether a file holds a trace, even one that is too damaged to read."""

import codecs
import json
import re
import warnings
from pathlib import Path

from ..errors import TraceError
from . import apitrace, packed, text
from .access import SUFFIXES, read
from .apitrace.compression import START_BYTES
from .output import PathLike

_RECORD = re.compile(r'^[ \t]*\{\s*"(lutrace|context|call)"\s*:', re.MULTILINE)


def holds_capture(path: PathLike) -> bool:
    """Whether it is apitrace's. The reader goes by two letters or the suffix, which a text may have too."""
    start = _start(path) or b""
    return bool(start) and apitrace.begins(start, Path(path)) and not _is_utf8_text(start)


def holds_trace(path: PathLike) -> bool:
    """In either form, or as an apitrace capture."""
    start = _start(path)
    if start is None:  # the name is all that there is to go by
        return Path(path).suffix in SUFFIXES
    if not start:
        return False
    if packed.MAGIC in start[:12] or packed.SEAL_OPENING in start or holds_capture(path):
        return True
    sample = start.decode(text.encoding_of(start[:4]), "replace")
    if sample.startswith("<") or _is_json_report(path, sample):
        return False
    return bool(_RECORD.search(sample)) or _has_header(path, start)


def _start(path: PathLike) -> bytes | None:
    """Empty for anything but a file, since to read a pipe would drain it. None if it cannot be read."""
    try:
        if not Path(path).is_file():
            return b""
        with Path(path).open("rb") as file:
            return file.read(START_BYTES)
    except OSError:
        return None


def _is_utf8_text(start: bytes) -> bool:
    try:
        return "\0" not in codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeError:
        return False


def _is_json_report(path: PathLike, sample: str) -> bool:
    """A report begins with the same key as a trace, but is a single object."""
    if '"results"' not in sample and '"differences"' not in sample:
        return False
    try:
        document = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError):
        return False
    return isinstance(document, dict) and "results" in document


def _has_header(path: PathLike, start: bytes) -> bool:
    if apitrace.begins(start, Path(path)):  # whose reader gives a header without looking
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            read(path)
    except TraceError:
        return False
    return True
