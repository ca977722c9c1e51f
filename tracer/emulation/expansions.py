"""Indexed images expanded to RGBA, with the most recent kept: programs switch between a few palettes."""

from collections import OrderedDict

import numpy as np

from ...formats.limits import MIB
from ...replayer.reference.pixels.image import Image, Indices, Lazy, Octets

CACHE_BYTES = 64 * MIB  # for each share group, counting the indices that an entry keeps alive


class Expansions:
    def __init__(self, capacity: int = CACHE_BYTES) -> None:
        self.size = 0
        self._capacity = capacity
        self._cache: OrderedDict[tuple[Lazy[Indices], bytes], Octets] = OrderedDict()

    def expand(self, indices: Lazy[Indices], bits: int, palette: Octets) -> Image:
        key = indices, palette.tobytes()
        if key in self._cache:
            self._cache.move_to_end(key)
            return Image(None, self._cache[key])
        texels = Image(None, palette).selected(indices(), judging=False, bits=bits).rgba8()
        self._cache[key] = texels
        self.size += _weight(key[1], texels)
        while self.size > self._capacity:
            (_, entries), dropped = self._cache.popitem(last=False)
            self.size -= _weight(entries, dropped)
        return Image(None, texels)


def _weight(entries: bytes, texels: Octets) -> int:
    return len(entries) + texels.nbytes + texels.size // 4 * np.dtype(np.int64).itemsize
