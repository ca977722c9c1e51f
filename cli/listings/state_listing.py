"""A snapshot as lines on the terminal, for `state`."""

import textwrap
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ...formats import gl
from ...formats.landmarks import Landmarks
from ...replayer.inspection import wording
from ...replayer.inspection.changes import changes
from ...replayer.inspection.contents import ImageState, TableState
from ...replayer.inspection.snapshot import ContextState, Setting, Snapshot, TextureState
from ..display import swatches
from ..display.terminal import BOLD, DIM, YELLOW, Line, colorful

_DETAIL = " " * 6
_WRAP = 110
_SHOWN_ENTRIES = 8
_SHOWN_SUB_TABLES = 8


def lines(snapshot: Snapshot) -> Iterator[Line]:
    yield Line(f"{snapshot.trace} {wording.point(snapshot)}")
    homes: dict[TextureState, int] = {}  # the context under which each is listed
    for context in snapshot.contexts:
        yield Line("")
        yield Line(wording.context(context.context), BOLD)
        if context.missing:
            yield Line(f"  note: {wording.missing(context.missing)}", YELLOW)
        yield from _tables(context, snapshot.marks)
        yield from _textures(context, homes, snapshot.marks)
        yield from _settings("enables", context.enables, snapshot.marks, with_initial=True)
        yield from _settings("pixel storage", context.storage, snapshot.marks, with_initial=True)
        yield from _settings("pixel transfer", context.transfer, snapshot.marks)
        yield from _settings("bindings", context.bindings, snapshot.marks)


def change_lines(since: Snapshot, snapshot: Snapshot) -> Iterator[Line]:
    yield Line(f"{snapshot.trace} {wording.point(snapshot)}, compared with the state {wording.point(since)}")
    contexts, found = {each.number: each.context for each in snapshot.contexts}, list(changes(since, snapshot))
    if not found:
        yield Line("nothing has changed")
    for number, own in groupby(found, lambda change: change.context):
        yield Line(wording.context(contexts[number]), BOLD)
        for change in own:
            yield Line(f"  {change.subject}: {change.detail}")
            for entry, before, after in change.entries[:_SHOWN_ENTRIES]:
                yield Line(f"    entry {entry}: {before or 'undefined'} -> {after or 'undefined'}")
            if more := len(change.entries[_SHOWN_ENTRIES:]):
                yield Line(f"    and {more:,} more, which --json lists")
            if change.set_by:
                yield Line(f"    by {wording.setter(change.set_by, snapshot.marks)}", DIM)


def _tables(context: ContextState, marks: Landmarks) -> Iterator[Line]:
    yield Line("  tables", BOLD)
    enabled = {(each.name, each.unit) for each in context.enables if each.value}
    for table in context.tables:
        if table.set_by:
            switch = "enabled" if (table.target, table.unit) in enabled else "disabled"
            yield Line(f"    {wording.table_name(table)}: {wording.table_form(table)}, {switch}")
            yield from _contents(table, marks)
    yield from _folded("never loaded", [wording.table_name(table) for table in context.tables if not table.set_by])


def _contents(table: TableState, marks: Landmarks) -> Iterator[Line]:
    if not table.undefined.all():
        yield from _entries(table)
    if table.undefined.any():
        yield Line(_DETAIL + wording.undefined_entries(table), YELLOW)
    if table.loaded_by:
        yield Line(f"{_DETAIL}loaded by {wording.setter(table.loaded_by, marks)}")
    sub_tables = sorted(table.sub_tables, key=lambda part: part[1].call)
    if earlier := sub_tables[:-_SHOWN_SUB_TABLES]:
        count = sum(len(span) for span, _ in earlier)
        yield Line(f"{_DETAIL}{count:,} of its entries set by earlier sub-tables, which --json lists")
    for span, setter in sub_tables[-_SHOWN_SUB_TABLES:]:
        entries = f"entry {span[0]}" if len(span) == 1 else f"entries {span[0]}-{span[-1]}"
        yield Line(f"{_DETAIL}{entries} set by {wording.setter(setter, marks)}")
    if table.may_have_been_popped:
        yield Line(f"{_DETAIL}on some drivers, glPopAttrib has restored an earlier table", YELLOW)


def _entries(table: TableState) -> Iterator[Line]:
    colors = table.rgba8
    if colorful():
        shown = np.repeat(colors[:, 3:], 4, axis=1) if table.table.base == gl.ALPHA else colors
        yield Line(_DETAIL, swatches=swatches.strip(shown, len(_DETAIL) + 3, table.undefined))
    words = [color or "undefined" for color in table.colors[:_SHOWN_ENTRIES]]
    yield Line(_DETAIL + " ".join(words) + (" ..." if table.width > _SHOWN_ENTRIES else ""))


def _textures(context: ContextState, homes: dict[TextureState, int], marks: Landmarks) -> Iterator[Line]:
    if not context.textures:
        return
    yield Line("  textures", BOLD)
    if context.shared_palette:
        yield Line("    the shared palette is enabled, and takes the place of each texture's own")
    elsewhere: dict[int, list[str]] = {}
    for texture in context.textures:
        if (home := homes.setdefault(texture, context.number)) != context.number:
            elsewhere.setdefault(home, []).append(str(texture.name))
            continue
        remark = ": deleted, but still bound" if texture.deleted else ""
        yield Line(f"    {wording.texture_name(texture)}{remark}")
        for image in texture.images:
            yield from _image(image, marks)
        yield Line(f"{_DETAIL}palette: {wording.table_form(texture.palette)}")
        yield from (line._replace(text="  " + line.text) for line in _contents(texture.palette, marks))
    for home, names in elsewhere.items():
        yield from _folded(f"as in context {home}", names)


def _image(state: ImageState, marks: Landmarks) -> Iterator[Line]:
    image, margin = state.image, _DETAIL + "  "
    indices = ", indices {}-{}".format(*span) if (span := state.index_range) else ""
    yield Line(f"{_DETAIL}{wording.image_name(state)}: {wording.image_form(state)}{indices}")
    if count := state.undefined_count:
        yield Line(margin + wording.undefined(count, state.indices.size, "texels", state.why_undefined), YELLOW)
    yield Line(f"{margin}defined by {wording.setter(image.defined_by, marks)}")
    if image.set_by != image.defined_by:
        yield Line(f"{margin}last changed by {wording.setter(image.set_by, marks)}")


def _settings(title: str, settings: list[Setting], marks: Landmarks, with_initial: bool = False) -> Iterator[Line]:
    rows = [
        (f"{wording.setting_name(each)} = {wording.setting_value(each)}", wording.setter(each.set_by, marks))
        for each in settings
        if each.set_by
    ]
    if rows or with_initial:
        yield Line(f"  {title}", BOLD)
    width = max((len(setting) for setting, _ in rows), default=0)
    for setting, setter in rows:
        yield Line(f"    {setting:{width}}  set by {setter}")
    if with_initial:
        by_value: dict[str, list[str]] = {}
        for each in settings:
            if not each.set_by:
                by_value.setdefault(wording.setting_value(each), []).append(wording.setting_name(each))
        for value, names in by_value.items():
            yield from _folded(f"never set, so {value}", names)


def _folded(label: str, names: list[str]) -> Iterator[Line]:
    if names:
        unbreakable = ", ".join(name.replace(" ", "\0") for name in names)
        for text in textwrap.wrap(f"{label}: {unbreakable}", _WRAP, initial_indent="    ", subsequent_indent=_DETAIL):
            yield Line(text.replace("\0", " "), DIM)
