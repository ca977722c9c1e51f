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
        if first.kind == "extension" or first.is_change:
            return first.detail
        return first.cause or first.pattern or ", ".join(("cause unknown", *first.conditions))

    @property
    def count(self) -> int:
        """With the changes that a report has no room to list."""
        return sum(1 + each.unlisted * each.is_change for each in self.differences)

    @property
    def frames(self) -> tuple[int, int] | None:
        """The first and the last."""
        frames = [frame for each in self.differences for frame in (each.frame, each._last_frame) if frame is not None]
        return (min(frames), max(frames)) if frames else None

    @property
    def others(self) -> str:
        """How many differences there are after the first, and where."""
        first = self.first
        kinship = "with this cause" if first.cause else "with this pattern" if first.pattern else "like it"
        more = f"{counted(self.count - 1, 'more difference')} {kinship}"
        if first.is_change:
            last = max(each._last_unlisted or each.index for each in self.differences)
            calls = f"calls {first.index} to {max(last, self.differences[-1].index)}"
            frames = "" if not self.frames else "in frames {} to {}, ".format(*self.frames)
            return f"{more}: {self.count:,} in all, {frames}{calls}"
        places = [str(each.index) for each in self.differences[1 : _NAMED_PLACES + 1]]
        if len(self.differences) > _NAMED_PLACES + 1:
            places.append("...")
        return f"{more}, at {'call' if len(places) == 1 else 'calls'} {', '.join(places)}"


def groups_of(differences: Iterable[Difference]) -> list[Group]:
    """In the order of their first differences. Those that a baseline knows stay apart, by its reasons."""
    found: dict[Hashable, list[Difference]] = {}
    for difference in differences:
        found.setdefault((difference.fault, difference.known), []).append(difference)
    return list(map(Group, found.values()))
