"""Each operation on each target, since a driver has a branch for every one."""

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Call
from ..cases import (
    BASES,
    FLOATS,
    PROXY_OF,
    RGBA16,
    TABLE,
    Cases,
    Maker,
    call,
    contents,
    named,
    query,
    read_back,
    shape,
)

_BGRA = gl.BGRA, gl.UNSIGNED_BYTE


def cases(maker: Maker) -> Cases:
    for target in targets.TABLE_TARGETS:
        operations = [*_loads(maker, target), *_failures(maker, target)]
        if target in targets.SCALED_TABLES:
            operations += _copies_and_scaling(maker, target)
        for label, calls in operations:
            yield f"{named(target)} {label}", calls
    palette = gl.TEXTURE_2D
    for each in (
        maker.scale(palette),
        query(gl.COLOR_TABLE_SCALE, palette, "fv"),
        maker.copy(gl.RGBA8, target=palette),
    ):
        yield f"{named(palette)} refuses {each.name}", [maker.plain(palette), each, *contents(palette)]


def _loads(maker: Maker, target: int) -> Cases:
    read = read_back(target=target)
    yield "sub-table", [maker.plain(target), maker.sub_table(2, 5, target=target), read]
    if target == TABLE:  # which has topics for the rest
        return
    yield "from BGRA", [maker.plain(target, layout=_BGRA), read]
    yield "from floats", [maker.plain(target, layout=FLOATS), read]
    yield "as BGRA", [maker.plain(target), read_back(_BGRA, target)]
    sizes = [query(pname, target) for pname in list(targets.TABLE_SIZES)[:4]]
    yield "keeps the bits that it reports", [maker.load(RGBA16, gl.RGBA16, target), *sizes, read_back(RGBA16, target)]
    for base in BASES[:-1]:
        internal = gl.RGB8 if base == gl.RGB else base
        # The first load is there for a palette that refuses the format.
        earlier = [maker.plain(target)] if target in targets.PALETTE_TARGETS else []
        yield (
            named(internal),
            [*earlier, maker.load(internal=internal, target=target), *contents(target, internal=base)],
        )


def _failures(maker: Maker, target: int) -> Cases:
    wrong: list[Call] = [
        maker.plain(target, width=6),
        maker.load(internal=gl.BGRA, target=target),
        maker.sub_table(6, 3, target=target),
    ]
    if target in PROXY_OF:
        wrong += [maker.sub_table(0, 2, target=PROXY_OF[target]), read_back(target=PROXY_OF[target])]
    yield "errors", [maker.plain(target), *wrong, *shape(target), read_back(target=target)]


def _copies_and_scaling(maker: Maker, target: int) -> Cases:
    read = read_back(target=target)
    yield "copy", [*maker.painted_copy(target), *shape(target), read]
    yield "copy of a part", [maker.plain(target), *maker.painted_sub_copy(1, 6, target), read]
    yield "scale", [maker.scale(target), maker.plain(target), read]
    yield "bias", [maker.bias(target), maker.plain(target), read]
    scaled = [maker.plain(target), maker.scale(target), maker.bias(target)]
    yield "scaled sub-table", [*scaled, maker.sub_table(1, 6, target=target), read]
    yield "scaled copy", [maker.scale(target), *maker.painted_copy(target), read]
    yield "emptied", [maker.plain(target), maker.plain(target, width=0), query(gl.COLOR_TABLE_WIDTH, target), read]
    switching = [call(name, target) for name in ("glEnable", "glIsEnabled", "glDisable", "glIsEnabled")]
    yield "enabled and disabled", switching
