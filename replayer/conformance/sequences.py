"""Generated call sequences. Each takes a few targets and features, and mixes changes with looks at the state.

They keep to what the reference can judge, and clear of the known faults of Mesa and SGI, which would hide others.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.calls import FUNCTIONS
from ...formats.gl.pixels import INTERNAL_FORMATS, TYPES
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Context
from . import cases
from .cases import COLOR_LAYOUTS, GRAY_BASES, PROXY_OF, RGBA8, SHARED_PALETTE, TEXTURE_TABLE, Cases, Maker, Step, call
from .images import draw, indexed_image, texels
from .script import Script

Choice = TypeVar("Choice")

_VARIATIONS = ("sizes", "layouts", "internal formats", "aliases", "swapping", "buffers")  # of the arguments of a change
_WIDTHS = (1, 2, 4, 8, 16, 32, 64, 128, 256, 256)
# From a coarser table too many entries of the next one could be chosen.
_INTERNAL_FORMATS = [
    code for code, each in INTERNAL_FORMATS.items() if all(bits in (0, 8, 16) for bits in each.bits.values())
]
_PALETTE_FORMATS = (gl.RGB8, gl.RGBA8, gl.RGB16, gl.RGBA16)
_UNSIGNED_LAYOUTS = [layout for layout in COLOR_LAYOUTS if TYPES[layout[1]].kind == "u"]
_READ_LAYOUTS = [
    (format, type)
    for format, type in COLOR_LAYOUTS
    if format in (gl.RGB, gl.BGR, gl.RGBA, gl.BGRA) and type != gl.UNSIGNED_SHORT_5_6_5_REV
]


def sequences(count: int, seed: int) -> Cases:
    """Each depends on the seed and its own number alone."""
    for number in range(1, count + 1):
        yield f"seed {seed} sequence {number}", _Generator(Maker(f"{seed} {number}")).steps()


class _Generator:
    def __init__(self, maker: Maker) -> None:
        self._maker, self._random, self._script = maker, maker.random, Script()
        self._moves: dict[str, tuple[Sequence[int], Callable[[int], None]]] = {  # each with the targets that it suits
            "loads": (targets.TABLE_TARGETS, self._load),
            "sub-tables": (targets.TABLE_TARGETS, self._sub_table),
            "copies": (targets.SCALED_TABLES, self._copy),
            "scale": (targets.SCALED_TABLES, self._scale),
            "lookups": (targets.IMAGING_TABLES, self._lookup),
            "texels": (targets.PALETTE_TARGETS, self._texels),
            "textures": (targets.PALETTED_TEXTURES, self._texture),
            "units": ((TEXTURE_TABLE, *targets.PALETTED_TEXTURES), self._unit),
            "proxies": (list(PROXY_OF), self._proxy),
            "lists": (targets.TABLE_TARGETS, self._list),
            "stacks": (targets.SCALED_TABLES, self._stack),
            "errors": (targets.TABLE_TARGETS, self._error),
            "contexts": (targets.TABLE_TARGETS, self._context),
        }
        self._kinds = self._random.sample(list(self._moves), self._random.randint(2, 4))
        self._variations = self._random.sample(_VARIATIONS, self._random.randint(0, 3))
        self._targets = list(dict.fromkeys(self._any(self._moves[kind][0]) for kind in self._kinds))
        self._sharing = "contexts" in self._kinds and self._chance(0.5)
        self._widest = 1  # so far, since a driver that refuses a load keeps the earlier table

    def steps(self) -> list[Step]:
        self._bind_named_textures()
        for target in self._targets:
            self._load(target)
        for _ in range(self._random.randint(4, 8)):
            suited, move = self._moves[self._any(["loads", *self._kinds, *self._kinds])]
            move(target := self._any([each for each in self._targets if each in suited]))
            if self._chance(0.5):
                self._look(target if self._chance(0.7) else self._any(self._targets))
        for target in self._targets:
            self._look(target)
        return self._script.steps

    def _any(self, choices: Sequence[Choice]) -> Choice:
        return self._random.choice(choices)

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _varies(self, variation: str) -> bool:
        return variation in self._variations and self._chance(0.6)

    def _add(self, *calls: Call) -> None:
        for each in calls:
            self._script.add(
                self._aliased(each) if each.function.role is Role.TABLE and self._varies("aliases") else each
            )

    def _aliased(self, usual: Call) -> Call:
        palette = targets.PROXIES.get(usual.named["target"], usual.named["target"]) in targets.PALETTE_TARGETS
        names = [usual.function.core_name + suffix for suffix in (("", "EXT") if palette else ("", "EXT", "SGI"))]
        return replace(usual, name=self._any([name for name in names if name in FUNCTIONS]))

    # Changes to entries

    def _layout(self) -> tuple[int, int]:
        if not self._varies("layouts"):
            return RGBA8
        scaled = "scale" in self._kinds or "stacks" in self._kinds
        return self._any(_UNSIGNED_LAYOUTS if scaled else COLOR_LAYOUTS)  # Mesa clamps before it scales

    def _shape(self, target: int) -> tuple[int, int]:
        """An internal format and a width."""
        width = self._any(_WIDTHS if self._varies("sizes") else (8, 8, 16))
        self._widest = max(self._widest, width)
        if not self._varies("internal formats"):
            return gl.RGBA8, width
        return self._any(_PALETTE_FORMATS if target in targets.PALETTE_TARGETS else _INTERNAL_FORMATS), width

    def _range(self, target: int) -> tuple[int, int]:
        width = self._script.model.table(target).width
        start = self._random.randrange(width)
        return start, self._any((width - start, self._random.randint(1, width - start)))

    def _clear_way(self, target: int) -> None:
        """A palette is loaded through the enabled tables, but not on Mesa."""
        for cap in self._script.lookups() if target in targets.PALETTE_TARGETS else ():
            self._toggle(cap)

    def _new_table(self, target: int) -> Call:
        internal, width = self._shape(target)
        return self._maker.load(self._layout(), internal, target, width)

    def _load(self, target: int) -> None:
        self._upload(self._new_table(target))

    def _loaded(self, target: int) -> None:
        if not self._script.model.table(target).width:
            self._load(target)

    def _sub_table(self, target: int) -> None:
        self._loaded(target)
        self._upload(self._maker.sub_table(*self._range(target), self._layout(), target))

    def _upload(self, change: Call) -> None:
        self._clear_way(change.named["target"])
        calls = [change]
        if self._varies("buffers"):
            calls = cases.from_buffer(change, self._random.randbytes(self._any((0, 4, 16))))
        if self._varies("swapping") and change.named["type"] != gl.FLOAT:  # a swapped float may be no number
            on, off = (call("glPixelStorei", gl.UNPACK_SWAP_BYTES, value) for value in (1, 0))
            calls = [on, *calls, off]
        self._add(*calls)

    def _copy(self, target: int) -> None:
        if self._chance(0.5):
            internal, width = self._shape(target)
            painting, copy = self._maker.painted_copy(target, width, internal)
        else:
            self._loaded(target)
            painting, copy = self._maker.painted_sub_copy(*self._range(target), target)
        if not self._script.lookups():  # the painting would pass through them
            self._add(painting)
        self._add(copy)

    def _scale(self, target: int) -> None:
        self._add(self._parameter(target))
        if self._chance(0.7):
            self._any((self._load, self._sub_table))(target)

    def _parameter(self, target: int) -> Call:
        if "copies" in self._kinds or self._chance(0.5):  # SGI's copies ignore the bias
            return self._maker.scale(target)
        return self._maker.bias(target)

    def _proxy(self, target: int) -> None:
        internal, width = self._shape(target)
        self._add(self._maker.load(RGBA8, internal, PROXY_OF[target], width), *cases.shape(PROXY_OF[target]))

    def _error(self, target: int) -> None:
        self._loaded(target)
        width = self._script.model.table(target).width
        wrong = [
            self._maker.plain(target, self._any((-1, 3, 12, 255))),
            self._maker.load(internal=gl.BGRA, target=target),
            cases.query(gl.FOG, target),
        ]
        if target in targets.SCALED_TABLES:  # a palette may take the part that fits
            wrong.append(self._maker.sub_table(width - 1, 2, target=target))
        self._add(self._any(wrong), call("glGetError"))

    def _list(self, target: int) -> None:
        self._clear_way(target)
        name = 1 + self._targets.index(target)
        if not self._script.model.has_list(name) or self._chance(0.3):
            changes = [self._new_table(target)]
            if self._chance(0.5):
                changes.append(self._maker.sub_table(0, (changes[0].named["width"] + 1) // 2, self._layout(), target))
            self._add(*cases.compiled(*changes, name=name, mode=self._any((gl.COMPILE, gl.COMPILE_AND_EXECUTE))))
        if self._chance(0.7):
            self._add(call("glCallList", name))

    # Changes to what is in force

    def _toggle(self, cap: int) -> None:
        self._add(call("glDisable" if self._script.model.enabled(cap) else "glEnable", cap))

    def _stack(self, target: int) -> None:
        self._add(
            call("glPushAttrib", self._any((gl.PIXEL_MODE_BIT, gl.ENABLE_BIT, gl.PIXEL_MODE_BIT | gl.ENABLE_BIT)))
        )
        self._toggle(target)
        self._scale(target)
        self._add(call("glPopAttrib"), call("glIsEnabled", target), *cases.parameters(target))

    def _unit(self, target: int) -> None:
        self._add(cases.unit(1 - self._script.model.unit))
        self._bind_named_textures()
        self._loaded(target)

    def _texture(self, target: int) -> None:
        name = self._texture_name(target, self._random.randint(1, 3))
        if "contexts" not in self._kinds and self._chance(0.25):
            self._add(call("glDeleteTextures", 1, (name,)))
        self._add(cases.bind(name, target))
        self._loaded(target)

    def _context(self, target: int) -> None:
        self._script.add(Context(2, shares=1 if self._sharing else None) if self._script.context == 1 else Context(1))
        self._bind_named_textures()
        self._loaded(target)

    def _bind_named_textures(self) -> None:
        """Mesa shares the default textures too, and another context's change need only show after a binding."""
        for target in targets.PALETTED_TEXTURES if self._sharing else ():
            if target in self._targets:
                self._add(cases.bind(self._script.model.bound(target).name or self._texture_name(target, 1), target))

    def _texture_name(self, target: int, number: int) -> int:
        return 10 * targets.PALETTED_TEXTURES.index(target) + number

    # Looks

    def _lookup(self, target: int) -> None:
        if not self._script.model.enabled(target) or self._chance(0.3):
            self._toggle(target)
        # Rounding in one table leaves a choice of entries in the next, and a gray one needs gray pixels.
        for later in self._script.lookups()[1:]:
            table = self._script.model.table(later)
            if table.width > 16 or table.base in GRAY_BASES:
                self._toggle(later)
        first = next((self._script.model.table(each).base for each in self._script.lookups()), gl.RGBA)
        self._add(draw(self._maker, first))

    def _texels(self, target: int) -> None:
        model = self._script.model
        texture = gl.TEXTURE_2D if target == SHARED_PALETTE else target
        if model.enabled(SHARED_PALETTE) != (target == SHARED_PALETTE):
            self._toggle(SHARED_PALETTE)
        self._loaded(target)
        if self._sharing and not model.bound(texture).name:
            self._add(cases.bind(self._texture_name(texture, 1), texture))
        if not model.bound(texture).indexed or self._chance(0.3):
            self._add(indexed_image(self._maker, texture))
        self._add(texels(texture))

    def _look(self, target: int) -> None:
        table = self._script.model.table(target)
        if not table.width:  # whose format Mesa may give as 0
            self._add(cases.query(gl.COLOR_TABLE_WIDTH, target))
            return
        if self._chance(0.25):
            self._add(self._any(cases.shape(target)))
        if target in targets.SCALED_TABLES and self._chance(0.25):
            self._add(self._any([call("glIsEnabled", target), *cases.parameters(target)]))
        if table.base not in GRAY_BASES and self._varies("layouts"):
            self._add(cases.read_back(self._any(_READ_LAYOUTS), target, width=self._widest))
        else:
            self._add(*cases.contents(target, self._widest, table.internalformat))
