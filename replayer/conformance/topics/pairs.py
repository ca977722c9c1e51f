"""Two things at once, where a driver has code for the pair: a name and a target, or a type and a byte order."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import PixelStore
from ..cases import COLOR_LAYOUTS, RGBA16, TABLE, WIDTH, Cases, Maker, call, named, query, read_back, renamed

_SWAPPED = PixelStore(swap_bytes=1)


def cases(maker: Maker) -> Cases:
    yield from _names_and_targets(maker)
    for layout in {type: (format, type) for format, type in COLOR_LAYOUTS if format in (gl.RGB, gl.RGBA)}.values():
        load = call("glColorTable", TABLE, gl.RGBA, WIDTH, *layout, maker.pixels(layout, store=_SWAPPED))
        for mode, calls in (
            (gl.UNPACK_SWAP_BYTES, [load, read_back(RGBA16)]),
            (gl.PACK_SWAP_BYTES, [maker.load(), read_back(layout)]),
        ):
            yield named(mode, *layout), [call("glPixelStorei", mode, 1), *calls]
        for target in (TABLE, gl.TEXTURE_2D):
            patch = maker.sub_table(1, 6, layout, target)
            yield f"a sub-table of {named(target, *layout)}", [maker.plain(target), patch, read_back(target=target)]


def _names_and_targets(maker: Maker) -> Cases:
    """Each name is followed by a look through the usual ones, and the other way round."""
    for target in targets.TABLE_TARGETS:
        read, width = read_back(target=target), query(gl.COLOR_TABLE_WIDTH, target)
        for suffix in ("EXT", "SGI") if target in targets.SCALED_TABLES else ("",):
            load = renamed(maker.plain(target), suffix)
            patch = renamed(maker.sub_table(1, 5, target=target), suffix.replace("SGI", ""))
            yield f"loads of {named(target)} by {suffix or 'core'} names", [load, read, patch, read]
            looks = renamed(read, suffix), renamed(width, suffix)
            yield f"looks at {named(target)} by {suffix or 'core'} names", [maker.plain(target), *looks]
        if target in targets.SCALED_TABLES:
            painting, copy = maker.painted_copy(target)
            scaling = renamed(maker.scale(target), "SGI")
            yield f"a scaled copy into {named(target)} by SGI names", [painting, scaling, renamed(copy, "SGI"), read]
