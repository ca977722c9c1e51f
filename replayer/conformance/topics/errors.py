"""Calls that must fail and leave the table as it was."""

from ....formats import gl
from ....formats.trace import Call
from ..cases import TABLE, Cases, Maker, call, named, query, read_back


def cases(maker: Maker) -> Cases:
    wrong: dict[str, Call] = {}
    bad_layouts = [(gl.INTENSITY, gl.UNSIGNED_BYTE), (gl.COLOR_INDEX, gl.UNSIGNED_BYTE), (gl.RGBA, gl.BITMAP)]
    for layout in (*bad_layouts, (gl.RGBA, gl.UNSIGNED_SHORT_5_6_5), (gl.RGB, gl.UNSIGNED_SHORT_4_4_4_4)):
        wrong |= {
            f"{each.name} {named(*layout)}": each
            for each in (maker.load(layout), maker.sub_table(0, 2, layout), read_back(layout))
        }
    for each in (
        maker.load(target=gl.FOG),
        maker.sub_table(0, 2, target=gl.FOG),
        maker.copy(target=gl.FOG),
        read_back(target=gl.FOG),
    ):
        wrong[f"{each.name} target"] = each
    for width in (-1, 3):
        wrong |= {f"{each.name} width {width}": each for each in (maker.load(width=width), maker.copy(width=width))}
    wrong |= {f"{each.name} internal format": each for each in (maker.load(internal=gl.BGRA), maker.copy(gl.BGRA))}
    wrong |= {
        f"{each.name} proxy": each
        for each in (maker.copy(target=gl.PROXY_COLOR_TABLE), read_back(target=gl.PROXY_COLOR_TABLE))
    }
    wrong["too large"] = call("glColorTable", TABLE, gl.RGBA, 1 << 17, gl.RED, gl.UNSIGNED_BYTE, bytes(1 << 17))
    wrong["parameter name"] = call("glColorTableParameterfv", TABLE, gl.COLOR_TABLE_WIDTH, (1.0,) * 4)
    wrong["query name"] = query(gl.FOG)
    for label, each in wrong.items():
        yield label, [maker.load(), each, call("glGetError"), query(gl.COLOR_TABLE_WIDTH), read_back()]
    for each in (maker.load(), maker.sub_table(0, 2), maker.copy(), read_back()):
        yield (
            f"{each.name} after glBegin",
            [maker.load(), call("glBegin", gl.POINTS), each, call("glEnd"), read_back()],
        )
