"""The compressions that `apitrace repack` offers besides Snappy. apitrace does not say when these are cut short."""

import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import brotli
import zstandard

SNAPPY = b"at"
START_BYTES = 1 << 18  # more than a block of any of them
_VERSIONS = range(1, 9)  # of apitrace's format, which are its first byte. It is at 6 so far.
_PIECE = 1 << 16
_ERRORS = (EOFError, gzip.BadGzipFile, zlib.error, zstandard.ZstdError, brotli.error)


def holds_capture(start: bytes) -> bool:
    try:
        return start.startswith(SNAPPY) or next(_pieces(io.BytesIO(start)), b"\0")[0] in _VERSIONS
    except _ERRORS:
        return False


def is_cut(path: Path) -> bool:
    with path.open("rb") as file:
        if file.read(len(SNAPPY)) == SNAPPY:
            return False
        file.seek(0)
        try:
            for _ in _pieces(file):
                pass
        except _ERRORS:
            return True
    return False


def _pieces(file: BinaryIO) -> Iterator[bytes]:
    """Brotli has no signature, so it is what remains."""
    signature = file.read(4)
    file.seek(0)
    if signature.startswith(b"\x1f\x8b"):
        with gzip.open(file) as unzipped:
            yield from iter(lambda: unzipped.read1(_PIECE), b"")
    elif signature == zstandard.FRAME_HEADER:
        stream = zstandard.ZstdDecompressor().stream_reader(file, read_across_frames=True, closefd=False)
        yield from iter(lambda: stream.read1(_PIECE), b"")
    else:
        yield from _brotli_pieces(file)


def _brotli_pieces(file: BinaryIO) -> Iterator[bytes]:
    decompressor = brotli.Decompressor()
    while not decompressor.is_finished():
        data = file.read(_PIECE) if decompressor.can_accept_more_data() else b""
        if piece := decompressor.process(data, output_buffer_limit=_PIECE):
            yield piece
        elif not data and not decompressor.is_finished():
            raise EOFError
