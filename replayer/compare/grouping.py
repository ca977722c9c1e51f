"""Gathers the differences of one cause or pattern, so that a fault is one item in a report."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from ...formats.describe import counted
from .report import Difference

_NAMED_PLACES = 5


@dataclass(frozen=True)
class Group:
    differences: list[Difference]

    @property
    def first(self) -> Difference:
        return self.differences[0]

    @property
    def title(self) -> str:
        first = self.first
        if first.kind in ("extension", "calls"):
            return first.detail
        return first.cause or first.pattern or ", ".join(("cause unknown", *first.conditions))

    @property
    def others(self) -> str:
        """How many differences there are after the first, and where."""
        first = self.first
        kinship = "with this cause" if first.cause else "with this pattern" if first.pattern else "like it"
        places = [str(each.index) for each in self.differences[1 : _NAMED_PLACES + 1]]
        if len(self.differences) > _NAMED_PLACES + 1:
            places.append("...")
        calls = "call" if len(places) == 1 else "calls"
        return f"{counted(len(self.differences) - 1, 'more difference')} {kinship}, at {calls} {', '.join(places)}"


def groups_of(differences: Iterable[Difference]) -> list[Group]:
    """In the order of their first differences. Those that a baseline knows stay apart, by its reasons."""
    found: dict[Hashable, list[Difference]] = {}
    for difference in differences:
        found.setdefault((difference.fault, difference.known), []).append(difference)
    return list(map(Group, found.values()))
