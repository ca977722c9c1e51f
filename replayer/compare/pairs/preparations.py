"""Lets an apitrace capture be compared with a recording of the same program.

A capture has each call that sets pixel storage, binds, pushes or makes a list, where the program made it. A recording
has only what a later call needs, and just before that call. If both give each call the same state, none is compared.
"""

from array import array
from collections import defaultdict
from collections.abc import Hashable
from itertools import count

from ....formats import gl
from ....formats.extensions import only_prepares
from ....formats.gl import targets
from ....formats.gl.pixels import INDEX_BITS, PACK_MODES, UNPACK_MODES
from ....formats.gl.signatures import Role
from ....formats.positions import positioned
from ....formats.trace import STATE, Call, Context, Trace, unrolled
from ...drivers.sharing import ShareGroups
from ...reference import Answers, Command, Machine, Model, Payload
from ...reference.pixels.conversion import extract
from ..leaving_out import LEFT_OUT, left_out_at

_NOTE = "a capture and a recording prepare state in other ways; it is the same at each call, so those are not compared"


def without_preparations(traces: tuple[Trace, Trace]) -> tuple[tuple[Trace, Trace], list[str]]:
    """Then notes on that."""
    if traces[0].header.captured == traces[1].header.captured:
        return traces, []
    first, second = map(_Survey, traces)
    if sorted(first.digests.values()) != sorted(second.digests.values()):
        return traces, []
    marked = left_out_at(traces[0], first.preparing), left_out_at(traces[1], second.preparing)
    return marked, [_NOTE] * bool(first.preparing or second.preparing)


class _Survey:
    def __init__(self, trace: Trace) -> None:
        self.digests = defaultdict[int, int](int)  # by context, of the state that each command found
        self.preparing = array("q")  # positions
        self._groups = ShareGroups()
        self._ordinals = defaultdict[Hashable, int](count().__next__)  # of textures, whatever their names
        self._unpolled: set[int] = set()  # contexts that had a call which counts since their last glGetError
        self._call: Call
        self._counts = False  # that call is one to compare
        note = self._note

        class Noting(Model):
            def run(self, command: Command) -> None:
                note(self, command)
                super().run(command)

        machine = Machine(trace.header, Answers(), Noting)
        for position, item in positioned(unrolled(trace.items)):
            self._groups.of(item)
            if isinstance(item, Context):
                machine.switch(item)
            elif isinstance(item, Call):
                self._take(item, position, machine)

    def _take(self, call: Call, position: int, machine: Machine) -> None:
        if call.added not in (None, STATE, LEFT_OUT):
            return
        self._call, self._counts = call, False
        machine.execute(call, position)
        if call.function.role is Role.GET_ERROR:
            self._counts = call.context in self._unpolled
            self._unpolled.discard(call.context)
        elif self._counts:
            self._unpolled.add(call.context)
        if not self._counts:
            self.preparing.append(position)

    def _note(self, model: Model, command: Command) -> None:
        function, args, context = command.function, command.args, self._call.context
        if self._call.added == STATE or function.role is Role.GET_ERROR:
            return
        if only_prepares(function, args) or _passes_no_table(model, command):
            return
        self._counts |= not model.list_depth
        found: list[Hashable] = [function.core_name]
        found += map(model.enabled, targets.SWITCHES)  # which a pop may have changed
        data = args.get("data")
        if model.list_depth:  # whose definition is not compared
            found += (_bytes_of(each) if isinstance(each, Payload) else repr(each) for each in args.values())
        elif function.inputs or any(param.kind == "pixels" for param in function.outputs):
            found += map(model.setting, UNPACK_MODES if function.inputs else PACK_MODES)
            if isinstance(data, Payload) and model.setting(gl.PIXEL_UNPACK_BUFFER_BINDING):
                found.append(_bytes_of(data))
        target = targets.texture_target(args.get("target", args.get("cap", 0)))
        if function.role is Role.IMAGE or (function.loads_table and target in targets.PALETTE_TARGETS):
            found += (*map(model.setting, targets.CORE_TRANSFER), *model.imaging_settings().values())
        if target in targets.TEXTURE_BINDINGS:
            name = model.bound(target).name
            found.append(name and 1 + self._ordinals[self._groups.by_context[context], name])
        elif target == gl.TEXTURE_COLOR_TABLE_SGI:
            found.append(model.unit)
        self.digests[context] = hash((self.digests[context], *found))


def _passes_no_table(model: Model, command: Command) -> bool:
    """A capture does not tell the importer enough to choose among these calls as a recorder does."""
    args = command.args
    if command.function.method == "get_tex_level_parameter":
        return bool(args["pname"] != gl.TEXTURE_INDEX_SIZE_EXT)
    if command.function.role is not Role.IMAGE or args.get("internalformat") in INDEX_BITS:
        return False
    updates_indices = command.function.updates and args.get("format") == gl.COLOR_INDEX
    return not (updates_indices or model.changes_pixels)


def _bytes_of(data: Payload) -> bytes | None:
    """The pixels alone, since a recording has no more of a buffer than that."""
    if data.memory is None or data.placement is None or len(data.memory) < data.placement.end:
        return None
    return extract(bytes(data.memory), data.placement).tobytes()
