"""Tables in display lists and on the attribute stack."""

from ....formats import gl
from ..cases import TABLE, Cases, Maker, call, compiled, query, read_back


def cases(maker: Maker) -> Cases:
    calling, proxy = call("glCallList", 1), gl.PROXY_COLOR_TABLE
    listed = compiled(maker.load())
    yield "a compiled load", [*listed, query(gl.COLOR_TABLE_WIDTH), *maker.scaled(), calling, read_back()]
    yield "a compiled error", [*compiled(maker.load(width=3)), calling]
    yield "a proxy in a list", [*compiled(maker.load(target=proxy)), query(gl.COLOR_TABLE_WIDTH, proxy)]
    undone = [call("glPushAttrib", gl.PIXEL_MODE_BIT), call("glEnable", TABLE), *maker.scaled(), call("glPopAttrib")]
    yield "pixel mode", [*undone, call("glIsEnabled", TABLE), maker.load(), read_back()]
