"""Setters and queries, in their integer and floating-point forms."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Room
from ..cases import BASES, PROXY_OF, SCALE_AND_BIAS, TABLE, Cases, Maker, call, named, parameters, query, read_back

_SHAPE = (gl.COLOR_TABLE_WIDTH, gl.COLOR_TABLE_FORMAT, *targets.TABLE_SIZES)


def cases(maker: Maker) -> Cases:
    yield from _shapes(maker)
    yield from _parameters(maker)
    yield from _enables()


def _shapes(maker: Maker) -> Cases:
    for target in (*targets.TABLE_TARGETS, *PROXY_OF.values()):
        pnames = (gl.COLOR_TABLE_WIDTH, gl.COLOR_TABLE_FORMAT, gl.COLOR_TABLE_BLUE_SIZE, gl.COLOR_TABLE_ALPHA_SIZE)
        asking = [query(pname, target, form) for form in ("iv", "fv") for pname in pnames]
        yield named(target), [maker.load(internal=gl.RGB8, target=target, width=16), *asking]
    proxy = gl.PROXY_TEXTURE_CUBE_MAP
    yield f"{named(proxy)} that fails", [maker.plain(proxy, 1 << 20), query(gl.COLOR_TABLE_WIDTH, proxy)]
    proxy = gl.PROXY_COLOR_TABLE
    for base in BASES:
        yield f"{named(base)} as floats", [maker.load(internal=base), *(query(pname, form="fv") for pname in _SHAPE)]
        yield (
            f"a proxy of {named(base)}",
            [maker.load(internal=base, target=proxy), *(query(each, proxy) for each in _SHAPE)],
        )
    yield (
        "a proxy has no scale",
        [query(gl.COLOR_TABLE_SCALE, gl.PROXY_COLOR_TABLE, "fv"), maker.scale(gl.PROXY_COLOR_TABLE)],
    )


def _parameters(maker: Maker) -> Cases:
    for target in targets.SCALED_TABLES:
        for pname in SCALE_AND_BIAS:
            floats = call("glColorTableParameterfv", target, pname, (0.3, -1.5, 2.25, 300.0))
            whole = call("glColorTableParameterfv", target, pname, (2.0, -3.0, 0.0, 300.0))
            # Mesa takes only the first integer, so the one case that is about the others is further down.
            first = call("glColorTableParameteriv", target, pname, (-3, 0, 0, 0))
            yield f"{named(target, pname)} as floats", [floats, *parameters(target)]
            yield f"{named(target, pname)} as integers", [whole, query(pname, target)]
            yield f"{named(target, pname)} from an integer", [first, *parameters(target)]
    for pname in SCALE_AND_BIAS:
        integers = call("glColorTableParameteriv", TABLE, pname, (2, -1, 1, 3))
        yield f"{named(pname)} from four integers", [integers, query(pname, form="fv")]
    fractions = call("glColorTableParameterfv", TABLE, gl.COLOR_TABLE_SCALE, (0.75, 1.25, -1.75, 2.625))
    yield "fractions as integers", [fractions, query(gl.COLOR_TABLE_SCALE)]
    doubling = call("glColorTableParameteriv", TABLE, gl.COLOR_TABLE_SCALE, (2, 0, 0, 0))
    yield "an integer scale acts", [doubling, maker.load(), read_back()]
    wrong = [call("glColorTableParameteriv", TABLE, gl.COLOR_TABLE_WIDTH, (2,) * 4), query(gl.FOG, form="fv")]
    wrong += [maker.scale(gl.FOG), *(query(gl.COLOR_TABLE_WIDTH, gl.FOG, form) for form in ("iv", "fv"))]
    yield "wrong names and targets", [maker.scale(), *wrong, *parameters()]


def _enables() -> Cases:
    for cap in (*targets.SCALED_TABLES, gl.SHARED_TEXTURE_PALETTE_EXT):
        asking = [call(f"glGet{form}v", cap, Room(1)) for form in ("Boolean", "Integer", "Float", "Double")]
        yield f"glGet of {named(cap)}", [asking[0], call("glEnable", cap), *asking]
