"""Notes which call wrote each piece of state, and so which earlier calls a call depends on."""

from collections.abc import Hashable, Iterable
from typing import Any, Generic, TypeVar

from .commands.core import Store
from .model import Model

Writer = TypeVar("Writer")  # whatever the user names a call by


class Dependencies(Generic[Writer]):
    """Give a Machine `new_store`, and put `begin` and `end` around each call."""

    def __init__(self) -> None:
        self.running: Writer | None = None
        self.read: set[Writer] = set()
        self.replaced: list[Writer] = []  # the calls whose values the running one has overwritten

    def new_store(self) -> Store:
        return _TrackedStore(self)

    def begin(self, writer: Writer) -> None:
        self.running, self.read, self.replaced = writer, set(), []

    def end(self) -> set[Writer]:
        """The calls that wrote what this one has read."""
        self.running = None
        return self.read

    def writers_in(self, model: Model) -> Iterable[Writer]:
        """Of all the context's own state."""
        assert isinstance(model.state, _TrackedStore)
        return model.state.writers.values()


class _TrackedStore(dict[Hashable, Any]):
    def __init__(self, dependencies: Dependencies[Any]) -> None:
        self.dependencies = dependencies
        self.writers: dict[Hashable, Any] = {}

    def _read(self, key: Hashable) -> None:
        running = self.dependencies.running
        if running and (writer := self.writers.get(key)) and writer is not running:
            self.dependencies.read.add(writer)

    def _write(self, key: Hashable) -> None:
        if running := self.dependencies.running:
            if (earlier := self.writers.get(key)) and earlier is not running:
                self.dependencies.replaced.append(earlier)
            self.writers[key] = running

    def __getitem__(self, key: Hashable) -> Any:
        self._read(key)
        return super().__getitem__(key)

    def get(self, key: Hashable, default: Any = None) -> Any:
        self._read(key)
        return super().get(key, default)

    def __setitem__(self, key: Hashable, value: Any) -> None:
        self._write(key)
        super().__setitem__(key, value)

    def pop(self, key: Hashable, default: Any = None) -> Any:
        self._read(key)
        self._write(key)
        return super().pop(key, default)
