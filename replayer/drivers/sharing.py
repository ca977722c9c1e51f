"""Which contexts share objects, and the order in which a replay creates them."""

from collections.abc import Container

from ...formats.trace import Context, Item
from ..reference import Machine


class ShareGroups:
    def __init__(self) -> None:
        self.by_context: dict[int, int] = {}  # the first context of its group

    def of(self, item: Item) -> int:
        """The group of the item's context. Items are shown in the trace's order."""
        if not isinstance(item, Context):
            return self.by_context.setdefault(item.context, item.context)
        first = item.number if item.shares is None else self.by_context.get(item.shares, item.shares)
        return self.by_context.setdefault(item.number, first)


def contexts_to_create(number: int, machine: Machine, existing: Container[int]) -> list[Context]:
    """Those that a call in this context needs and that do not exist yet, each after the one that it shares with."""
    chain: dict[int, Context] = {}
    needed: int | None = number
    while needed is not None and needed not in existing and needed not in chain:
        chain[needed] = machine.settings[needed]
        needed = chain[needed].shares
    return list(reversed(chain.values()))
