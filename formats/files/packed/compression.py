"""Decides how much work goes into compressing."""

from time import monotonic

import zstandard

_SAMPLE_BYTES = 1024
_WORTHWHILE = 0.6  # of its size; zstd is slowest on what it shrinks by less
_SHARE_OF_TIME, _MOST_SAVED = 0.05, 0.02  # of a live trace; the latter in seconds


class Compression:
    """A live trace is written beside its program, which would wait for us or share a core with us.

    So whatever would take more than a share of the time gets zstd's quick mode, which only finds long repeats.
    """

    def __init__(self, is_live: bool) -> None:
        self._usual, self._quick = zstandard.ZstdCompressor(level=1), zstandard.ZstdCompressor(level=-50)
        self._is_live = is_live
        self._paid_at = 0.0  # when the work so far will be within its share

    def frame(self, data: bytes | memoryview) -> bytes:
        return self._frame(data, self._compressor())

    def frame_if_worth_it(self, payload: bytes) -> bytes | None:
        """Of a large one. Video gains little."""
        quarter, compressor = len(payload) // 4, self._compressor()
        sample = b"".join(payload[at : at + _SAMPLE_BYTES] for at in range(quarter // 2, len(payload), quarter))
        is_worth_it = len(compressor.compress(sample)) < _WORTHWHILE * len(sample)
        return self._frame(payload, compressor) if is_worth_it else None

    def _compressor(self) -> zstandard.ZstdCompressor:
        return self._quick if monotonic() < self._paid_at else self._usual

    def _frame(self, data: bytes | memoryview, compressor: zstandard.ZstdCompressor) -> bytes:
        start = monotonic()
        frame = compressor.compress(data)
        if self._is_live and compressor is self._usual:
            earliest = start - _MOST_SAVED / _SHARE_OF_TIME
            self._paid_at = max(self._paid_at, earliest) + (monotonic() - start) / _SHARE_OF_TIME
        return frame
