"""A trace whose objects have other names."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ....formats import batches, gl
from ....formats.gl import targets
from ....formats.marks import carried
from ....formats.positions import positioned
from ....formats.trace import Batch, Call, Item, Numbers, Trace
from .census import NAME_PARAMETERS, Census, Object

_QUERIES = dict.fromkeys(targets.TEXTURE_BINDINGS.values(), "texture") | dict.fromkeys(targets.BUFFER_TARGETS, "buffer")


def renamed(trace: Trace, census: Census, names: dict[Object, int], without_bases: bool) -> Trace:
    """Deletions leave out idle textures. `without_bases`, glCallLists has whole names, and every base is 0."""
    return replace(trace, items=carried(trace.items, _Renamer(census, names, without_bases).items))


class _Renamer:
    def __init__(self, census: Census, names: dict[Object, int], without_bases: bool) -> None:
        self._census, self._names, self._without_bases = census, names, without_bases
        self._depends_on_position = False  # the call that was last renamed

    def items(self, items: Iterable[Item]) -> Iterator[Item]:
        for position, item in positioned(batches.gathered(items)):
            if isinstance(item, Batch):
                yield self._batch(item, position)
            else:
                yield self._call(item, position) if isinstance(item, Call) else item

    def _batch(self, batch: Batch, position: int) -> Batch:
        shapes, numbers = list(batch.shapes), batch.shape_numbers.astype(np.intp)
        for number, shape in enumerate(batch.shapes):
            shapes[number], known = self._call(shape, position), dict[Hashable, int]()
            for place in np.flatnonzero(batch.shape_numbers == number).tolist() if self._depends_on_position else ():
                call = self._call(shape, position + place)
                numbers[place] = known.setdefault((call.args, call.out), len(shapes))
                shapes += [call] * (numbers.item(place) == len(shapes))
        return Batch(shapes, batch.payloads, numbers, batch.payload_numbers)

    def _call(self, call: Call, position: int) -> Call:
        self._depends_on_position, function, args = False, call.function, call.named
        if function.asks and isinstance(call.out, tuple) and (kind := _QUERIES.get(args["pname"])):
            return (
                replace(call, out=(self._name(kind, call, call.out[0], position), *call.out[1:])) if call.out else call
            )
        key = next((each for each in function.names if each in NAME_PARAMETERS), None)
        if not key or args[key] is None or function.selects_unit:
            return call
        kind = NAME_PARAMETERS[key]
        if key == "base":
            args[key] *= not self._without_bases
        elif key == "lists":
            args[key] = self._called_lists(call, position)
        elif function.method == "delete_lists":
            self._depends_on_position = True
            args[key] += next((self._name_of(each) - each.name for each in self._census.lists_in(call, position)), 0)
        elif isinstance(args[key], tuple):
            kept = [name for name in args[key] if not self._is_idle(kind, call, name, position)] or args[key]
            args["n"] -= len(args[key]) - len(kept)
            args[key] = tuple(self._name(kind, call, name, position) for name in kept)
        else:
            args[key] = self._name(kind, call, args[key], position)
        return replace(call, args=tuple(args.values()))

    def _called_lists(self, call: Call, position: int) -> Numbers:
        offsets: Numbers = call.named["lists"]
        if not self._without_bases or call.named["type"] not in (gl.INT, gl.UNSIGNED_INT):
            return offsets
        self._depends_on_position, bases = True, self._census.bases[call.context]
        base = bases[bisect_left(bases, (position, 0)) - 1][1]
        return tuple(self._name("list", call, (base + offset) % (1 << 32), position) for offset in offsets)

    def _object(self, kind: str, call: Call, name: float, position: int) -> Object | None:
        if not float(name).is_integer():
            return None
        self._depends_on_position |= len(self._census.lives_of(kind, call.context, int(name))) > 1
        return self._census.at(kind, call.context, int(name), position)

    def _is_idle(self, kind: str, call: Call, name: float, position: int) -> bool:
        return bool((found := self._object(kind, call, name, position)) and not found.bears_on_tables)

    def _name(self, kind: str, call: Call, name: float, position: int) -> float:
        return self._name_of(found) if (found := self._object(kind, call, name, position)) else name

    def _name_of(self, found: Object) -> int:
        return self._names.get(found, found.name)
