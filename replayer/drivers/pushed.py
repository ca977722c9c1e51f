"""Keeps a value of lutrace's own beside each entry of a context's attribute stack."""

from typing import Generic, TypeVar

from ..reference import Model

T = TypeVar("T")


class Pushed(Generic[T]):
    def __init__(self) -> None:
        self._saved: list[tuple[tuple[int, object], T]] = []

    def follow(self, model: Model, present: T) -> list[tuple[int, T]]:
        """After a call that may push or pop. Gives the mask and the value of each entry that went, in that order."""
        pushes, saved, popped = model.pushes, self._saved, []
        while saved and (len(saved) > len(pushes) or saved[-1][0] is not pushes[len(saved) - 1]):
            (mask, _), value = saved.pop()
            popped.append((mask, value))
        saved += [(entry, present) for entry in pushes[len(saved) :]]
        return popped
