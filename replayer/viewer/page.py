"""Packs a followed trace into one page. All text from the trace is in the compressed data, and none in the markup."""

import hashlib
import json
import struct
import zlib
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import resources
from itertools import chain, pairwise
from string import Template
from typing import Any

import numpy as np
import pybase64
from numpy.typing import NDArray

from ...formats.describe import printable
from ...formats.landmarks import Caller
from ..compare.report import RECORDED, Report
from . import differences, settings
from .following import Followed
from .history import NOTHING

_STYLES = ("theme", "layout", "timeline", "lists", "cards")
# One module, in which a file uses only those before it.
_SCRIPTS = (
    *("dom", "unpacking", "tracks", "images", "trace", "time", "cursor", "scroller", "tip", "transport"),
    *("bands", "timeline", "zoom", "gallery", "tables", "textures", "screenshots", "settings", "search", "calls"),
    *("differences", "main"),
)
_QUICK_FROM = 16_000_000  # bytes, from which the best compression takes too long
_PIECE, _SAMPLE, _PIECES_AT_ONCE = 1 << 20, 1 << 10, 8
_ZLIB_HEADER, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"  # RFC 1950 and 1951


def render(
    followed: Followed, report: Report | None = None, against: str = "", start: int | None = None
) -> Iterator[bytes]:
    """The page in pieces, since it may be large.

    `against` says what the report compares the trace with. The page opens at the call `start`.
    """
    document, columns = _document(followed), _columns(followed)
    document |= {"texts": followed.history.texts(), "drivers": _drivers(followed, report), "startCall": start}
    if report:
        to_the_end = followed.calls.stop < followed.excerpt.calls.stop
        document["comparison"] = differences.document(report, against, followed.calls, to_the_end, followed.history)
    style = "\n".join(_asset(f"{name}.css") for name in _STYLES)
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    policy = f"default-src 'none'; base-uri 'none'; style-src '{_digest(style)}'; script-src '{_digest(script)}'"
    parts = (Template(part) for part in _asset("page.html").split("$data"))
    head, tail = (part.substitute(policy=policy, style=style, script=script).encode() for part in parts)
    return chain([head], _in_base64(_deflated(_packed(document, columns, followed.history.blobs()))), [tail])


def _document(followed: Followed) -> dict[str, Any]:
    excerpt = followed.excerpt
    about = {
        "name": printable(excerpt.trace.name),
        "contextBefore": followed.context_before,
        "whole": excerpt.whole,
        "firstCall": excerpt.calls.start,
        "firstFrame": excerpt.frames.start,
        "settingGroups": settings.GROUPS,
        "initialSettings": settings.initial_rows(),
    }
    return about | followed.lines.document() | followed.observer.document() | followed.screenshots.document()


def _drivers(followed: Followed, report: Report | None) -> list[str]:
    drivers = {"recorded on": followed.excerpt.trace.header.driver}
    if report and report.first_trace is not None:
        drivers["the second trace on"] = report.identity
    elif report and report.driver != RECORDED:
        drivers["replayed on"] = report.identity
    return [
        printable(f"{role} {driver}{' (tables emulated)' if driver.emulated else ''}")
        for role, driver in drivers.items()
        if driver
    ]


def _columns(followed: Followed) -> dict[str, NDArray[Any]]:
    excerpt, lines, calls = followed.excerpt, followed.lines.numbers, followed.calls
    frame_ends = [min(excerpt.marks.calls_in(frame).stop, calls.stop) for frame in excerpt.frames]
    columns = {"callLines": np.array(lines), "callers": _callers(followed, calls), "frameEnds": np.array(frame_ends)}
    return columns | followed.history.columns()


def _callers(followed: Followed, calls: range) -> NDArray[Any]:
    """The number of each one's text. Empty for a trace without callers."""
    if not followed.excerpt.marks.has_callers:
        return np.array([])
    callers = list(map(followed.excerpt.marks.caller_of, calls))
    texts: dict[Caller | None, int] = {
        caller: followed.history.text(printable(str(caller))) if caller else NOTHING
        for caller in dict.fromkeys(callers)
    }
    return np.array([texts[caller] for caller in callers])


def _packed(document: dict[str, Any], columns: dict[str, NDArray[Any]], blobs: list[bytes]) -> list[bytes]:
    """The document's length, the document, the columns as 32-bit integers, and the blobs. Each is aligned to 4."""
    columns = columns | {"blobSizes": np.array(list(map(len, blobs)))}
    text = json.dumps(document | {"columns": {name: len(columns[name]) for name in columns}}, separators=(",", ":"))
    parts = [struct.pack("<I", len(text)), text.encode(), *(each.astype("<i4").tobytes() for each in columns.values())]
    return [piece for part in (*parts, *blobs) for piece in (part, bytes(-len(part) % 4))]


def _deflated(parts: list[bytes]) -> Iterator[bytes]:
    """A zlib stream. It is made of pieces, so that all cores help and what would not shrink is only stored."""
    level = 1 if sum(map(len, parts)) > _QUICK_FROM else 6
    yield _ZLIB_HEADER
    with ThreadPoolExecutor() as pool:
        checksum, under_way = pool.submit(_checksum, parts), deque[Future[bytes]]()
        for piece in _in_pieces(parts):
            under_way.append(pool.submit(_blocks, piece, level))
            if len(under_way) > _PIECES_AT_ONCE:
                yield under_way.popleft().result()
        yield from (each.result() for each in under_way)
    yield _LAST_BLOCK + struct.pack(">I", checksum.result())


def _checksum(parts: list[bytes]) -> int:
    checksum = zlib.adler32(b"")
    for piece in _in_pieces(parts):
        checksum = zlib.adler32(piece, checksum)
    return checksum


def _in_pieces(parts: list[bytes]) -> Iterator[memoryview]:
    """The same bytes, about `_PIECE` at a time. Only small parts are copied."""
    sizes = np.array(list(map(len, parts)))
    is_large = sizes >= _PIECE // 8
    cuts = np.flatnonzero(np.diff(sizes.cumsum() // _PIECE, prepend=0) | is_large | np.roll(is_large, -1)) + 1
    for first, stop in pairwise([0, *cuts.tolist(), len(parts)]):
        joined = memoryview(b"".join(parts[first:stop]))
        yield from (joined[start : start + 2 * _PIECE] for start in range(0, len(joined), 2 * _PIECE))


def _in_base64(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Three bytes make four letters, so up to two wait for the next piece."""
    rest = b""
    for piece in pieces:
        data = memoryview(rest + piece)
        whole = len(data) - len(data) % 3
        rest = bytes(data[whole:])
        yield pybase64.b64encode(data[:whole])
    yield pybase64.b64encode(rest)


def _blocks(piece: memoryview, level: int) -> bytes:
    sample = b"".join(piece[start : start + _SAMPLE] for start in range(0, len(piece), len(piece) // 4 + 1))
    shrinks = len(piece) < _PIECE // 8 or len(zlib.compress(sample, 1)) < 0.9 * len(sample)
    compressor = zlib.compressobj(level if shrinks else 0, wbits=-zlib.MAX_WBITS)
    return compressor.compress(piece) + compressor.flush(zlib.Z_SYNC_FLUSH)


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + pybase64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
