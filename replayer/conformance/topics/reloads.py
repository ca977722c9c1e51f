"""One table over time: a later load fully replaces an earlier one, and nothing else changes it."""

from ....formats import gl
from ....formats.gl import targets
from ..cases import (
    BASES,
    RGBA16,
    TABLE,
    Cases,
    Maker,
    altered,
    call,
    contents,
    named,
    parameters,
    query,
    read_back,
    shape,
    uniformly_scaled,
    with_byte_flipped,
)
from ..images import draw

_ENABLE = call("glEnable", TABLE)
_ONE_OF_EACH_KIND = (TABLE, gl.TEXTURE_COLOR_TABLE_SGI, gl.TEXTURE_2D, gl.SHARED_TEXTURE_PALETTE_EXT)


def cases(maker: Maker) -> Cases:
    for group in (_sizes_and_formats, _similar_loads, _parameters, _lookups, _reads):
        yield from group(maker)


def _sizes_and_formats(maker: Maker) -> Cases:
    chosen = [(target, 8, 8) for target in targets.TABLE_TARGETS]
    chosen += [(target, *widths) for target in _ONE_OF_EACH_KIND for widths in ((16, 8), (8, 16))]
    chosen += [(TABLE, *widths) for widths in ((256, 256), (256, 1), (1, 256), (0, 8))]
    for target, first, second in chosen:
        loads = [maker.plain(target, first), maker.plain(target, second)]
        read = [query(gl.COLOR_TABLE_WIDTH, target), *contents(target, max(first, second))]
        yield f"{named(target)} of {first}, then {second}", [*loads, *read]
    for base in BASES[:-1]:
        for first, second in ((base, gl.RGBA), (gl.RGBA, base)):
            loads = [maker.load(internal=first), maker.load(internal=second)]
            asking = [query(pname) for pname in (gl.COLOR_TABLE_FORMAT, *targets.TABLE_SIZES)]
            yield f"{named(first)}, then {named(second)}", [*loads, *asking, *contents(internal=second)]
    coarse, fine = maker.load(internal=gl.RGBA4), maker.load(internal=gl.RGBA8)
    yield "4 bits, then 8", [coarse, fine, *shape(), read_back()]
    yield "RGBA data, then RGB data", [maker.load(), maker.load((gl.RGB, gl.UNSIGNED_BYTE)), read_back()]
    yield (
        "a load, then a copy",
        [maker.load(internal=gl.RGB, width=16), *maker.painted_copy(), *shape(), read_back(width=16)],
    )
    yield "a copy, then a load", [*maker.painted_copy(), maker.load(), read_back()]
    yield "two copies from one place", [*maker.painted_copy(), *maker.painted_copy(), read_back()]
    yield (
        "a range of the earlier size",
        [maker.load(width=16), maker.load(), maker.sub_table(8, 4), read_back(width=16)],
    )
    yield "a load after an error", [maker.load(), maker.load(width=3), maker.load(), read_back()]
    yield "twenty loads", [each for _ in range(20) for each in (maker.load(), read_back())]
    proxy = gl.PROXY_COLOR_TABLE
    proxies = [maker.plain(proxy, 16), maker.plain(proxy, 1 << 20), maker.load(internal=gl.RGB, target=proxy)]
    yield "a proxy after one that failed", [*proxies, *shape(proxy)]


def _similar_loads(maker: Maker) -> Cases:
    """For a driver that skips a load which it takes for the last one."""
    for target, width in ((TABLE, 8), (TABLE, 256), (gl.TEXTURE_2D, 256), (gl.SHARED_TEXTURE_PALETTE_EXT, 256)):
        load, read = maker.plain(target, width), read_back(target=target, width=width)
        for label, place in (("first", 0), ("middle", 2 * width + 5), ("last", 4 * width - 1)):
            yield f"{named(target)} of {width} but for its {label} byte", [load, with_byte_flipped(load, place), read]
        part = maker.sub_table(2, 5, target=target)
        yield f"{named(target)} of {width} again after a sub-table", [load, part, load, read]
    load = maker.load()
    yield "the same bytes as BGRA", [load, altered(load, format=gl.BGRA), read_back()]
    yield "the same bytes in another format", [altered(load, internalformat=gl.RGB), load, read_back()]
    yield "the same bytes with a scale", [load, maker.scale(), load, read_back()]
    yield "back to an earlier load", [load, maker.load(), load, read_back()]
    part = maker.sub_table(0, 3)
    yield "the same sub-table elsewhere", [load, part, altered(part, start=4), read_back()]


def _parameters(maker: Maker) -> Cases:
    scaled = [maker.scale(), maker.bias(), maker.load()]
    yield "scale and bias outlast a load", [*scaled, *parameters(), maker.load(), read_back()]
    yield "a second scale and bias", [*scaled, maker.scale(), maker.bias(), *parameters(), maker.load(), read_back()]
    yield "scale and bias set back", [*scaled, *uniformly_scaled(1.0, 0.0), read_back(), maker.load(), read_back()]
    yield "bias before scale", [maker.bias(), maker.scale(), *parameters(), maker.load(), read_back()]
    for pname in (gl.UNPACK_SWAP_BYTES, gl.PACK_SWAP_BYTES):
        trip = [maker.load(RGBA16), read_back(RGBA16)]
        yield (
            f"{named(pname)} on and off",
            [call("glPixelStorei", pname, 1), *trip, *trip, call("glPixelStorei", pname, 0), *trip],
        )


def _lookups(maker: Maker) -> Cases:
    for target in targets.IMAGING_TABLES:
        on, off, pixels = call("glEnable", target), call("glDisable", target), draw(maker)
        yield f"{named(target)} on, off and on", [maker.plain(target), on, pixels, off, pixels, on, pixels]
        yield f"lookups after a load of {named(target)}", [on, maker.plain(target), pixels, maker.plain(target), pixels]
    changes = {
        "a larger load": [maker.load(width=32)],
        "a smaller load": [maker.load(width=4)],
        "another format": [maker.load(internal=gl.RGB)],
        "a sub-table": [maker.sub_table(2, 6)],
        "a copy": [maker.copy()],
        "a copy of a part": maker.painted_sub_copy(2, 6)[1:],
        "emptying": [maker.load(width=0)],
        "two enables and a disable": [_ENABLE, call("glDisable", TABLE)],
    }
    for label, change in changes.items():
        yield f"lookups after {label}", [maker.load(), _ENABLE, draw(maker), *change, draw(maker)]
    yield "a first load after lookups", [_ENABLE, draw(maker), maker.load(), draw(maker)]


def _reads(maker: Maker) -> Cases:
    for target in (TABLE, gl.TEXTURE_2D):
        read, coarse = read_back(target=target), read_back((gl.BGRA, gl.UNSIGNED_SHORT_4_4_4_4), target)
        yield f"reads leave {named(target)} alone", [maker.plain(target), read, coarse, *shape(target), read]
        for label, change in (("load", maker.plain(target)), ("sub-table", maker.sub_table(2, 5, target=target))):
            yield f"a {label} between reads of {named(target)}", [maker.plain(target), read, change, read]
    yield "lookups leave the table alone", [maker.load(), _ENABLE, draw(maker), call("glDisable", TABLE), read_back()]
