"""Tables in display lists and on the attribute stack."""

from ....formats import gl
from ....formats.trace import Call
from ..cases import TABLE, Cases, Maker, call, query, read_back


def cases(maker: Maker) -> Cases:
    def compiled(*calls: Call) -> list[Call]:
        return [call("glNewList", 1, gl.COMPILE), *calls, call("glEndList")]

    yield (
        "a compiled load",
        [*compiled(maker.load()), query(gl.COLOR_TABLE_WIDTH), *maker.scaled(), call("glCallList", 1), read_back()],
    )
    yield "a compiled error", [*compiled(maker.load(width=3)), call("glCallList", 1)]
    yield (
        "a proxy in a list",
        [*compiled(maker.load(target=gl.PROXY_COLOR_TABLE)), query(gl.COLOR_TABLE_WIDTH, gl.PROXY_COLOR_TABLE)],
    )
    changes = [call("glEnable", TABLE), *maker.scaled()]
    yield (
        "pixel mode",
        [
            call("glPushAttrib", gl.PIXEL_MODE_BIT),
            *changes,
            call("glPopAttrib"),
            call("glIsEnabled", TABLE),
            maker.load(),
            read_back(),
        ],
    )
