"""The objects of a trace. A name that is deleted and used again stands for two."""

import sys
from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial

from ....formats import batches, gl
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS
from ....formats.gl.signatures import Role
from ....formats.trace import Batch, Call, Trace
from ...drivers.sharing import ShareGroups
from ...reference import with_indices

NAME_PARAMETERS = {
    **dict.fromkeys(("texture", "textures"), "texture"),
    **dict.fromkeys(("buffer", "buffers"), "buffer"),
    **dict.fromkeys(("name", "lists", "base"), "list"),
}
"""With the kind of object. glActiveTexture's `texture` is none."""

_MOST_CONTENTS = 32
_TABLE_SWITCHES = {*targets.IMAGING_SWITCHES, gl.TEXTURE_COLOR_TABLE_SGI}

Handler = Callable[[int, bytes], None]  # for the calls of one shape, by position and payload
Place = tuple[int, int]  # a unit, which is 0 for a buffer, and a target


@dataclass(eq=False, slots=True)
class Object:
    kind: str
    group: int  # the first context that has it
    name: int
    target: int
    start: int  # the position of the first call that names it
    stop: int = sys.maxsize  # and of the one that deletes it
    bears_on_tables: bool = True
    contents: list[int] = field(default_factory=list)  # hashes of the first calls that filled it


@dataclass
class _Context:
    unit: int = 0
    bound: dict[Place, Object] = field(default_factory=dict)
    told: dict[Place, Object | None] = field(default_factory=dict)  # the same, but for idle textures
    diverted: set[Place] = field(default_factory=set)  # where an idle one has been bound since
    pushed: list[tuple[int, int, dict[Place, Object]]] = field(default_factory=list)
    draft: Object | None = None
    has_tables: bool = False  # it has enabled one at some time


class Census:
    """Calls in a list count as if they ran where they stand, which is near enough to tell objects apart."""

    def __init__(self, trace: Trace, earlier: "Census | None" = None) -> None:
        """Only an `earlier` one of the same trace can tell which textures stay idle."""
        self.all_objects: list[Object] = []
        self.groups = ShareGroups()
        self.idle_calls = array("q")  # the positions of those that serve only textures which bear on no table
        self.bases: dict[int, list[tuple[int, int]]] = defaultdict(lambda: [(-1, 0)])  # each glListBase, by context
        known = earlier.all_objects if earlier else ()
        self._idle = {(each.start, each.name) for each in known if not each.bears_on_tables}
        self._by_name: dict[Hashable, list[Object]] = {}
        self._contexts = defaultdict[int, _Context](_Context)
        for position, item in with_indices(trace.items):
            self.groups.of(item)
            if isinstance(item, Batch):
                self._take(item, position)
            elif isinstance(item, Call):
                shape, data = batches.split(item)
                self._handler(shape)(position, data or b"")

    def _take(self, batch: Batch, position: int) -> None:
        handlers = [self._handler(shape) for shape in batch.shapes]
        numbers, payloads = batch.shape_numbers.tolist(), batches.payload_column(batch)
        places: Iterable[int] = range(len(batch))
        if self._has_no_news(batch):  # as in most of a game's frames; only the last binds matter then
            places = sorted(dict(zip(numbers, places, strict=True)).values())
        for place in places:
            handlers[numbers[place]](position + place, payloads[place])

    def _has_no_news(self, batch: Batch) -> bool:
        """Whether it only binds, uses and loads palettes into textures that are well known."""
        context = self._contexts[batch.context]
        textures: list[Object | None] = []
        for shape, _ in batch.counted():
            function, args = shape.function, shape.named
            if function.binds_texture or function.role is Role.USE:
                textures += self.lives_of("texture", batch.context, args["texture"])[-1:] or [None]
            elif function.role is Role.TABLE and args["target"] in targets.TEXTURE_BINDINGS:
                textures.append(context.bound.get((context.unit, args["target"])))
            elif function.role not in (Role.TABLE, Role.GET_ERROR):
                return False
        return not context.draft and not self._idle and all(map(_is_well_known, textures))

    @property
    def has_idle_textures(self) -> bool:
        return not all(each.bears_on_tables for each in self.all_objects)

    def lives_of(self, kind: str, context: int, name: int) -> list[Object]:
        return self._by_name.get((kind, self.groups.by_context[context], name), [])

    def at(self, kind: str, context: int, name: int, position: int) -> Object | None:
        """The one that this name stands for, or did last, or will first."""
        lives = self.lives_of(kind, context, name)
        return lives[max(bisect_right(lives, position, key=lambda each: each.start) - 1, 0)] if lives else None

    def _named(self, kind: str, call: Call, name: int, position: int, target: int = 0) -> Object:
        group = self.groups.by_context[call.context]
        lives = self._by_name.setdefault((kind, group, name) if name else (kind, call.context, 0, target), [])
        if not lives or lives[-1].stop < position:
            lives.append(Object(kind, group, name, target, position, bears_on_tables=kind != "texture"))
            self.all_objects.append(lives[-1])
        return lives[-1]

    def _is_idle(self, texture: Object) -> bool:
        return (texture.start, texture.name) in self._idle and texture.kind == "texture"

    def _handler(self, shape: Call) -> Handler:
        function, args, context = shape.function, shape.named, self._contexts[shape.context]
        if function.binds_texture or function.binds_buffer:
            return self._binder(shape, context, function.names[1], args["target"], args[function.names[1]])
        target = targets.texture_target(args.get("target", 0))
        is_of_object = target in targets.TEXTURE_BINDINGS or target in targets.BUFFER_BINDINGS
        if is_of_object and function.role is not Role.USE:
            return self._filler(shape, context, target)
        return partial(self._follow, shape, context)

    def _binder(self, shape: Call, context: _Context, kind: str, target: int, name: int) -> Handler:
        named: Object | None = None

        def bind(position: int, payload: bytes) -> None:
            nonlocal named
            if not named or named.stop < position:
                named = self._named(kind, shape, name, position, target)
            place = context.unit if kind == "texture" else 0, target
            if context.draft or shape.error or shape.crash:
                named.bears_on_tables = True
            if self._idle:
                self._note_idle_bind(context, place, named, position)
            context.bound[place] = named

        return bind

    def _note_idle_bind(self, context: _Context, place: Place, named: Object, position: int) -> None:
        """A bind that only returns from an idle texture is idle too."""
        if self._is_idle(named):
            context.diverted.add(place)
            self.idle_calls.append(position)
            return
        if place in context.diverted and context.told.get(place) is (named if named.name else None):
            self.idle_calls.append(position)
        context.diverted.discard(place)
        context.told[place] = named if named.name else None

    def _filler(self, shape: Call, context: _Context, target: int) -> Handler:
        function, args, kind = shape.function, shape.named, "buffer" if target in targets.BUFFER_BINDINGS else "texture"
        has_indices = args.get("internalformat") in INDEX_BITS or args.get("format") == gl.COLOR_INDEX
        is_ordinary = function.role is Role.IMAGE and not (has_indices or shape.error or shape.crash)
        label = hash((function.core_name, shape.args))

        def fill(position: int, payload: bytes) -> None:
            place = context.unit if kind == "texture" else 0, target
            filled = context.bound.get(place) or self._named(kind, shape, 0, position, target)
            if not is_ordinary or context.has_tables or context.draft:
                filled.bears_on_tables = True
            elif self._is_idle(filled):
                self.idle_calls.append(position)
            if len(filled.contents) < _MOST_CONTENTS and not function.outputs:
                filled.contents.append(label ^ hash(payload))
            if context.draft:
                _add_content(context.draft, label ^ hash(payload))

        return fill

    def _follow(self, shape: Call, context: _Context, position: int, payload: bytes) -> None:
        function, args = shape.function, shape.named
        method = function.method
        if context.draft and NAME_PARAMETERS.keys().isdisjoint(args):
            _add_content(context.draft, hash((function.core_name, shape.args, payload)))
        if function.selects_unit:
            context.unit = args["texture"] - gl.TEXTURE0
        elif method == "enable":
            context.has_tables |= args["cap"] in _TABLE_SWITCHES
        elif method == "push_attrib":
            context.pushed.append((args["mask"], context.unit, dict(context.bound)))
        elif method == "pop_attrib" and context.pushed and (pushed := context.pushed.pop())[0] & gl.TEXTURE_BIT:
            buffers = {place: each for place, each in context.bound.items() if each.kind == "buffer"}
            context.unit, context.bound = pushed[1], pushed[2] | buffers
        elif function.role is Role.USE and args["target"]:
            self._named("texture", shape, args["texture"], position, args["target"]).bears_on_tables = True
        elif method in ("delete_textures", "delete_buffers"):
            self._delete(shape, context, NAME_PARAMETERS[function.names[1]], position)
        elif function.role is Role.LIST or function.sets_list_base:
            self._follow_lists(shape, context, position)

    def _delete(self, shape: Call, context: _Context, kind: str, position: int) -> None:
        names = [int(name) for name in shape.named[f"{kind}s"] or () if name]
        deleted = [self._named(kind, shape, name, position) for name in dict.fromkeys(names)]
        for each in deleted:
            each.stop = position
        context.bound = {place: each for place, each in context.bound.items() if each.stop > position}
        if deleted and all(map(self._is_idle, deleted)) and not shape.error and not shape.crash:
            self.idle_calls.append(position)

    def _follow_lists(self, shape: Call, context: _Context, position: int) -> None:
        method, args = shape.function.method, shape.named
        if shape.function.sets_list_base:
            self.bases[shape.context].append((position, args["base"]))
        elif method == "end_list":
            context.draft = None
        elif method == "new_list" and args["name"]:
            context.draft = self._named("list", shape, args["name"], position)
        elif method == "delete_lists":
            for each in self.lists_in(shape, position):
                each.stop = position

    def lists_in(self, deletion: Call, position: int) -> list[Object]:
        first, count = deletion.named["name"], deletion.named["range"]
        names = range(first, first + count)
        few = names if count < len(self.all_objects) else [each.name for each in self.all_objects if each.name in names]
        found = (self.at("list", deletion.context, name, position) for name in sorted(set(few)))
        return [each for each in found if each and each.start < position <= each.stop]


def _is_well_known(texture: Object | None) -> bool:
    return bool(
        texture and texture.bears_on_tables and texture.stop == sys.maxsize and len(texture.contents) == _MOST_CONTENTS
    )


def _add_content(filled: Object, content: int) -> None:
    if len(filled.contents) < _MOST_CONTENTS:
        filled.contents.append(content)
