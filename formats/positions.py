"""Goes through a trace with the position of each call, which counts from 0 through all its contexts."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .trace import Batch, Call, Item, call_count


def positioned(items: Iterable[Item]) -> Iterator[tuple[int, Item]]:
    """Each item, after the number of calls that come before it."""
    position = 0
    for item in items:
        yield position, item
        position += call_count(item)


def calls_in(item: Item, position: int, is_wanted: Callable[[Call], bool]) -> Iterator[tuple[int, Call]]:
    """The wanted calls of the item at `position`, each after its own. A batch's calls are chosen by their shapes."""
    if isinstance(item, Batch):
        places = np.flatnonzero(np.array(list(map(is_wanted, item.shapes)))[item.shape_numbers])
        yield from ((position + place, item.call(place)) for place in places.tolist())
    elif isinstance(item, Call) and is_wanted(item):
        yield position, item
