"""Which calls bear on one target: those that name it, and those that reach it through a list, a stack or a name."""

import functools
import struct
from collections import defaultdict
from dataclasses import dataclass, field

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.lists import BYTES_PER_OFFSET, NAMES, list_offsets
from ...formats.gl.signatures import Function, Role
from ...formats.trace import Call, Context


def depends_on_order(call: Call) -> bool:
    """Other calls may be given to `Concern.follow` in any order, and only once for each shape."""
    function = call.function
    on_lists = function.role in (Role.LIST, Role.CALL_LIST) or function.sets_list_base
    return on_lists or function.role is Role.ATTRIB or function.deletes_textures


@dataclass
class _List:
    concerned: bool = False
    calls: set[int] = field(default_factory=set)  # other lists


@dataclass
class _Shared:
    lists: dict[int, _List] = field(default_factory=dict)
    textures: set[float] = field(default_factory=set)  # that have been bound to the target


@dataclass
class _Followed:
    shared: _Shared = field(default_factory=_Shared)
    draft: tuple[int, _List] | None = None
    list_base: int = 0
    changed_since_push: list[bool] = field(default_factory=list)


class Concern:
    """Follows a trace by the arguments of its calls alone, which is much quicker than running them."""

    def __init__(self, wanted: set[int]) -> None:
        self._names = {name for target in wanted for name in _names_for(target)}
        self._contexts: dict[int, _Followed] = defaultdict(_Followed)

    def switch(self, context: Context) -> None:
        if context.number not in self._contexts and context.shares is not None:
            self._contexts[context.number] = _Followed(self._contexts[context.shares].shared)

    def follow(self, call: Call) -> bool:
        """Whether the call bears on the target."""
        context, function = self._contexts[call.context], call.function
        concerned = self._reaches(call, context) if depends_on_order(call) else self.is_named_by(call)
        if concerned:
            if function.binds_texture:
                context.shared.textures.add(call.named["texture"])
            if context.changed_since_push and (function.sets_mode or function.binds_texture):
                context.changed_since_push[-1] = True
            if context.draft and function.compiled:
                context.draft[1].concerned = True
        return concerned

    def is_named_by(self, call: Call) -> bool:
        return any(call.args[place] in self._names for place in _enum_places(call.function))

    def _reaches(self, call: Call, context: _Followed) -> bool:
        args = call.named
        match call.function.method:
            case "new_list":
                context.draft = context.draft or (args["name"], _List())
            case "end_list" if context.draft:
                name, compiled = context.draft
                context.shared.lists[name], context.draft = compiled, None
            case "list_base":
                context.list_base = args["base"]
            case "call_list":
                return _calls_lists({args["name"]}, context)
            case "call_lists" if args["type"] in BYTES_PER_OFFSET and args["lists"]:
                words = args["lists"]
                offsets = list_offsets(struct.pack(f"<{len(words)}I", *words), args["type"], len(words))
                return _calls_lists({(context.list_base + offset) % NAMES for offset in offsets}, context)
            case "push_attrib":
                context.changed_since_push.append(False)
            case "pop_attrib" if context.changed_since_push:
                return context.changed_since_push.pop()
            case "delete_textures":
                deleted = context.shared.textures.intersection(args["textures"] or ()) - {0}
                context.shared.textures -= deleted
                return bool(deleted)
        return False


def _calls_lists(names: set[int], context: _Followed) -> bool:
    if context.draft:
        context.draft[1].calls |= names
    waiting, seen = list(names), set(names)
    while waiting:
        if called := context.shared.lists.get(waiting.pop()):
            if called.concerned:
                return True
            waiting += called.calls - seen
            seen |= called.calls
    return False


def _names_for(target: int) -> set[int]:
    """The target, its proxy, the query for its binding, and a cube map's faces."""
    names = {target, *(proxy for proxy, real in targets.PROXIES.items() if real == target)}
    if binding := (targets.TEXTURE_BINDINGS | targets.BUFFER_BINDINGS).get(target):
        names.add(binding)
    if target == gl.TEXTURE_CUBE_MAP:
        names.update(targets.CUBE_FACES)
    return names


@functools.cache
def _enum_places(function: Function) -> list[int]:
    return [place for place, param in enumerate(function.params) if param.kind == "enum"]
