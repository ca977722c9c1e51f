"""Where GL state is kept, and the typed keys by which it is found.

A number that glGet gives is under its `pname`. All else is declared as a variable, beside the commands that set it:
`state[INSIDE_BEGIN]`, `state[FILTER, target]`, `state[BINDING, unit, target]`.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar, overload

T = TypeVar("T")
Writer = TypeVar("Writer")  # whatever the user of a `Watcher` names a call by


class _Declared(Generic[T]):
    def __init__(self, initial: T, is_mode: bool) -> None:
        self.initial = initial  # all contexts share it
        self.is_mode = is_mode  # as opposed to tables, bindings, objects and attribute stacks


class Variable(_Declared[T]):
    def __init__(self, initial: T, *, is_mode: bool = True) -> None:
        super().__init__(initial, is_mode)
        if is_mode:
            INITIAL_MODES[self] = initial


class VariableArray(_Declared[T]):
    """One value for each target, unit or name. A new context has those of `indices` in place."""

    def __init__(self, initial: T, indices: Iterable[int] = (), *, is_mode: bool = True) -> None:
        super().__init__(initial, is_mode)
        for index in indices:
            INITIAL_MODES[self, index] = initial


class VariableGrid(_Declared[T]):
    """One value for each pair of numbers."""

    def __init__(self, initial: T) -> None:
        super().__init__(initial, is_mode=False)


Key = Variable[T] | tuple[VariableArray[T], int] | tuple[VariableGrid[T], int, int]
NumberKey = int | Key[float]
AnyKey = int | Key[Any]


def is_mode(key: AnyKey) -> bool:
    return isinstance(key, int) or _declared(key).is_mode


def _declared(key: Key[T]) -> _Declared[T]:
    return key[0] if isinstance(key, tuple) else key


class Store(dict[AnyKey, Any]):
    """The state of a context or an object. Values are replaced, never changed in place, so a store sees every write."""

    if TYPE_CHECKING:  # at run time these are dict's own, which are far quicker

        @overload
        def __getitem__(self, key: Key[T]) -> T: ...
        @overload
        def __getitem__(self, key: int) -> float: ...
        def __getitem__(self, key: AnyKey) -> Any: ...

        @overload
        def __setitem__(self, key: Key[T], value: T) -> None: ...
        @overload
        def __setitem__(self, key: int, value: float) -> None: ...
        def __setitem__(self, key: AnyKey, value: Any) -> None: ...

    def __missing__(self, key: Key[T]) -> T:
        return _declared(key).initial

    def remove(self, key: Key[T]) -> T:
        """Gives the value, and puts the initial one back."""
        value = self[key] = self[key]  # so that a watcher sees a read and a write
        del self[key]
        return value

    def indices(self, array: VariableArray[T]) -> Iterator[int]:
        """Those at which it has been set."""
        return (key[1] for key in self if isinstance(key, tuple) and key[0] is array)

    def part(self, keys: Iterable[AnyKey]) -> "Store":
        return Store({key: self[key] for key in keys})


class Holder(Protocol):
    """A context or an object."""

    state: Store


def identity_of(holder: Holder) -> int:
    return id(holder.state)


INITIAL_MODES = Store()
"""A new context starts with a copy, so that equal modes are equal stores."""


class Watcher(Generic[Writer]):
    """Notes which call wrote each piece of state. Give a Machine `new_store`, and `begin` each call.

    With `notes_reads` it also learns which earlier calls a call depends on.
    """

    def __init__(self, notes_reads: bool = False) -> None:
        self._kind = _ReportingReads if notes_reads else _ReportingWrites
        self.begin(None)

    def new_store(self) -> Store:
        return self._kind(self)

    def begin(self, running: Writer | None) -> None:
        """Nothing is noted while None is running."""
        self.running = running
        self.read: set[Writer] = set()  # the calls that wrote what the running one has read
        self.replaced: list[Writer] = []  # those whose values it has overwritten
        self.written: set[int] = set()  # `identity_of` each context and object that it has written to

    def writers_of(self, store: Store) -> list[Writer]:
        assert isinstance(store, _ReportingWrites)
        return list(store.writers.values())

    def writers_in(self, holder: Holder) -> dict[AnyKey, Writer]:
        assert isinstance(holder.state, _ReportingWrites)
        return holder.state.writers


class _ReportingWrites(Store):
    def __init__(self, watcher: Watcher[Any]) -> None:
        self.watcher = watcher
        self.writers: dict[AnyKey, Any] = {}

    def __setitem__(self, key: AnyKey, value: Any) -> None:
        watcher = self.watcher
        if (running := watcher.running) is not None:
            if (earlier := self.writers.get(key, running)) is not running:
                watcher.replaced.append(earlier)
            self.writers[key] = running
            watcher.written.add(id(self))
        dict.__setitem__(self, key, value)


class _ReportingReads(_ReportingWrites):
    def __getitem__(self, key: AnyKey) -> Any:
        running = self.watcher.running
        if running is not None and (writer := self.writers.get(key, running)) is not running:
            self.watcher.read.add(writer)
        return dict.__getitem__(self, key)
