"""Each pack and unpack mode."""

from ....formats import gl
from ....formats.gl.pixels import PACK_MODES, UNPACK_MODES, PixelStore
from ..cases import TABLE, WIDTH, Cases, Maker, call, named, read_back


def cases(maker: Maker) -> Cases:
    settings = [
        {"swap_bytes": 1},
        {"lsb_first": 1},
        {"skip_pixels": 3},
        {"skip_rows": 2},
        {"row_length": 11},
        {"alignment": 8},
    ]
    settings += [{"skip_rows": 1, "row_length": 11, "alignment": 8}, {"skip_images": 1, "image_height": 2}]
    for modes in settings:
        store = PixelStore(**modes)
        for layout in (
            (gl.RGB, gl.UNSIGNED_BYTE),
            (gl.RGBA, gl.UNSIGNED_SHORT),
            (gl.BGRA, gl.UNSIGNED_INT_8_8_8_8),
        ):
            for pnames in (UNPACK_MODES, PACK_MODES):
                chosen = {pnames[PixelStore._fields.index(mode)]: value for mode, value in modes.items()}
                setters = [call("glPixelStorei", *pair) for pair in chosen.items()]
                load = call("glColorTable", TABLE, gl.RGBA, WIDTH, *layout, maker.pixels(layout, store=store))
                calls = (
                    [load, read_back()] if pnames is UNPACK_MODES else [maker.load(), read_back(layout, store=store)]
                )
                yield named(*chosen, *layout), setters + calls
