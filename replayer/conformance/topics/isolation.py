"""A change to one table, proxy, parameter or enable leaves all the others alone."""

from itertools import product

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Call, Room
from ..cases import PROXY_OF, RGBA16, SHARED_PALETTE, Cases, Maker, call, named, parameters, read_back, shape
from ..images import draw

_SWITCHES = (*targets.SCALED_TABLES, SHARED_PALETTE)
_ENABLES = [call("glIsEnabled", cap) for cap in _SWITCHES]


def cases(maker: Maker) -> Cases:
    for group in (_tables, _copies, _parameters, _enables):
        yield from group(maker)


def _reads(tables: tuple[int, ...], width: int = 8) -> list[Call]:
    return [read_back(target=target, width=width) for target in tables]


def _tables(maker: Maker) -> Cases:
    # In both orders, so that each table is once changed after each other.
    for order, tables in (("in order", targets.TABLE_TARGETS), ("in reverse", targets.TABLE_TARGETS[::-1])):
        loads = [maker.plain(target) for target in tables]
        yield f"loads {order}", [*loads, *_reads(tables)]
        yield f"sub-tables {order}", [*loads, *(maker.sub_table(2, 5, target=each) for each in tables), *_reads(tables)]
    both = (*targets.TABLE_TARGETS, *PROXY_OF.values())
    shapes = product((gl.RGBA8, gl.RGB8, gl.RGBA16, gl.RGB16, gl.RGBA12), (4, 8, 16, 32))
    unlike = [
        maker.load(internal=internal, target=target, width=width)
        for target, (internal, width) in zip(both, shapes, strict=False)
    ]
    asking = [each for target in both for each in shape(target)]
    yield "widths and formats in order", [*unlike, *asking]
    yield "widths and formats in reverse", [*reversed(unlike), *asking]
    tables = targets.TABLE_TARGETS
    loads = [maker.plain(target) for target in tables]
    for label, width in (("that fit", 16), ("that fail", 1 << 20)):
        yield (
            f"proxies {label}",
            [*loads, *(maker.plain(proxy, width) for proxy in PROXY_OF.values()), *_reads(tables, 16)],
        )


def _copies(maker: Maker) -> Cases:
    tables = targets.SCALED_TABLES
    loads = [maker.plain(target) for target in tables]
    for target in tables:
        yield f"a copy into {named(target)}", [*loads, *maker.painted_copy(target), *_reads(tables)]
        yield f"a copy into part of {named(target)}", [*loads, *maker.painted_sub_copy(1, 6, target), *_reads(tables)]
        yield f"emptying {named(target)}", [*loads, maker.plain(target, 0), *_reads(tables)]


def _parameters(maker: Maker) -> Cases:
    tables = (*targets.SCALED_TABLES, gl.TEXTURE_2D, SHARED_PALETTE)
    asking = [each for target in targets.SCALED_TABLES for each in parameters(target)]
    for target in targets.SCALED_TABLES:
        setters, loads = [maker.scale(target), maker.bias(target)], [maker.plain(each) for each in tables]
        yield f"scale and bias of {named(target)}", [*setters, *asking, *loads, *_reads(tables)]
    setters = [each for target in targets.SCALED_TABLES for each in (maker.scale(target), maker.bias(target))]
    yield "loads keep scale and bias", [*setters, *_changes(maker), *asking]
    modes = {gl.UNPACK_SWAP_BYTES: 1, gl.UNPACK_ALIGNMENT: 2, gl.UNPACK_ROW_LENGTH: 9, gl.PACK_ALIGNMENT: 8}
    setters = [*(call("glPixelStorei", *pair) for pair in modes.items()), call("glPixelTransferf", gl.RED_SCALE, 0.5)]
    asking = [call("glGetFloatv", pname, Room(1)) for pname in (*modes, gl.RED_SCALE)]
    yield (
        "table calls keep the pixel modes",
        [*setters, *_changes(maker), read_back(), *asking, maker.load(RGBA16), read_back()],
    )


def _changes(maker: Maker) -> list[Call]:
    """Every kind of change to a table's entries."""
    changes = [maker.plain(target) for target in (*_SWITCHES, gl.PROXY_COLOR_TABLE)]
    changes += [maker.sub_table(2, 5, target=target) for target in _SWITCHES]
    return [*changes, maker.copy(), *maker.painted_sub_copy(1, 6)[1:], maker.load(width=3)]


def _enables(maker: Maker) -> Cases:
    all_on = [call("glEnable", cap) for cap in _SWITCHES]
    all_off = [call("glDisable", cap) for cap in _SWITCHES]
    for cap in _SWITCHES:
        yield f"enabling {named(cap)}", [call("glEnable", cap), *_ENABLES]
        yield f"disabling {named(cap)}", [*all_on, call("glDisable", cap), *_ENABLES]
    loads = [maker.plain(target) for target in _SWITCHES]
    for cap in targets.IMAGING_TABLES:
        yield f"lookups in {named(cap)} alone", [*loads[:3], call("glEnable", cap), draw(maker)]
        yield f"lookups in all but {named(cap)}", [*loads[:3], *all_on[:3], call("glDisable", cap), draw(maker)]
    yield "loads enable nothing", [*_changes(maker), maker.scale(), *_ENABLES, draw(maker)]
    yield "loads disable nothing", [*all_on, *_changes(maker), maker.scale(), read_back(), *_ENABLES]
    yield "enables keep the tables", [*loads, maker.scale(), *all_on, *all_off, *_reads(_SWITCHES), *parameters()]
