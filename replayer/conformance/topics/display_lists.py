"""Each table call in a display list: what is taken when it is compiled, and what each time it is called."""

from dataclasses import replace

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Call
from ..cases import RGBA16, TABLE, Cases, Maker, bind, call, compiled, contents, named, parameters, read_back, shape
from ..images import draw

_CALL = call("glCallList", 1)


def cases(maker: Maker) -> Cases:
    for group in (_calls, _timing):
        yield from group(maker)


def _red_load(maker: Maker, target: int = TABLE) -> list[Call]:
    """Shows the scale and bias of red. Mesa compiles no others, which would hide another fault."""
    return [maker.load(internal=gl.LUMINANCE, target=target), *contents(target, internal=gl.LUMINANCE)]


def _calls(maker: Maker) -> Cases:
    for target in targets.TABLE_TARGETS:
        read, listed = read_back(target=target), compiled(maker.plain(target))
        again = [maker.plain(target), _CALL, read]
        yield f"a load of {named(target)}, twice", [maker.plain(target), *listed, read, _CALL, read, *again]
    integers = call("glColorTableParameteriv", TABLE, gl.COLOR_TABLE_SCALE, (2, 0, 0, 0))
    changes = {
        "a sub-table": (maker.sub_table(2, 5), [read_back()]),
        "a load of RGB shorts": (
            maker.load((gl.BGR, gl.UNSIGNED_SHORT), gl.RGB8, width=16),
            [*shape(), *contents(width=16)],
        ),
        "a scale": (maker.scale(), _red_load(maker)),
        "a bias": (maker.bias(), _red_load(maker)),
        "an integer scale": (integers, _red_load(maker)),
        "an enable": (call("glEnable", TABLE), [call("glIsEnabled", TABLE)]),
    }
    for label, (change, seen) in changes.items():
        yield label, [maker.load(), *compiled(change), *seen, _CALL, *seen]
        yield f"{label}, executed too", [maker.load(), *compiled(change, mode=gl.COMPILE_AND_EXECUTE), *seen]
    for target in targets.SCALED_TABLES[1:]:
        listed = compiled(maker.scale(target), maker.bias(target))
        yield f"scale and bias of {named(target)}", [*listed, _CALL, *_red_load(maker, target)]
    yield "all four of a scale", [*compiled(maker.scale()), _CALL, *parameters()]
    yield "a load of 256", [*compiled(maker.load(width=256), maker.sub_table(59, 190)), _CALL, read_back(width=256)]
    for painting, copy in (maker.painted_copy(), maker.painted_sub_copy(1, 6)):
        count = copy.named["width"]
        calls = [each for _ in range(2) for each in (replace(_CALL, source=maker.pixels(count=count)), read_back())]
        yield (
            f"{copy.name}, twice",
            [maker.load(), painting, *compiled(replace(copy, source=None)), read_back(), *calls],
        )
    yield "a read-back while compiling", [maker.load(), *compiled(maker.load(), read_back(), *shape())]


def _timing(maker: Maker) -> Cases:
    swap, straight = (call("glPixelStorei", gl.UNPACK_SWAP_BYTES, on) for on in (1, 0))
    for change in (maker.load(RGBA16), maker.sub_table(2, 5, RGBA16)):
        yield (
            f"{change.name} swapped when compiled",
            [maker.load(), swap, *compiled(change), straight, _CALL, read_back()],
        )
        after = [_CALL, read_back(), maker.load(RGBA16), read_back()]
        yield f"{change.name} not swapped when called", [maker.load(), *compiled(change), swap, *after]
    listed = compiled(maker.load())
    yield "the scale of each call", [maker.scale(), *listed, maker.scale(), _CALL, read_back(), _CALL, read_back()]
    yield (
        "executed, then called",
        [*compiled(maker.load(), mode=gl.COMPILE_AND_EXECUTE), maker.load(), _CALL, read_back()],
    )
    yield "a sub-table before its table", [*compiled(maker.sub_table(2, 5)), maker.load(), _CALL, read_back()]
    yield "a list that is replaced", [*listed, *compiled(maker.load()), _CALL, read_back()]
    yield (
        "a list that is deleted",
        [*listed, _CALL, call("glDeleteLists", 1, 1), read_back(), maker.load(), _CALL, read_back()],
    )
    outer = compiled(_CALL, maker.sub_table(2, 5), name=2)
    yield "nested lists", [*listed, *outer, call("glCallList", 2), read_back(), _CALL, read_back()]
    yield "lookups after a list", [maker.load(), call("glEnable", TABLE), *listed, draw(maker), _CALL, draw(maker)]
    palette, read = gl.TEXTURE_2D, read_back(target=gl.TEXTURE_2D)
    first = [bind(1), maker.plain(palette), *compiled(maker.plain(palette))]
    yield "the texture of each call", [*first, bind(2), _CALL, read, bind(1), read]
