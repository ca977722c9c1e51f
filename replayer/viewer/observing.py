"""Reads from the reference what a call, or a stretch of calls, has changed."""

import functools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ...formats import gl
from ...formats.describe import printable
from ...formats.trace import Call, Header
from ..reference import (
    Cursor,
    Level,
    LevelKey,
    Machine,
    Model,
    Outcome,
    Stretch,
    Table,
    Texture,
    Watcher,
    changes_in,
    identity_of,
    updates_in,
)
from .history import NOTHING, History
from .settings import Settings, binding
from .tables import Holder, Tables
from .textures import Patch, Textures

_SHARED = gl.SHARED_TEXTURE_PALETTE_EXT


@dataclass(eq=False)
class _SeenTexture:
    """As it was when last noted. The reference replaces a value that changes, so identity tells."""

    texture: Texture
    holder: Holder
    palette: Table | None = None
    levels: dict[LevelKey, Level] = field(default_factory=dict)


@dataclass
class _SeenContext:
    number: int
    group: int  # the first of the contexts with which it shares textures
    settings: Settings
    override: int  # a track: that of the table which takes the place of each texture's palette, or NOTHING


class Observer:
    def __init__(self, header: Header, history: History) -> None:
        self._watcher = Watcher[bool]()  # a display list can change any of thousands of textures, and this says which
        self.machine = Machine(header, new_store=self._watcher.new_store)
        self._history = history
        self._tables, self._images = Tables(history), Textures(history)
        self._contexts: dict[int, _SeenContext] = {}
        self._by_store: dict[int, _SeenTexture] = {}
        self._by_name: dict[tuple[int, int], _SeenTexture] = {}  # with the group
        self._changed_in_stretches: set[_SeenTexture] = set()

    def note_everything(self) -> None:
        """Notes the state that earlier calls have left."""
        for number, model in self.machine.models.items():
            context = self._context(number)
            self._note_modes(context, model, NOTHING)
            context.settings.note_bindings(model, NOTHING)
            for (target, unit), table in model.own_tables().items():
                if table.width:
                    self._tables.note(Holder(number, target, unit=unit or 0), table, _origin(table))
            for texture in model.all_textures():
                if (texture.indexed or texture.palette.width) and (seen := self._seen(texture, context)):
                    self._note_texture(seen, None)

    def before_call(self) -> None:
        for seen in self._changed_in_stretches:  # whose changes are noted already
            seen.palette, seen.levels = seen.texture.palette, seen.texture.levels
        self._changed_in_stretches.clear()
        self._watcher.begin(True)

    def after_call(self, call: Call, outcome: Outcome, index: int) -> None:
        model, context = self.machine.model(call.context), self._context(call.context)
        if identity_of(model) in self._watcher.written:
            self._note_modes(context, model, index)
            context.settings.note_bindings(model, index)
        for changed in dict.fromkeys(outcome.changed):
            if isinstance(changed, Texture):
                self._seen(changed, context)
            elif isinstance(changed, tuple):
                self._tables.note(_holder(call.context, *changed), model.own_table(*changed), index)
        for store in self._watcher.written & self._by_store.keys():
            self._note_texture(self._by_store[store], index, model.replaced_indices())
        if call.function.deletes_textures and isinstance(names := call.args[-1], tuple):
            for name in names:
                self._note_if_deleted(int(name), context, index)

    def in_stretch(self, stretch: Stretch, index: int) -> Iterator[int]:
        """Yields the index of each change as it goes."""
        number, offset = stretch.batch.context, index - stretch.start
        context = self._context(number)
        cursor, names = Cursor(stretch.model), dict[Hashable, int]()
        sets_state = any(effect.changes_modes or effect.may_bind for effect in stretch.counts)
        for at, effect in enumerate(stretch.effects if sets_state else (), index):
            cursor.follow(effect)
            if effect.changes_modes:
                self._note_modes(context, effect.after.model, at)
            for (unit, target), name in cursor.bindings().items() if effect.may_bind else ():
                if names.get((unit, target)) != name:
                    names[unit, target] = name
                    context.settings.note(binding(target, unit), name, at)
        changed = functools.cache(lambda texture: self._seen(texture, context))
        for place, effect, texture, internalformat, entries in changes_in(stretch):
            if texture is None:
                holder = _holder(number, effect.target, effect.after.model.unit)
                self._tables.note_entries(holder, internalformat, entries, offset + place)
            elif seen := changed(texture):
                self._tables.note_entries(seen.holder, internalformat, entries, offset + place)
                self._changed_in_stretches.add(seen)
            yield offset + place
        for place, box, texture, patch in updates_in(stretch):
            if seen := changed(texture):
                self._images.note_patch(seen.holder, box.level, box.image, offset + place, patch)
                self._changed_in_stretches.add(seen)
            yield offset + place

    def _context(self, number: int) -> _SeenContext:
        if number not in self._contexts:
            group = number
            while (shares := self.machine.settings[group].shares) not in (None, group):
                group = shares
            self._contexts[number] = _SeenContext(number, group, Settings(self._history), self._history.new_track())
        return self._contexts[number]

    def _note_modes(self, context: _SeenContext, model: Model, index: int) -> None:
        context.settings.note_modes(model, index)
        shared = self._tables.track(Holder(context.number, _SHARED)) if model.enabled(_SHARED) else NOTHING
        self._history.change(context.override, index, shared)

    def _seen(self, texture: Texture, context: _SeenContext) -> _SeenTexture | None:
        """None for a texture that another context has deleted while this one has it bound."""
        if self.machine.model(context.number).is_deleted(texture):
            return None
        if (store := identity_of(texture)) not in self._by_store:
            holder = Holder(context.group if texture.name else context.number, texture.target, texture.name)
            seen = self._by_store[store] = _SeenTexture(texture, holder)
            if texture.name:
                self._by_name[context.group, texture.name] = seen
        return self._by_store[store]

    def _note_texture(self, seen: _SeenTexture, index: int | None, patch: Patch | None = None) -> None:
        """Without an index, each part is put down to the call that the reference names."""
        palette, levels = seen.texture.palette, seen.texture.levels
        if palette is not seen.palette and palette.origin is not None:
            self._tables.note(seen.holder, palette, palette.origin if index is None else index)
        for key, level in levels.items():
            if level is not seen.levels.get(key):
                self._images.note(seen.holder, key, level, _origin(level) if index is None else index, patch)
        seen.palette, seen.levels = palette, levels

    def _note_if_deleted(self, name: int, context: _SeenContext, index: int) -> None:
        seen = self._by_name.get((context.group, name))
        if seen and self.machine.model(context.number).is_deleted(seen.texture):
            del self._by_name[context.group, name], self._by_store[identity_of(seen.texture)]
            self._tables.note_deletion(seen.holder, index)
            self._images.note_deletion(seen.holder, index)

    def document(self) -> dict[str, Any]:
        contexts = [
            {
                "number": number,
                "label": printable(self.machine.settings[number].label or ""),
                "group": context.group,
                "override": context.override,
                "settings": context.settings.rows(),
            }
            for number, context in self._contexts.items()
        ]
        return {"contexts": contexts} | self._tables.document() | self._images.document(self._tables)


def _holder(context: int, target: int, unit: int) -> Holder:
    return Holder(context, target, unit=unit if target == gl.TEXTURE_COLOR_TABLE_SGI else 0)


def _origin(loaded: Table | Level) -> int:
    return NOTHING if loaded.origin is None else loaded.origin
