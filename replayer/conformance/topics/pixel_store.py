"""Each pack and unpack mode."""

from ....formats import gl
from ....formats.gl.pixels import PACK_MODES, UNPACK_MODES, PixelStore
from ..cases import RGBA16, TABLE, WIDTH, Cases, Maker, call, named, read_back

_MODES = (
    {"swap_bytes": 1},
    {"lsb_first": 1},
    {"skip_pixels": 3},
    {"skip_rows": 2},
    {"row_length": 11},
    {"alignment": 8},
    {"skip_rows": 1, "row_length": 11, "alignment": 8},
    {"skip_images": 1, "image_height": 2},
)


def cases(maker: Maker) -> Cases:
    for modes in _MODES:
        store = PixelStore(**modes)
        for layout in ((gl.RGB, gl.UNSIGNED_BYTE), RGBA16, (gl.BGRA, gl.UNSIGNED_INT_8_8_8_8)):
            for pnames in (UNPACK_MODES, PACK_MODES):
                chosen = {pnames[PixelStore._fields.index(mode)]: value for mode, value in modes.items()}
                setters = [call("glPixelStorei", *pair) for pair in chosen.items()]
                load = call("glColorTable", TABLE, gl.RGBA, WIDTH, *layout, maker.pixels(layout, store=store))
                if pnames is UNPACK_MODES:
                    yield named(*chosen, *layout), [*setters, load, read_back()]
                else:
                    yield named(*chosen, *layout), [*setters, maker.load(), read_back(layout, store=store)]
