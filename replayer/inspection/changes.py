"""What differs between two snapshots of a trace."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import TypeVar

import numpy as np

from ...formats.describe import counted
from . import wording
from .contents import ImageState, TableState
from .setters import Setter
from .snapshot import ContextState, Setting, Snapshot, TextureState

T = TypeVar("T")
Entry = tuple[int, str | None, str | None]  # its number, and its color before and after; None if absent or undefined


@dataclass(frozen=True)
class Change:
    context: int
    subject: str
    detail: str
    set_by: Setter | None
    entries: list[Entry] = field(default_factory=list)  # of a table


def changes(before: Snapshot, after: Snapshot) -> Iterator[Change]:
    """Of values alone: a load of the same entries is none. A shared texture is told of in its first context."""
    told: set[TextureState] = set()
    for old, new in _paired(before.contexts, after.contexts, lambda each: each.number):
        assert new, "contexts do not end"
        for old_table, table in _paired(old.tables if old else (), new.tables, wording.table_name):
            assert table
            yield from _of_table(new.number, wording.table_name(table), old_table, table)
        for pair in _paired(old.live_textures if old else (), new.live_textures, wording.texture_name):
            if told.isdisjoint(pair):
                told.update(filter(None, pair))
                yield from _of_texture(new, *pair)
        for old_setting, setting in _paired(old.settings if old else (), new.settings, wording.setting_name):
            assert setting
            yield from _of_setting(new.number, old_setting, setting)


def _paired(old: Iterable[T], new: Iterable[T], key: Callable[[T], Hashable]) -> list[tuple[T | None, T | None]]:
    """Those with equal keys. One that only a single side has is paired with None."""
    was, now = {key(each): each for each in old}, {key(each): each for each in new}
    return [(was.get(each), now.get(each)) for each in now | was]


def _of_setting(context: int, old: Setting | None, new: Setting) -> Iterator[Change]:
    was, now = old and wording.setting_value(old), wording.setting_value(new)
    if was != now and (old or new.set_by):
        yield Change(context, wording.setting_name(new), f"{was} -> {now}" if old else now, new.set_by)


def _of_table(context: int, name: str, old: TableState | None, new: TableState) -> Iterator[Change]:
    if not old or not old.width:
        if new.width:
            yield Change(context, name, f"new, {wording.table_form(new)}", new.set_by)
        return
    common = min(old.width, new.width)
    same = np.isclose(old.entries[:common], new.entries[:common], rtol=0, atol=1e-9, equal_nan=True).all(axis=1)
    numbers = np.flatnonzero(~same).tolist()
    forms = wording.table_form(old), wording.table_form(new)
    parts = [" -> ".join(forms)] if forms[0] != forms[1] else []
    if numbers:
        parts.append(f"{len(numbers):,} of {counted(common, 'entry', 'entries')} changed: {_spans(numbers)}")
    if parts:
        was, now = old.colors, new.colors
        yield Change(context, name, "; ".join(parts), new.set_by, [(at, was[at], now[at]) for at in numbers])


def _spans(numbers: list[int]) -> str:
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return wording.listed([f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs])


def _of_texture(context: ContextState, old: TextureState | None, new: TextureState | None) -> Iterator[Change]:
    if not new:
        assert old
        deletion = context.deletions.get(old.name)
        yield Change(
            context.number, wording.texture_name(old), "deleted" if deletion else "has no indices any more", deletion
        )
        return
    name = wording.texture_name(new)
    for old_image, image in _paired(old.images if old else (), new.images, wording.image_name):
        either = image or old_image
        assert either
        if detail := _of_image(old_image, image):
            yield Change(
                context.number, f"{name}, {wording.image_name(either)}", detail, image.image.set_by if image else None
            )
    yield from _of_table(context.number, f"the palette of {name}", old.palette if old else None, new.palette)


def _of_image(old: ImageState | None, new: ImageState | None) -> str:
    if not new or not old:
        return f"new, {wording.image_form(new)}" if new else "has no indices any more"
    if (was := wording.image_form(old)) != (now := wording.image_form(new)):
        return f"{was} -> {now}"
    places = np.argwhere(old.indices != new.indices)[:, ::-1][:, : new.dimensions]
    if not len(places):
        return ""
    first, last = (", ".join(map(str, corner)) for corner in (places.min(axis=0), places.max(axis=0)))
    return f"{len(places):,} of {counted(new.indices.size, 'texel')} changed, from ({first}) to ({last})"
