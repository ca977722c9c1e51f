"""A table is drawn through after each thing that a program may do to it, since a driver's copy goes stale by order."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Call, Context
from ..cases import (
    SHARED_PALETTE,
    TABLE,
    TEXTURE_TABLE,
    Cases,
    Maker,
    Step,
    altered,
    bind,
    call,
    compiled,
    contents,
    filled_buffer,
    named,
    shape,
    unit,
    with_byte_flipped,
)
from ..images import color_image, draw, drawn, ramp

_WIDTH = 256
_SIZES = {gl.TEXTURE_1D: [256], gl.TEXTURE_3D: [8, 8, 4]}
_CALL, _POP = call("glCallList", 1), call("glPopAttrib")
_GROUPS = {"enable": gl.ENABLE_BIT, "texture": gl.TEXTURE_BIT, "all": gl.ALL_ATTRIB_BITS}
_WALKS, _STEPS = 6, 24
_MANY = 40  # more textures than a driver keeps palettes for at a time
_LONG = 300  # more loads than a counter of 8 bits holds


@dataclass(frozen=True)
class _Subject:
    """A table, and the kind of texture that shows it."""

    maker: Maker
    table: int
    texture: int = gl.TEXTURE_2D

    @property
    def is_own(self) -> bool:
        return self.table == self.texture

    @property
    def on(self) -> list[Call]:
        return [] if self.is_own else [call("glEnable", self.table)]

    def load(self, width: int = _WIDTH, internal: int = gl.RGBA8) -> Call:
        return self.maker.load(internal=internal, target=self.table, width=width)

    def part(self, start: int = 80, count: int = 111) -> Call:
        return self.maker.sub_table(start, count, target=self.table)

    def image(self, first: int = 0) -> list[Call]:
        if self.table == TABLE:
            return []
        size = _SIZES.get(self.texture, [16, 16])
        if self.table == TEXTURE_TABLE:
            return [color_image(self.maker, self.texture, size)]
        return ramp(self.texture, size, first=first)

    def new_texture(self, name: int) -> list[Call]:
        palette = [] if self.table in (TABLE, TEXTURE_TABLE) else [self.maker.plain(self.texture, _WIDTH)]
        return [bind(name, self.texture), *palette, *self.image()]

    def show(self, number: int = 0) -> Call:
        if self.table == TABLE:
            return draw(self.maker, width=64, height=4)
        return drawn(self.texture, range(_WIDTH), unit=number)

    def shown(self, *changes: Step | Iterable[Step], first: Call | None = None) -> list[Step]:
        """After a first draw, each change and a draw. Only then is the table read back, which may refresh it."""
        loads = [first] if first else [] if self.is_own else [self.load()]
        steps: list[Step] = [*self.new_texture(1), *loads, *self.on, self.show()]
        for change in changes:
            steps += [*([change] if isinstance(change, Call | Context) else change), self.show()]
        return [*steps, *contents(self.table, _WIDTH)]


def cases(maker: Maker) -> Cases:
    subjects = [_Subject(maker, each) for each in (gl.TEXTURE_2D, SHARED_PALETTE, TEXTURE_TABLE, TABLE)]
    for subject in subjects:
        for group in (_loads, _switches, _textures, _stacks, _lists, _contexts, _long, _walks):
            yield from ((f"{named(subject.table)}, {label}", steps) for label, steps in group(subject))
    for target in (gl.TEXTURE_1D, gl.TEXTURE_3D, gl.TEXTURE_CUBE_MAP):
        for it in (_Subject(maker, target, target), _Subject(maker, SHARED_PALETTE, target)):
            title = f"{named(it.table)}, {'' if it.is_own else named(target) + ', '}"
            yield f"{title}loads", it.shown(it.load(), it.part())
            yield f"{title}two textures", it.shown(it.new_texture(2), bind(1, target), it.load(), bind(2, target))


def _loads(it: _Subject) -> Cases:
    first, second = it.load(), it.load()
    yield "reloads", it.shown(it.load(), it.load(), [it.load(), it.load()])
    yield "an earlier load again", it.shown(first, second, first, first)
    yield "a sub-table", it.shown(it.part(), it.part(0, _WIDTH), it.part(0, 1), it.part(_WIDTH - 1, 1))
    yield (
        "two sub-tables between draws",
        it.shown([it.part(16, 80), it.part(144, 96)], [it.part(144, 96), it.part(16, 80)]),
    )
    yield "a load again after its sub-table", it.shown(first, it.part(), first)
    yield "other sizes", it.shown(*(it.load(width, gl.RGB8) for width in (256, 4, 32, 256)))
    yield "other formats", it.shown(it.load(internal=gl.RGB8), it.part(), it.load())
    yield "a narrow table first", it.shown(it.load(64, gl.RGB8), it.load(), first=it.load(16, gl.RGB8))
    for base in (gl.RGB8, gl.ALPHA8, *[gl.LUMINANCE8, gl.INTENSITY8] * (it.table in targets.PALETTE_TARGETS)):
        yield (
            f"{named(base)} first",
            it.shown(it.load(), it.load(internal=base), it.load(), first=it.load(internal=base)),
        )
    yield "a failed load", it.shown(altered(first, type=gl.UNSIGNED_SHORT_5_6_5, data=bytes(512)))
    for place in (0, 70, 2 * _WIDTH + 5, 4 * _WIDTH - 1):
        yield f"a load that differs in byte {place}", it.shown(first, with_byte_flipped(first, place))
    entries = first.named["data"]
    yield "a rotated load", it.shown(first, altered(first, data=entries[4:] + entries[:4]))
    if it.table in (TABLE, TEXTURE_TABLE):
        yield (
            "copies",
            it.shown(it.maker.painted_copy(it.table, _WIDTH), it.maker.painted_sub_copy(3, 128, it.table)),
        )
        yield "an empty table", it.shown(it.load(0), it.load())


def _switches(it: _Subject) -> Cases:
    cap = SHARED_PALETTE if it.is_own else it.table
    on, off = call("glEnable", cap), call("glDisable", cap)
    if it.is_own:
        shared = it.maker.plain(SHARED_PALETTE, _WIDTH)
        yield "the shared palette in between", it.shown(shared, on, off)
        yield "a load while the shared palette is on", it.shown([shared, on], it.load(), off, on, it.part(), off)
    else:
        yield "off and on", it.shown(off, on, [off, on])
        yield "a load while off", it.shown([off, it.load()], on, [off, it.part(), on])


def _textures(it: _Subject) -> Cases:
    if it.table == TABLE:
        return
    one, two, delete = bind(1), bind(2), call("glDeleteTextures", 1, (1,))
    yield "two textures in turn", it.shown(it.new_texture(2), one, two, one)
    yield "a load between two textures", it.shown(it.new_texture(2), it.load(), one, it.part(), two, one)
    yield "a load and a bind between draws", it.shown(it.new_texture(2), [one, it.load(), two], one)
    yield "the default texture", it.shown(it.new_texture(0), one, bind(0), it.load())
    yield "a deleted name again", it.shown([delete, *it.new_texture(1)], it.load(), [delete, *it.new_texture(2)])
    yield "a deletion of another", it.shown(it.new_texture(2), delete, it.load())
    yield "a new image", it.shown(it.image(7), it.load(), it.image(3))
    if it.is_own:
        resized = [*ramp(size=[32, 16]), *shape(it.table)], [*ramp(size=[8, 32]), *shape(it.table)]
        yield "an image of another size", it.shown(*resized)
    second = [unit(1), *it.new_texture(2), it.load(), *it.on, it.show(1)]
    yield "a load on another unit", it.shown(second, [it.load(), it.show(1)], [unit(0), it.load(), it.show(1)])
    if it.table != TEXTURE_TABLE:
        part = call(
            "glTexSubImage2D", it.texture, 0, 0, 1, 4, 2, gl.COLOR_INDEX, gl.UNSIGNED_BYTE, bytes(range(15, 7, -1))
        )
        yield "a sub-image", it.shown(part, it.load(), [it.load(), *it.image(), part])
        whole = [
            call("glTexSubImage2D", it.texture, 0, 0, 0, 16, 16, *it.image(first)[-1].args[-3:]) for first in (9, 99)
        ]
        yield "sub-images of all texels", it.shown(*whole, it.load())
        yield "colors in between", it.shown(color_image(it.maker, size=[16, 16]), it.load(), it.image())
        yield (
            "an ordinary texture in between",
            it.shown([two, color_image(it.maker, size=[16, 16])], one, two, [it.load(), one]),
        )


def _stacks(it: _Subject) -> Cases:
    for group, mask in _GROUPS.items():
        push = call("glPushAttrib", mask)
        if it.table != TEXTURE_TABLE or not mask & gl.TEXTURE_BIT:  # which may restore its entries
            yield f"a load inside a push of {group}", it.shown([push, it.load()], _POP, it.load())
        if it.table != TABLE and mask & gl.TEXTURE_BIT:
            yield f"a bind inside a push of {group}", it.shown(it.new_texture(2), [push, bind(1)], _POP, it.load())
        if not it.is_own:
            off = call("glDisable", it.table)
            yield f"off inside a push of {group}", it.shown([push, off], _POP)
            yield f"on inside a push of {group}", it.shown(off, [push, *it.on], _POP)


def _lists(it: _Subject) -> Cases:
    yield "a load in a list", it.shown(compiled(it.load()), _CALL, it.load(), _CALL)
    yield "a sub-table in a list", it.shown(compiled(it.part()), _CALL, it.load(), _CALL)
    buffer = filled_buffer(gl.PIXEL_UNPACK_BUFFER, bytes(2048))
    for label, change in (("load", it.load()), ("sub-table", it.part())):
        called = [*buffer, _CALL, call("glBindBuffer", gl.PIXEL_UNPACK_BUFFER, 0)]
        yield f"a {label} in a list that is called with a buffer bound", it.shown([*compiled(change), *called])
    yield "a load in a list that is executed too", it.shown(compiled(it.load(), mode=gl.COMPILE_AND_EXECUTE))
    if not it.is_own:
        lists = [*compiled(call("glDisable", it.table)), *compiled(*it.on, name=2)]
        yield "off and on in lists", it.shown(lists, _CALL, call("glCallList", 2))
    if it.table != TABLE:
        yield "a bind in a list", it.shown([*it.new_texture(2), *compiled(bind(1))], _CALL, bind(2))
        yield "a texture in a list", it.shown(compiled(*it.new_texture(2)), _CALL, bind(1), _CALL)


def _contexts(it: _Subject) -> Cases:
    first = Context(1)
    for kind, second in (("apart", Context(2)), ("sharing", Context(2, shares=1))):
        other: list[Step] = [second, *it.new_texture(2 if second.shares else 1), it.load(), *it.on]
        yield f"a second context, {kind}", it.shown(other, first, it.load(), second, it.part(), first)
    if it.table != TABLE:  # A change to a shared object need only show once it is bound again.
        sharing, again = Context(2, shares=1), bind(1)
        own = [] if it.is_own else [it.load(), *it.on]
        yield (
            "one texture in two contexts",
            it.shown([sharing, again, *own], it.load(), [first, again], it.load(), [sharing, again]),
        )


def _long(it: _Subject) -> Cases:
    if it.table in (gl.TEXTURE_2D, SHARED_PALETTE):
        yield f"{_LONG} loads", it.shown(*(it.load() for _ in range(_LONG)))
        names = range(2, 2 + _MANY)
        yield f"{_MANY} textures", it.shown(*map(it.new_texture, names), it.load(), bind(1), *map(bind, names))
        crowd = [each for name in range(2, _LONG) for each in (bind(name), *ramp(first=name))]
        some = [each for name in range(_LONG - 1, 1, -_MANY) for each in (bind(name), drawn())]
        if not it.is_own:
            yield f"{_LONG} textures", it.shown([*crowd, *some, it.load(), *some, bind(1)])
    else:
        yield f"{_MANY} loads", it.shown(*(it.load() for _ in range(_MANY)))


def _walks(it: _Subject) -> Cases:
    """Changes in a random order, one to three between draws, for the orders that nobody has thought of."""
    dice, again = it.maker.random, it.load()
    changes: list[Callable[[], list[Call]]] = [
        lambda: [it.load()],
        lambda: [again],
        lambda: [it.load(internal=gl.RGB8)],
        lambda: [it.part(dice.randrange(128), dice.randint(1, 128))],
        lambda: [call("glCallList", dice.randint(1, 2))],
    ]
    if not it.is_own:
        changes += [lambda: [call("glDisable", it.table)], lambda: it.on, lambda: it.on]
    if it.table != TABLE:
        changes += [
            *[lambda: [bind(dice.randint(1, 3))]] * 3,
            lambda: it.image(dice.randrange(256)),
            lambda: [call("glDeleteTextures", 1, (name := dice.randint(1, 3),)), *it.new_texture(name)],
            lambda: [unit(1), bind(dice.randint(1, 3)), *it.on, unit(0)],
        ]
    for number in range(_WALKS if it.table in targets.PALETTE_TARGETS else _WALKS // 2):
        before = [*compiled(it.load()), *compiled(it.part(), name=2), *it.new_texture(2), *it.new_texture(3)]
        steps = (
            [each for change in dice.choices(changes, k=dice.randint(1, 3)) for each in change()] for _ in range(_STEPS)
        )
        yield f"walk {number}", it.shown(before, *steps)
