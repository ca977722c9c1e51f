"""Color tables and palettes: loading (§3.6.3, EXT_paletted_texture) and queries (§6.1.7)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ....formats import gl
from ....formats.gl import enums
from ....formats.gl.pixels import COUNTED_FORMATS, INTERNAL_FORMATS, KNOWN_FORMATS, SRGB_FORMATS
from ....formats.gl.targets import (
    PALETTE_TARGETS,
    PALETTED_TEXTURES,
    PROXIES,
    SCALED_TABLES,
    TABLE_SIZES,
    TABLE_TARGETS,
)
from ....formats.trace import Argument, Numbers, Room
from ..outcome import single
from ..pixels import doubts
from ..pixels.doubts import Doubt
from ..pixels.image import Image, Lazy
from ..pixels.stages import Stage, scale_and_bias, through, undefined
from ..store import INITIAL_MODES, Key, Store, VariableArray, VariableGrid
from ..table import EMPTY, FAILED_PROXY, NEW_PALETTE, Table
from .storage import Payload, is_power_of_two
from .texture_objects import PALETTE, TextureObjects
from .transfer import TABLE

_SHAPE_QUERIES = (gl.COLOR_TABLE_FORMAT, gl.COLOR_TABLE_WIDTH, *TABLE_SIZES)
_LEAST_WIDTHS = dict.fromkeys(SCALED_TABLES, 32) | {gl.TEXTURE_COLOR_TABLE_SGI: 256}
_OTHER_PIXEL_FORMATS = (gl.COLOR_INDEX, gl.DEPTH_COMPONENT, gl.STENCIL_INDEX)
_MOST_STATES = 8  # in which a table may otherwise be
_FULL_PRECISION = 32  # the size that the reference reports

TEXTURE_TABLE = VariableGrid(EMPTY)  # by target, which may be the proxy, and unit
CONTEXT_PALETTE = VariableArray(NEW_PALETTE, is_mode=False)  # the shared one, or a proxy
TABLE_SCALE = VariableArray[Numbers]((1.0,) * 4, SCALED_TABLES)
TABLE_BIAS = VariableArray[Numbers]((0.0,) * 4, SCALED_TABLES)
TABLE_PARAMETERS = {gl.COLOR_TABLE_SCALE: TABLE_SCALE, gl.COLOR_TABLE_BIAS: TABLE_BIAS}
INITIAL_MODES[gl.SHARED_TEXTURE_PALETTE_EXT] = False


class Tables(TextureObjects):
    def slot(self, target: int) -> tuple[Store, Key[Table]]:
        """Where the table of a target is kept."""
        if target in PALETTED_TEXTURES:
            return self.bound(target).state, PALETTE
        return self.state, self.table_key(target)

    def table_key(self, target: int, unit: int | None = None) -> Key[Table]:
        """Of one that belongs to the context, not to a texture. Only a texture color table depends on the unit."""
        if target in (gl.TEXTURE_COLOR_TABLE_SGI, gl.PROXY_TEXTURE_COLOR_TABLE_SGI):
            return TEXTURE_TABLE, target, self.unit if unit is None else unit
        return CONTEXT_PALETTE if _is_palette(target) else TABLE, target

    def table(self, target: int) -> Table:
        store, key = self.slot(target)
        return store[key]

    def set_table(self, target: int, table: Table) -> None:
        store, key = self.slot(target)
        store[key] = table
        if target in PALETTED_TEXTURES:
            self.outcome.changed.append(self.bound(target))
        elif target in TABLE_TARGETS:
            self.outcome.changed.append((target, self.unit))

    def color_table(self, target: int, internalformat: int, width: int, format: int, type: int, data: Payload) -> None:
        self.error_if(PROXIES.get(target, target) not in TABLE_TARGETS, gl.INVALID_ENUM)
        self.check_internal_format(target, internalformat, gl.INVALID_ENUM)
        self.check_width(target, internalformat, width)
        self.check_entry_layout(target, format, type)
        self.check_access(data.access, needed=width > 0 and target not in PROXIES)
        self.settle()
        if target in PROXIES:
            self.define_proxy(target, internalformat, width)
        else:
            self.define(target, internalformat, width, self._source(data, format))

    def color_sub_table(self, target: int, start: int, count: int, format: int, type: int, data: Payload) -> None:
        self.error_if(target not in TABLE_TARGETS, gl.INVALID_ENUM)
        self.check_range(target, start, count)
        self.check_entry_layout(target, format, type)
        self.check_access(data.access, needed=count > 0)
        self.settle()
        self.replace_entries(target, start, count, self._source(data, format))

    def copy_color_table(self, target: int, internalformat: int, x: int, y: int, width: int) -> None:
        self.check_copy_target(target)
        self.check_internal_format(target, internalformat, gl.INVALID_VALUE, gl.INVALID_ENUM)
        self.check_width(target, internalformat, width)
        self.settle()
        self.define(target, internalformat, width, self.read_framebuffer(x, y, width, 1))

    def copy_color_sub_table(self, target: int, start: int, x: int, y: int, width: int) -> None:
        self.check_copy_target(target)
        self.check_range(target, start, width)
        self.settle()
        self.replace_entries(target, start, width, self.read_framebuffer(x, y, width, 1))

    def color_table_parameter(self, target: int, pname: int, params: Numbers | None) -> None:
        self.error_if(target not in SCALED_TABLES or pname not in TABLE_PARAMETERS, gl.INVALID_ENUM)
        self.settle()
        self.state[TABLE_PARAMETERS[pname], target] = single(self.numbers(params))

    def check_copy_target(self, target: int) -> None:
        self.error_if(target not in SCALED_TABLES, gl.INVALID_ENUM)

    def check_internal_format(self, target: int, internalformat: int, *errors: int) -> None:
        palette, known = _is_palette(target), INTERNAL_FORMATS.get(internalformat)
        self.error_if(internalformat not in KNOWN_FORMATS, *errors)
        self.error_if(internalformat in COUNTED_FORMATS and not palette, *errors)
        self.may_fail(internalformat in SRGB_FORMATS, *errors, by_default=True)
        self.may_fail(palette and not (known and known.base in (gl.RGB, gl.RGBA)), *errors)
        # Microsoft's page, which is for OpenGL 1.1, has sized formats only.
        self.may_fail(palette and internalformat in (gl.RGB, gl.RGBA) and self.predates((1, 2)), *errors)

    def check_entry_layout(self, target: int, format: int, type: int) -> None:
        if _is_palette(target) and format in _OTHER_PIXEL_FORMATS:
            self.may_fail(True, gl.INVALID_ENUM, gl.INVALID_OPERATION, by_default=True)
        else:
            self.check_layout(format, type)
            self._check_palette_format(target, format)

    def _check_palette_format(self, target: int, format: int) -> None:
        """EXT_paletted_texture lets a driver support only some formats, and Microsoft's page leaves these out."""
        if self.profile.judging and format in (gl.LUMINANCE, gl.LUMINANCE_ALPHA):
            self.may_fail(_is_palette(target), gl.INVALID_ENUM)

    def check_width(self, target: int, internalformat: int, width: int) -> None:
        palette = _is_palette(target)
        uneven = width > 0 and not is_power_of_two(width)
        self.error_if(width < 0 or (uneven and target not in PROXIES), gl.INVALID_VALUE)
        self.may_fail(uneven or (palette and width == 0), gl.INVALID_VALUE, by_default=True)
        if target not in PROXIES and not self._surely_fits(target, internalformat, width):
            errors = (gl.TABLE_TOO_LARGE, gl.INVALID_VALUE) if palette else (gl.TABLE_TOO_LARGE,)
            self.may_fail(True, *errors, by_default=width > self.profile.largest_table)

    def check_range(self, target: int, start: int, count: int) -> None:
        table = self.table(target)
        beyond = [start + count > state.width for state in (table, *table.otherwise)]
        shortens = target in PALETTE_TARGETS  # the range, where other tables fail
        self.error_if(start < 0 or count < 0 or (all(beyond) and not shortens), gl.INVALID_VALUE)
        self.may_fail(any(beyond), gl.INVALID_VALUE, by_default=beyond[0] and not shortens)

    def _surely_fits(self, target: int, internalformat: int, width: int) -> bool:
        return width <= max(_LEAST_WIDTHS.get(target, 0), self.profile.answers.widest.get((target, internalformat), 0))

    def _source(self, data: Payload, format: int) -> Lazy[Image]:
        if format in _OTHER_PIXEL_FORMATS:
            data = Payload(data.shape, doubts=(Doubt(doubts.COLORLESS_ENTRIES, data.origin),))
        return Lazy(partial(self.unpacked, data))

    def load_stages(self, target: int) -> list[Stage]:
        """A table has its own scale and bias and no pixel transfer. A palette has it the other way round."""
        if target in SCALED_TABLES:
            return scale_and_bias(self.state[TABLE_SCALE, target], self.state[TABLE_BIAS, target], target)
        if self.profile.judging and (self.enabled_filter(1) or self.sinks()):  # EXT_paletted_texture predates these
            return [undefined(Doubt(doubts.PALETTE_THROUGH_FILTER, self.command.index))]
        if refusal := self.refused_stage(1):
            return [undefined(refusal)]
        return self.color_stages() + self.imaging_stages(None)

    def _entries(self, target: int, internalformat: int, source: Lazy[Image]) -> Lazy[Image]:
        stages = self.load_stages(target)
        if internalformat in SRGB_FORMATS and self.profile.judging:
            stages = [undefined(Doubt(doubts.SRGB_TABLE, self.command.index))]
        return source.then(lambda image: self.in_internal_format(through(stages, image), target, internalformat))

    def define(self, target: int, internalformat: int, width: int, source: Lazy[Image]) -> None:
        if self.observed_error == gl.NO_ERROR:
            self.profile.answers.learn_width((target, internalformat), width)
        entries = self._entries(target, internalformat, source) if width else None
        table = Table(internalformat, width, entries, self.command.index)
        data = self.command.args.get("data")
        if self.profile.judging and isinstance(data, Payload) and data.skipped:
            before = self.table(target)
            table = replace(table, otherwise=(replace(before, otherwise=()), *before.otherwise)[-_MOST_STATES:])
        self.set_table(target, table)

    def replace_entries(self, target: int, start: int, count: int, source: Lazy[Image]) -> None:
        table = self.table(target)
        patched = self._patched(table, target, start, count, source)
        if table.otherwise:
            others = tuple(self._patched(other, target, start, count, source) for other in table.otherwise)
            patched = patched if others == table.otherwise else replace(patched, otherwise=others)
        if patched is not table:
            self.set_table(target, patched)

    def _patched(self, table: Table, target: int, start: int, count: int, source: Lazy[Image]) -> Table:
        if table.entries is None or (kept := min(count, table.width - start)) <= 0:
            return table
        patch = self._entries(target, table.internalformat, source)
        layers = self.layers

        def patched(old: Image) -> Image:
            entries = patch().part(slice(None), slice(kept))
            return self.profile.budget.kept(old.layered(layers).pasted([(entries, (0, 0, start))]))

        return replace(table, entries=table.entries.then(patched), origin=self.command.index)

    def failed_proxy(self, target: int, internalformat: int) -> Table:
        if _is_palette(target):  # the extension zeroes width and sizes, and is silent on the format
            return replace(FAILED_PROXY, otherwise=(Table(internalformat), Table(self.table(target).internalformat)))
        return FAILED_PROXY

    def define_proxy(self, target: int, internalformat: int, width: int) -> None:
        fitting, failed = Table(internalformat, width), self.failed_proxy(target, internalformat)
        if not is_power_of_two(width) and (width or _is_palette(target)):
            states = [failed, fitting, self.table(target)]  # accepted, as the reference page allows
        elif self._surely_fits(PROXIES[target], internalformat, width):
            states = [fitting]
        else:
            states = [fitting, failed] if width <= self.profile.largest_table else [failed, fitting]
        others = dict.fromkeys(replace(each, otherwise=()) for state in states for each in (state, *state.otherwise))
        otherwise = tuple(others)[1 : _MOST_STATES + 1]
        self.set_table(target, replace(states[0], origin=self.command.index, otherwise=otherwise))

    def get_color_table(self, target: int, format: int, type: int, room: Argument) -> None:
        self.error_if(target not in TABLE_TARGETS, gl.INVALID_ENUM)
        self.check_layout(format, type)
        self._check_palette_format(target, format)
        self.may_fail(type == gl.FLOAT and (self.profile.version or (3, 3)) >= (3, 3), gl.INVALID_ENUM)
        table = self.table(target)
        self.destination("room", [table.width if target in TABLE_TARGETS else 0])
        self.settle()
        self.outcome.origin = table.origin
        if entries := table.entries:

            def readings() -> Iterator[Image]:
                for held in self.as_held(entries(), target, table.internalformat):
                    yield from self.readings(held, table.base, format)

            self.pack("room", readings, "entry")
        if table.otherwise and self.profile.judging:
            usual = Doubt(doubts.NEW_PALETTE if target in PALETTE_TARGETS else doubts.POPPED_TABLE)
            self.leave_output_undefined(*next(iter(entries().doubts if entries else ()), usual))

    def get_color_table_parameter(self, target: int, pname: int, room: Room | None) -> None:
        self.error_if(PROXIES.get(target, target) not in TABLE_TARGETS, gl.INVALID_ENUM)
        if pname in TABLE_PARAMETERS:
            self.error_if(target not in SCALED_TABLES, gl.INVALID_ENUM)
            self.settle()
            self.answer(room, *self.state[TABLE_PARAMETERS[pname], target])
            return
        self.error_if(pname not in _SHAPE_QUERIES, gl.INVALID_ENUM)
        self.settle()
        table = self.table(target)
        self.outcome.origin = table.origin
        states = (table, *table.otherwise)
        answer = self.answer(room, _parameter(table, pname))
        only_learns = self.call.is_probe and pname in TABLE_SIZES
        answer.accepts = lambda given: (
            only_learns or any(self.agrees(target, state, pname, given[0]) for state in states)
        )
        allowed = (_parameter(state, pname) for state in states)
        answer.wording = " or ".join(dict.fromkeys(_worded(pname, value) for value in allowed))
        if observed := self.observed_values:
            self._learn(target, pname, observed[0])

    def agrees(self, target: int, table: Table, pname: int, value: float) -> bool:
        """Whether a table in this state may give that answer. Sizes are the driver's choice."""
        if pname not in TABLE_SIZES or not table.internalformat:
            return value == _parameter(table, pname)
        if not table.width:
            return value >= 0
        return 0 < value <= 64 if _parameter(table, pname) else value == 0

    def _learn(self, target: int, pname: int, value: float) -> None:
        """An answer rules out the states that would have given another, and may reveal a size."""
        table = self.table(target)
        states = [state for state in (table, *table.otherwise) if self.agrees(target, state, pname, value)]
        if not states:
            return
        if len(states) <= len(table.otherwise) and (states[0].entries or not states[0].width or target in PROXIES):
            store, key = self.slot(target)
            store[key] = replace(states[0], origin=table.origin, otherwise=tuple(states[1:]))
        if len(states) == 1 and states[0].width:
            kind = PROXIES.get(target, target), states[0].internalformat
            self.profile.answers.learn_width(kind, states[0].width)
            if pname in TABLE_SIZES and self.believes_size(states[0].internalformat, TABLE_SIZES[pname], value):
                self.profile.answers.learn_size(kind, TABLE_SIZES[pname], int(value))

    def believes_size(self, internalformat: int, component: str, bits: float) -> bool:
        """No driver keeps under 4 bits of a color unasked. One that told a probe so would pass with any picture."""
        if not self.call.is_probe or component == "A":
            return 1 <= bits <= 64
        return min(KNOWN_FORMATS[internalformat].bits.get(component) or 4, 4) <= bits <= 64


def _is_palette(target: int) -> bool:
    """Or the proxy of one."""
    return PROXIES.get(target, target) in PALETTE_TARGETS


def _parameter(table: Table, pname: int) -> int:
    if pname not in TABLE_SIZES:
        return table.width if pname == gl.COLOR_TABLE_WIDTH else table.internalformat
    return _FULL_PRECISION if table.width and TABLE_SIZES[pname] in KNOWN_FORMATS[table.internalformat].bits else 0


def _worded(pname: int, value: int) -> str:
    if pname == gl.COLOR_TABLE_FORMAT:
        return enums.name(value)
    return "a size above 0" if pname in TABLE_SIZES and value else str(value)
