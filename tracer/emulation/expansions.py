"""Indexed images expanded to RGBA, with the most recent kept: programs switch between a few palettes."""

from collections import OrderedDict
from collections.abc import Iterator

import numpy as np

from ...formats.gl.pixels import Shape, is_large, slabs_of
from ...formats.limits import MIB
from ...replayer.reference.pixels.image import Image, Indices, Lazy, Octets, box_at

CACHE_BYTES = 64 * MIB  # for each share group, counting the indices that an entry keeps alive


class Expansions:
    def __init__(self, capacity: int = CACHE_BYTES) -> None:
        self.size = 0
        self._capacity = capacity
        self._cache: OrderedDict[tuple[Lazy[Indices], bytes], Octets] = OrderedDict()

    def slabs(self, indices: Lazy[Indices], shape: Shape, bits: int, palette: Octets) -> Iterator[tuple[Shape, Image]]:
        """Each with its corner. Those of a large image are not kept."""
        if not is_large(shape):
            return iter([((0, 0, 0), self.expand(indices, bits, palette))])
        parts = ((corner, indices()[box_at(corner, size)]) for corner, size in slabs_of(shape))
        return ((corner, Image(None, palette).selected(part, judging=False, bits=bits)) for corner, part in parts)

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
