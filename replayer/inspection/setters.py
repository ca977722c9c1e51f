"""A model that notes which call set each piece of state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from ...formats.gl.calls import FUNCTIONS
from ...formats.trace import Numbers
from ..reference import AnyKey, Command, Level, Model, Profile, Store, Table, Watcher
from ..reference.pixels.image import Image, Lazy


class Setter(NamedTuple):
    """The call during which something was set."""

    call: int  # its index
    name: str
    added: str | None = None  # why lutrace, not the program, made it
    compiled: "Setter | None" = None  # the command that did it, if the call ran a display list
    restored: "Setter | None" = None  # the call whose value an attribute pop brought back


# Tables and images carry their own setters. Batching makes tables on spare models, and then moves them over.
@dataclass(frozen=True, slots=True, kw_only=True)
class NotedTable(Table):
    loaded_by: Setter
    set_by: Setter
    entry_setters: Sequence[Setter] = field(default=(), compare=False)  # once there is a sub-table


@dataclass(frozen=True, slots=True, kw_only=True)
class NotedLevel(Level):
    defined_by: Setter
    set_by: Setter


class NotingModel(Model):
    """Modes and bindings get a setter only from calls that it runs one by one."""

    def __init__(self, profile: Profile, objects: Store | None = None, new_store: Callable[[], Store] = Store) -> None:
        self._watcher = Watcher[Setter]()
        super().__init__(profile, objects, self._watcher.new_store)
        self._setters = self._watcher.writers_in(self)
        self.deletions: dict[int, Setter] = {}  # by the texture's name
        self._setter: Setter
        self._pushed: list[dict[AnyKey, Setter]] = []
        self._pushed_by_client: list[dict[AnyKey, Setter]] = []

    def setter_of(self, pname: int, unit: int | None, table: int | None) -> Setter | None:
        return self._setters.get(self.key_of(pname, unit, table))

    def run(self, command: Command) -> None:
        assert self.outcome.index is not None
        compiled = Setter(command.index, command.function.name) if self.list_depth else None
        self._setter = Setter(self.outcome.index, self.call.name, self.call.added, compiled)
        self._watcher.begin(None if self.call.is_probe else self._setter)  # probes put back what they change
        try:
            super().run(command)
        finally:
            self._watcher.running = None

    def define(self, target: int, internalformat: int, width: int, source: Lazy[Image]) -> None:
        super().define(target, internalformat, width, source)
        store, key = self.slot(target)
        store[key] = NotedTable(*_values(store[key]), loaded_by=self._setter, set_by=self._setter)

    def replace_entries(self, target: int, start: int, count: int, source: Lazy[Image]) -> None:
        before = self.table(target)
        super().replace_entries(target, start, count, source)
        table = self.table(target)
        if table is before or not isinstance(table, NotedTable):
            return
        setters = list(table.entry_setters or [table.loaded_by] * table.width)
        replaced = slice(start, start + count)
        setters[replaced] = [self._setter] * len(setters[replaced])
        store, key = self.slot(target)
        store[key] = replace(table, set_by=self._setter, entry_setters=setters)

    def set_level(self, target: int, level: int, image: Level) -> None:
        if isinstance(image, NotedLevel):  # a changed copy of the one that is there
            image = replace(image, set_by=self._setter)
        elif image.indexed:
            image = NotedLevel(*_values(image), defined_by=self._setter, set_by=self._setter)
        super().set_level(target, level, image)

    def delete_textures(self, n: int, textures: Numbers | None) -> None:
        names = [int(name) for name in self.numbers(textures) if self.texture(int(name))]
        super().delete_textures(n, textures)
        self.deletions.update(dict.fromkeys(names, self._setter))

    def push_attrib(self, mask: int) -> None:
        super().push_attrib(mask)
        self._pushed.append(self._setters.copy())

    def pop_attrib(self) -> None:
        self._note_pop(super().pop_attrib, self._pushed)

    def push_client_attrib(self, mask: int) -> None:
        super().push_client_attrib(mask)
        self._pushed_by_client.append(self._setters.copy())

    def pop_client_attrib(self) -> None:
        self._note_pop(super().pop_client_attrib, self._pushed_by_client)

    def _note_pop(self, pop: Callable[[], None], stack: list[dict[AnyKey, Setter]]) -> None:
        """A pop writes its whole group, but it is the setter only of what it changes."""
        before = self.copy_of_state()
        popper, self._watcher.running = self._watcher.running, None
        pop()
        pushed = stack.pop()
        for key, value in self.copy_of_state().items():
            if popper and value is not before[key] and value != before[key]:
                self._setters[key] = popper._replace(restored=_origin(pushed.get(key)))


def _origin(setter: Setter | None) -> Setter | None:
    """The call that gave a value, behind any pops that brought it back. None for the initial value."""
    return setter.restored if setter and is_pop(setter) else setter


def is_pop(setter: Setter) -> bool:
    return FUNCTIONS[(setter.compiled or setter).name].pops


def _values(record: Table | Level) -> list[Any]:
    return [getattr(record, each.name) for each in fields(record)]
