"""Makes textures ready for a draw that may use them, and undoes afterwards what must not last.

A texture color table is applied to a texture's own images, which then stay so until the program next touches them.
Where that would lose something or could not be known to hold, the draw gets a copy that is deleted after it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.base_formats import KEPT
from ....formats.trace import Room
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import OwnCall
from ....replayer.reference import EMPTY, Table
from ....replayer.reference.pixels import colors as arithmetic
from ....replayer.reference.pixels.image import Image
from ...emulation.model import EmulatingModel, TextureKey
from ...emulation.parameters import Parameters, setter
from ...emulation.textures import FAULTS
from ...wire.program import encoded
from ...wire.protocol import Fault, RunAfterDraw
from .driver_images import describe_images
from .shared_textures import Key
from .uploader import Uploader

_RAMP = np.arange(256, dtype=np.uint8).repeat(4).reshape(1, 1, 256, 4)
_IDLE_DRAWS = 32  # after so many that needed nothing, the rest is refreshed so that draws go straight through
_MOST_UPLOADS_AHEAD = 32  # textures


@dataclass
class _Use:
    """Of one texture by a draw."""

    tables: dict[int, Table] = field(default_factory=dict)  # of the units that sample it
    idle_table: Table = EMPTY  # of a unit that may, for all we know
    may_be_sampled: bool = False

    @property
    def table(self) -> Table:
        return self.tables[max(self.tables)] if self.tables else self.idle_table


class Draws:
    def __init__(
        self, model: EmulatingModel, uploader: Uploader, emulated: frozenset[str], warnings: list[str]
    ) -> None:
        self.warnings = warnings
        self._after: list[OwnCall] = []  # undoes what the draw under way has needed besides uploads
        self._model, self._live, self._uploader = model, model.live, uploader
        self._shared, self._access = uploader.shared, uploader.access
        self._texture_tables = targets.TEXTURE_TABLE in emulated
        self._undoing: list[Callable[[], object]] = []  # what only the host can undo
        self._copying: list[Callable[[], None]] = []
        self._idle_draws = 0

    @property
    def wanted(self) -> bool:
        """Whether the host must hear of them."""
        shared, model = self._shared, self._model
        palette = model.enabled(gl.SHARED_TEXTURE_PALETTE_EXT) and model.table(gl.SHARED_TEXTURE_PALETTE_EXT)
        if palette is not shared.shared_palette:
            shared.shared_palette = palette
            shared.stale.update(shared.indexed)
            shared.palette_setters.add(self._uploader.context)
        take_turns = len(shared.palette_setters) > 1  # so a draw in one context can outdate another's textures
        return bool(self._owing() or take_turns or self._unit_tables())

    def _owing(self) -> set[Key]:
        shared = self._shared
        return shared.stale.keys() | shared.originals.keys() | shared.looked_up | self._uploader.attached_indexed

    def _unit_tables(self) -> dict[int, Table]:
        model, target = self._model, gl.TEXTURE_COLOR_TABLE_SGI
        units = range(model.units_used if self._texture_tables else 0)
        tables = {unit: model.own_table(target, unit) for unit in units if model.enabled(target, unit)}
        return {unit: table for unit, table in tables.items() if table.width}

    def prepare(self) -> None:
        """For a draw of the program's, which `finish` must follow."""
        self._refresh(None)

    def prepare_lists(self, binds: Iterable[TextureKey]) -> None:
        """Likewise, for display lists that bind these textures."""
        self._refresh(set(binds))

    def prepare_unseen(self, everything: bool = True) -> None:
        """For draws that we will not hear of, so nothing is done that would have to be undone."""
        self._refresh(set(), everything, seen=False)

    def prepare_for_native_code(self) -> None:
        """It may draw at any time, and bind textures itself. But games reload a shared palette often."""
        self._live.forget_settings()
        self.prepare_unseen(everything=len(self._shared.stale) <= _MOST_UPLOADS_AHEAD)

    @property
    def need_the_host_after(self) -> bool:
        return bool(self._undoing)

    def finish(self) -> None:
        """The draw is over."""
        undoing, after = self._undoing, self._after
        self._after, self._undoing = [], []
        if after or undoing:
            self._live.do(after)
            self._live.forget_settings()
        for step in undoing:
            step()
            self._live.forget_settings()  # it may have read them, and then changed a binding

    def leave_to_recorder(self) -> None:
        """The driver has yet to get the draw."""
        if self._after:
            self._live.program.send(RunAfterDraw(), encoded(self._after))
        self._after = []

    def _refresh(self, binds: set[TextureKey] | None, everything: bool = False, seen: bool = True) -> None:
        shared, uploader = self._shared, self._uploader
        if self._live.compiling:
            return
        self.finish()
        if uploader.attached_indexed and not self._live.can_draw:  # which a refreshed attachment would change
            shared.changes += 1
            return
        if not self.wanted:
            return
        tables = self._unit_tables()
        uses = self._bound(tables, binds)
        for bound in binds or ():  # on the active unit, as far as we know
            use = uses.setdefault(uploader.key(*bound), _Use(may_be_sampled=True))
            if table := tables.get(self._live.active_unit):
                use.tables[self._live.active_unit] = table
        if everything or self._idle_draws >= _IDLE_DRAWS:
            rest = [*shared.stale] if tables else [*shared.stale, *shared.originals, *shared.looked_up]
            uses = {key: _Use() for key in rest if not key[2] or key[1:] == (0, uploader.context)} | uses
        changes = shared.changes
        for key, use in uses.items():
            self._prepare_texture(key, use, binds, seen)
        while self._copying:  # last, since all else counts on the program's own bindings
            self._copying.pop()()
        self._idle_draws = 0 if shared.changes != changes or self._idle_draws >= _IDLE_DRAWS else self._idle_draws + 1

    def _bound(self, tables: dict[int, Table], binds: set[TextureKey] | None) -> dict[Key, _Use]:
        """The bound textures that may need something."""
        live, found = self._live, dict[tuple[int, int], Key]()
        for units in ([live.active_unit], range(live.units)):  # mostly the active unit settles it, without a query
            owing = self._owing() - set(found.values())
            of = [target for target in live.textures if tables or any(key[0] == target for key in owing)]
            found |= {at: self._uploader.key(at[1], name) for at, name in live.bindings(units, of).items()}
        with_tables = {
            key for (unit, _), key in found.items() if unit in tables or (tables and key[:2] in (binds or ()))
        }
        sampled = live.sampled(sorted({unit for (unit, _), key in found.items() if key in with_tables}))
        uses = {key: _Use(may_be_sampled=binds is not None) for key in found.values()}
        for (unit, target), key in sorted(found.items()):
            if (unit, target) in sampled:
                uses[key].tables[unit], uses[key].may_be_sampled = tables.get(unit, EMPTY), True
            elif unit in tables:
                uses[key].idle_table = tables[unit]
        return uses

    def _prepare_texture(self, key: Key, use: _Use, binds: set[TextureKey] | None, seen: bool) -> None:
        uploader = self._uploader
        if any(table.width for table in (use.table, *use.tables.values())):
            self._apply_tables(key, use, binds, seen)
        else:
            uploader.update(key, EMPTY)
        if key in uploader.attached_indexed and seen:
            self._afterwards(lambda: uploader.emptying(key), binds is not None)

    def _afterwards(self, calls: Callable[[], list[OwnCall]], by_list: bool) -> None:
        """A list may change the state that those calls depend on. No other draw does."""
        if by_list:
            self._undoing.append(lambda: self._live.do(calls()))
        else:
            self._after += calls()

    def _apply_tables(self, key: Key, use: _Use, binds: set[TextureKey] | None, seen: bool) -> None:
        shared, uploader = self._shared, self._uploader
        parameters, base, restorable = self._describe(key)
        if base is None:
            return
        one_table = len({id(table) for table in use.tables.values()}) <= 1
        in_place = restorable and one_table and parameters.swizzle == "RGBA"
        changes_unseen = key[1] in uploader.attached and key not in shared.indexed
        if in_place and (not changes_unseen or (binds and seen)):
            uploader.update(key, use.table)
            if changes_unseen:
                self._undoing.append(lambda: uploader.restore(*key[:2]))
            if use.may_be_sampled and seen:
                self._look_border_up(key, use, parameters, base, binds is not None)
        else:
            uploader.expose(*key[:2])
            is_orphan = key[1] and key[2]
            if not use.may_be_sampled or not seen:
                return
            shared.changes += 1
            if binds or is_orphan or (parameters.get("TEXTURE_COMPARE_MODE") and not restorable):
                self.warnings.append(FAULTS[Fault.UNREACHED])
                return
            for unit, table in (use.tables or {self._live.active_unit: use.table}).items():
                if table.width:
                    self._copying.append(
                        partial(self._bind_copy, key, unit, table, parameters, base, binds is not None)
                    )
        if parameters.blends_texels and not all(self._is_linear(table) for table in use.tables.values() if table.width):
            self.warnings.append(FAULTS[Fault.FILTERED])

    def _describe(self, key: Key) -> tuple[Parameters, int | None, bool]:
        """Its parameters, its base format if it has any image, and whether we could give it its images back."""
        shared = self._shared
        with self._access.entered(key[:2]):
            parameters = Parameters.of_bound(self._live, key[0])
            if key in shared.indexed:
                return parameters, self._uploader.base_of(shared.indexed[key]), True
            original = shared.originals.get(key)
            images = original.images if original else describe_images(self._live, key[0], parameters)
        used = [image for image in images if image.number >= parameters.get("TEXTURE_BASE_LEVEL")] or images
        restorable = all(image.restorable for image in images) and not parameters.get("TEXTURE_IMMUTABLE_FORMAT")
        return parameters, used[0].base if used else None, restorable

    def _is_linear(self, table: Table) -> bool:
        """Then it makes no difference whether texels are blended before it or after it."""
        results = self._model.look_up(table, Image(None, _RAMP)).rgba8()[0, 0].astype(np.float64)
        return bool(np.abs(results - np.linspace(results[0], results[-1], 256)).max() <= 1.5)

    def _border(self, parameters: Parameters, base: int, table: Table) -> tuple[float, ...]:
        own = Image(arithmetic.exact(np.array(parameters.values["TEXTURE_BORDER_COLOR"]).reshape(1, 1, 1, 4)))
        sampled = own.clamped().swizzled(KEPT[base]).swizzled(parameters.swizzle)
        return tuple((self._model.look_up(table, sampled).rgba8().ravel() / 255).astype(np.float32).tolist())

    def _look_border_up(self, key: Key, use: _Use, parameters: Parameters, base: int, by_list: bool) -> None:
        target, own = key[0], parameters.values["TEXTURE_BORDER_COLOR"]
        if not parameters.samples_border(targets.DIMENSIONS.get(target, 2)):
            return
        if not use.table.width or (border := self._border(parameters, base, use.table)) == own:
            return

        def setting(color: tuple[float, ...], unit: int | None) -> list[OwnCall]:
            before, after = self._access.around(key[:2], unit)
            return [*before, setter(target, "TEXTURE_BORDER_COLOR", *color), *after]

        def undo_unless_set_anew() -> None:
            if self._access.parameters(key[:2]).values["TEXTURE_BORDER_COLOR"] == border:
                self._live.do(setting(own, None))

        if by_list:
            self._live.do(setting(border, None))
            self._undoing.append(undo_unless_set_anew)
        for unit in () if by_list else use.tables:  # each may have an expansion of its own bound
            self._live.do(setting(border, unit))
            self._after += setting(own, unit)

    def _bind_copy(self, key: Key, unit: int, table: Table, parameters: Parameters, base: int, by_list: bool) -> None:
        (target, name, _), live = key, self._live
        with self._access.entered((target, name), unit):
            images = self._uploader.read(target, parameters)
            (copy,) = own_calls.unpack_numbers(live.run([("glGenTextures", 1, Room(1))])[0].out, "uint")
            border = setter(target, "TEXTURE_BORDER_COLOR", *self._border(parameters, base, table))
            live.do([("glBindTexture", target, copy), *parameters.for_copy(target), border])
            undo: list[OwnCall] = [("glBindTexture", target, name), ("glDeleteTextures", 1, (copy,))]
            self._afterwards(lambda: own_calls.on_unit(unit, live.active_unit, undo), by_list)
            self._access.upload(target, self._uploader.looked_up(images, parameters, table))
