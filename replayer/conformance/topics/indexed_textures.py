"""Indexed images of each kind, and which palette they are seen through as things change."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Room
from ..cases import FLOATS, SHARED_PALETTE, Cases, Maker, call, contents, named
from ..images import indexed_image, texels

_TEXTURE = gl.TEXTURE_2D
_INDICES = gl.COLOR_INDEX, gl.UNSIGNED_BYTE
_SHARING, _NOT_SHARING = call("glEnable", SHARED_PALETTE), call("glDisable", SHARED_PALETTE)


def cases(maker: Maker) -> Cases:
    for group in (_images, _changes):
        yield from group(maker)


def _images(maker: Maker) -> Cases:
    for target in targets.PALETTED_TEXTURES:
        image, both = indexed_image(maker, target), [maker.plain(target), maker.plain(SHARED_PALETTE)]
        yield named(target), [*both, image, texels(target)]
        yield f"{named(target)} through the shared palette", [*both, _SHARING, image, texels(target)]
    textured = [maker.plain(_TEXTURE), indexed_image(maker)]
    for base in (gl.ALPHA, gl.LUMINANCE, gl.LUMINANCE_ALPHA, gl.INTENSITY):
        # One channel at a time, since Mesa spreads luminance over the others.
        reads = [texels(layout=(each.named["format"], gl.UNSIGNED_BYTE)) for each in contents(internal=base)]
        yield f"a palette of {named(base)}", [*textured, maker.load(internal=base, target=_TEXTURE), *reads]
    for layout in (_INDICES, (gl.RGB, gl.UNSIGNED_BYTE), (gl.BGRA, gl.UNSIGNED_BYTE), FLOATS):
        yield f"as {named(*layout)}", [*textured, texels(layout=layout)]
    yield (
        "a second level",
        [*textured, indexed_image(maker, size=[8, 8]), indexed_image(maker, level=1), texels(level=1)],
    )
    part = call("glTexSubImage2D", _TEXTURE, 0, 0, 1, 4, 2, *_INDICES, maker.random.randbytes(8))
    yield "a sub-image", [*textured, part, texels()]
    yield (
        "the index size",
        [*textured, call("glGetTexLevelParameteriv", _TEXTURE, 0, gl.TEXTURE_INDEX_SIZE_EXT, Room(1))],
    )
    yield "an index offset", [call("glPixelTransferi", gl.INDEX_OFFSET, 3), *textured, texels()]


def _changes(maker: Maker) -> Cases:
    for palette, start in ((_TEXTURE, []), (SHARED_PALETTE, [_SHARING])):
        seen = [*start, maker.plain(palette, 16), indexed_image(maker, internal=gl.COLOR_INDEX4_EXT), texels()]
        changes = {
            "a new palette": maker.plain(palette, 16),
            "a smaller palette": maker.plain(palette, 8),
            "a larger palette": maker.plain(palette, 256),
            "a palette without alpha": maker.load(internal=gl.RGB8, target=palette, width=16),
            "a sub-table": maker.sub_table(5, 11, target=palette),
            "a new image": indexed_image(maker),
        }
        for label, change in changes.items():
            yield f"{label} in {named(palette)}", [*seen, change, texels(), *contents(palette, 256)]
        rgb = maker.load(internal=gl.RGB8, target=palette, width=16)
        yield f"a sub-table without alpha in {named(palette)}", [*seen, rgb, changes["a sub-table"], texels()]
    yield "the image before its palette", [indexed_image(maker), maker.plain(_TEXTURE), texels()]
    both = [maker.plain(_TEXTURE), maker.plain(SHARED_PALETTE), indexed_image(maker)]
    yield "sharing on, off and on", [*both, _SHARING, texels(), _NOT_SHARING, texels(), _SHARING, texels()]
    loads = [maker.plain(_TEXTURE), texels(), *contents(_TEXTURE), *contents(SHARED_PALETTE)]
    yield "a texture's palette while sharing", [*both, _SHARING, *loads, _NOT_SHARING, texels()]
    yield "the shared palette while not sharing", [*both, texels(), maker.plain(SHARED_PALETTE), texels()]
