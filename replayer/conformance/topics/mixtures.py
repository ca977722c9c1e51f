"""One change and one look, in which many things vary at once. A driver's fast paths are for such combinations.

Like generated sequences, they keep clear of the known faults of Mesa and SGI.
"""

from collections.abc import Hashable
from itertools import combinations
from typing import Any, NamedTuple

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import KNOWN_FORMATS
from ....formats.trace import Call, Offset, Room
from .. import cases as parts
from ..cases import BASES, GRAY_BASES, RGBA8, RGBA16, SHARED_PALETTE, Cases, Maker, call, named
from ..images import draw, indexed_image, texels

Layout = tuple[int, int]

_COUNT = 160
_CANDIDATES = 12  # for each case, of which it takes the one with the most new pairs
_BGRA8, _RGB8 = (gl.BGRA, gl.UNSIGNED_BYTE), (gl.RGB, gl.UNSIGNED_BYTE)
_PACKED = (gl.BGRA, gl.UNSIGNED_INT_8_8_8_8_REV), (gl.RGB, gl.UNSIGNED_SHORT_5_6_5)


class Mixture(NamedTuple):
    target: int
    internal: int
    width: int
    sub_table: bool
    source: str
    layout: Layout | None  # None for the bytes of the table's own base format
    parameters: tuple[int, ...]
    list_mode: int | None
    unit: int
    enabled: bool
    transfer: int | None
    look: Layout | None  # None for all that the table holds, as bytes
    into_buffer: bool


# A value that stands twice is the likelier.
_CHOICES = {
    "target": targets.TABLE_TARGETS,
    "internal": (*BASES, gl.RGB8, gl.RGBA8, gl.RGBA16),
    "width": (1, 2, 16, 64, 256, 256),
    "sub_table": (False, True),
    "source": ("memory", "memory", "buffer", "copy"),
    "layout": (None, None, None, RGBA8, _BGRA8, _RGB8, RGBA16, *_PACKED),
    "parameters": ((), (gl.COLOR_TABLE_SCALE,), (gl.COLOR_TABLE_BIAS,), parts.SCALE_AND_BIAS),
    "list_mode": (None, None, gl.COMPILE, gl.COMPILE_AND_EXECUTE),
    "unit": (0, 0, 1, 3),
    "enabled": (False, True),
    "transfer": (None, None, gl.RED_SCALE, targets.POST_CONVOLUTION_SCALES[0], targets.POST_MATRIX_SCALES[0]),
    "look": (None, None, _BGRA8, _RGB8, RGBA16, parts.FLOATS, *_PACKED),
    "into_buffer": (False, False, True),
}


def cases(maker: Maker) -> Cases:
    for number, mixture in enumerate(mixtures(maker), 1):
        yield f"{number}, {named(mixture.target, mixture.internal)} of {mixture.width}", _calls(maker, mixture)


def mixtures(maker: Maker) -> list[Mixture]:
    """Between them they have nearly every pair of values that can go together."""
    found: list[Mixture] = []
    seen: set[Hashable] = set()
    for _ in range(_COUNT):
        candidates = (_any_mixture(maker) for _ in range(_CANDIDATES))
        found.append(max(candidates, key=lambda mixture: len(pairs_in(mixture) - seen)))
        seen |= pairs_in(found[-1])
    return found


def pairs_in(mixture: Mixture) -> set[Hashable]:
    return set(combinations(enumerate(mixture), 2))


def _any_mixture(maker: Maker) -> Mixture:
    values: dict[str, Any] = {name: maker.random.choice(choices) for name, choices in _CHOICES.items()}
    mixture = Mixture(**values)
    if mixture.target in targets.PALETTE_TARGETS:  # which has no scale, and takes no copies
        mixture = mixture._replace(parameters=(), source=mixture.source.replace("copy", "buffer"))
    if mixture.source == "copy":  # SGI's copies ignore the bias
        scale = tuple(pname for pname in mixture.parameters if pname == gl.COLOR_TABLE_SCALE)
        mixture = mixture._replace(layout=RGBA8, parameters=scale)
    if mixture.source != "memory":  # Mesa compiles neither a buffer's pixels nor a whole copy
        mixture = mixture._replace(list_mode=None)
    if KNOWN_FORMATS[mixture.internal].base in GRAY_BASES:  # Mesa spreads them over the channels
        mixture = mixture._replace(look=None)
    return mixture


def _calls(maker: Maker, mixture: Mixture) -> list[Call]:
    target = mixture.target
    *painting, change = _change(maker, mixture)
    calls = [*painting, *([parts.unit(mixture.unit)] if mixture.unit else [])]
    if mixture.sub_table:
        calls.append(maker.load(RGBA8, mixture.internal, target, mixture.width))
    calls += (
        maker.scale(target) if each == gl.COLOR_TABLE_SCALE else maker.bias(target) for each in mixture.parameters
    )
    if mixture.enabled and target in targets.SWITCHES:
        calls.append(call("glEnable", target))
    use = [call("glIsEnabled", target)] if target in targets.SWITCHES else []
    use += _use(maker, mixture)
    transfer = [call("glPixelTransferf", mixture.transfer, 0.5)] if mixture.transfer else []
    if target in targets.PALETTE_TARGETS:  # Mesa skips pixel transfer when it loads one
        return [*calls, *_delivered(maker, change, mixture), *use, *transfer, *_look(mixture)]
    return [*calls, *transfer, *_delivered(maker, change, mixture), *_look(mixture), *use]


def _change(maker: Maker, mixture: Mixture) -> list[Call]:
    """The last call makes it. For a copy, another paints the frame buffer first."""
    target, width = mixture.target, mixture.width
    start = maker.random.randint(min(1, width - 1), width // 2)
    count = maker.random.randint(1, width - start)
    if mixture.source == "copy" and mixture.sub_table:
        return maker.painted_sub_copy(start, count, target)
    if mixture.source == "copy":
        return maker.painted_copy(target, width, mixture.internal)
    base = KNOWN_FORMATS[mixture.internal].base
    layout = mixture.layout or (gl.LUMINANCE if base == gl.INTENSITY else base, gl.UNSIGNED_BYTE)
    if mixture.sub_table:
        return [maker.sub_table(start, count, layout, target)]
    return [maker.load(layout, mixture.internal, target, width)]


def _delivered(maker: Maker, change: Call, mixture: Mixture) -> list[Call]:
    if mixture.source == "buffer":
        return parts.from_buffer(change, maker.random.randbytes(maker.random.choice((0, 8))))
    if mixture.list_mode == gl.COMPILE:
        return [*parts.compiled(change), call("glCallList", 1)]
    return parts.compiled(change, mode=mixture.list_mode) if mixture.list_mode else [change]


def _look(mixture: Mixture) -> list[Call]:
    reads = parts.contents(mixture.target, mixture.width, mixture.internal)
    if mixture.look:
        reads = [parts.read_back(mixture.look, mixture.target, width=mixture.width)]
    return [each for read in reads for each in _into_buffer(read)] if mixture.into_buffer else reads


def _into_buffer(read: Call) -> list[Call]:
    pack, size = gl.PIXEL_PACK_BUFFER, read.named["room"].size
    return [
        *parts.filled_buffer(pack, bytes(size)),
        parts.altered(read, room=Offset(0)),
        call("glGetBufferSubData", pack, 0, size, Room(size)),
        call("glBindBuffer", pack, 0),
    ]


def _use(maker: Maker, mixture: Mixture) -> list[Call]:
    """Pixels or texels that pass through the table."""
    target, base = mixture.target, KNOWN_FORMATS[mixture.internal].base
    if not mixture.enabled or target == parts.TEXTURE_TABLE:
        return []
    if target in targets.IMAGING_TABLES:
        return [] if mixture.transfer and base in GRAY_BASES else [draw(maker, base)]  # which needs gray pixels
    texture = gl.TEXTURE_2D if target == SHARED_PALETTE else target
    return [] if base in GRAY_BASES else [indexed_image(maker, texture), texels(texture)]
