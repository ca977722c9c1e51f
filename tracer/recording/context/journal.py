"""What the trace says of one context, and the model of the state that it has set up.

A program's pixel store, bindings and buffers change all the time and seldom matter. They are not
recorded as they change. Before a call that reads them, the journal adds the calls that bring the
trace's state up to the live one.
"""

import contextlib
from collections.abc import Iterable, Iterator

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.pixels import PACK_MODES, UNPACK_MODES
from ....formats.gl.signatures import Role
from ....formats.marks import Caller
from ....formats.trace import STATE, Batch, Call
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import OwnCall
from ....replayer.reference import Buffer, Outcome, Settings, Span
from ...emulation.model import EmulatingModel
from ...wire.live_context import LiveContext
from ..process_writer import ProcessWriter
from ..sink import TracedContext

PACKING = (*PACK_MODES, gl.PIXEL_PACK_BUFFER_BINDING)
UNPACKING = (*UNPACK_MODES, gl.PIXEL_UNPACK_BUFFER_BINDING)


def _target(call: Call) -> int:
    args = call.named
    return targets.texture_target(args.get("target", args.get("cap", args.get("pname", 0))))


def storage_read_by(call: Call) -> tuple[int, ...]:
    function = call.function
    if function.inputs:
        return UNPACKING
    return PACKING if function.outputs and function.outputs[0].kind == "pixels" else ()


def transfer_read_by(call: Call) -> tuple[int, ...]:
    function = call.function
    loads_palette = function.role is Role.TABLE and function.inputs and _target(call) in targets.PALETTE_TARGETS
    return tuple(targets.CORE_TRANSFER) if function.role is Role.IMAGE or loads_palette else ()


def binding_read_by(call: Call) -> int | None:
    """Its target."""
    return target if (target := _target(call)) in targets.TEXTURE_BINDINGS else None


def reads_active_texture(call: Call) -> bool:
    return _target(call) in (*targets.TEXTURE_BINDINGS, gl.TEXTURE_COLOR_TABLE_SGI, gl.PROXY_TEXTURE_COLOR_TABLE_SGI)


class Journal:
    def __init__(
        self, live: LiveContext, model: EmulatingModel, process_writer: ProcessWriter, origin: TracedContext
    ) -> None:
        self.live, self.model, self.process_writer, self.origin = live, model, process_writer, origin
        self.written = 0
        self.pending = gl.NO_ERROR  # raised by a call that is not in the trace
        # glPushAttrib, held back in case nothing stands before its pop
        self.pushes: list[tuple[Call, Caller | None]] = []
        self.written_since_poll = False
        self.in_list = False  # the calls are commands of a list, whose call stands for them

    def write(self, call: Call) -> None:
        self.written += 1
        if not (self.in_list and call.function.compiled):
            self.write_as_it_is(call)

    def write_as_it_is(self, item: Call | Batch) -> None:
        self.origin.framebuffer = self.live.framebuffer
        self.process_writer.write(self.origin, item)
        self.written_since_poll |= not (isinstance(item, Call) and item.added)

    @property
    def needs_payloads(self) -> bool:
        return self.model.has_contents or (self.process_writer.records and not self.in_list)

    def stamp(self, call: Call) -> Call:
        if self.pending and not call.added and not self.in_list:
            call.pending, self.pending = self.pending, gl.NO_ERROR
        return call

    def record(self, call: Call) -> Outcome:
        """Writes a call that the driver has answered."""
        outcome = self.model.execute(self.stamp(call), self.written)
        self.write(call)
        return outcome

    def add(self, *calls: OwnCall) -> None:
        for name, *args in calls:
            self.record(Call(name, tuple(args), added=STATE))

    def note_error(self, error: int | None) -> None:
        self.pending = self.pending or error or gl.NO_ERROR

    def program_polled(self, pending: int, returned: int) -> None:
        """The program's glGetError is worth a record only after calls that are in the trace."""
        self.note_error(pending)
        if self.written_since_poll:
            self.record(Call("glGetError", error=gl.NO_ERROR, ret=returned))
        self.pending, self.written_since_poll = gl.NO_ERROR, False

    @contextlib.contextmanager
    def keeping_pending(self) -> Iterator[None]:
        """For calls that are written late, and so may have come before that error."""
        pending, self.pending = self.pending, gl.NO_ERROR
        try:
            yield
        finally:
            self.pending = pending

    @contextlib.contextmanager
    def called_from(self, caller: Caller | None) -> Iterator[None]:
        """For calls that are written late, and so under another call's caller."""
        current = self.process_writer.caller
        self.process_writer.called_from(caller)
        try:
            yield
        finally:
            self.process_writer.called_from(current)

    def hold_push(self, push: Call) -> None:
        self.pushes.append((push, self.process_writer.caller))

    def flush_pushes(self) -> None:
        pushes, self.pushes = self.pushes, []
        with self.keeping_pending():
            for push, caller in pushes:
                with self.called_from(caller):
                    self.record(push)

    def catch_up(self, call: Call, settings: Settings) -> None:
        """Adds the pixel storage, transfer modes and bindings that this call reads."""
        self.set_modes(storage_read_by(call), settings)
        if call.function.role is Role.PIXEL_MAP:  # whose values stand in the trace even if they came from a buffer
            self.set_modes([gl.PIXEL_UNPACK_BUFFER_BINDING], own_calls.DEFAULTS)
        self.set_modes(transfer_read_by(call), settings)
        if target := binding_read_by(call):
            unit = settings[gl.ACTIVE_TEXTURE] - gl.TEXTURE0
            self.bind({(unit, target): settings[targets.TEXTURE_BINDINGS[target]]})
            self.model.touched.add(self.model.name_of(self.model.bound(target, unit)))
        if reads_active_texture(call):
            self.activate(settings[gl.ACTIVE_TEXTURE])

    def catch_up_in_full(self) -> None:
        """For a display list, which may use any binding."""
        settings = self.live.settings
        self.set_modes(targets.CORE_TRANSFER, settings)
        if self.model.setting(gl.LIST_BASE) != settings[gl.LIST_BASE]:
            self.add(("glListBase", settings[gl.LIST_BASE]))
        self.bind(self.live.bindings(range(self.live.units), self.live.textures))
        self.activate(settings[gl.ACTIVE_TEXTURE])

    def set_modes(self, pnames: Iterable[int], wanted: Settings) -> None:
        for pname in pnames:
            if self.model.setting(pname) != wanted[pname]:
                self.add(own_calls.setter(pname, wanted[pname]))

    def activate(self, unit: int) -> None:
        if self.model.setting(gl.ACTIVE_TEXTURE) != unit:
            self.add(("glActiveTexture", unit))

    def bound_name(self, unit: int, target: int) -> int | None:
        """As `live` gives it. None for a texture that has been deleted, if its name may be another's by now."""
        bound = self.model.bound(target, unit)
        if bound.name and (unit, target) in self.live.orphans:
            return self.live.orphans[unit, target]
        return None if self.model.is_deleted(bound) else bound.name

    def bind(self, bindings: dict[tuple[int, int], int]) -> None:
        for (unit, target), name in bindings.items():
            if self.bound_name(unit, target) != name:
                known = self.model.texture(name)
                if known and known.target != target:  # deleted and made anew behind our back
                    self.add(("glDeleteTextures", 1, (name,)))
                self.activate(gl.TEXTURE0 + unit)
                self.add(("glBindTexture", target, name))

    def buffer(self, target: int) -> Buffer:
        """For a target that is known to have one bound."""
        buffer = self.model.bound_buffer(target)
        assert buffer
        return buffer

    def catch_up_buffer(self, target: int, spans: list[Span]) -> None:
        """Adds the bound buffer's size and mapping, and these bytes as they are at this moment."""
        size, mapped = self.live.buffer_state(target)
        buffer = self.buffer(target)
        if buffer.contents.mapped and not mapped:
            self.add(("glUnmapBuffer", target))
        if len(buffer.contents.data) != size:
            self.add(("glBufferData", target, size, None, gl.STREAM_DRAW))
        for start, stop in spans:
            if not mapped and start < stop <= size and self.needs_payloads:
                data = self.live.buffer_bytes(target, start, stop)
                if not buffer.contents.is_exact((start, stop)) or buffer.contents.data[start:stop] != data:
                    self.add(("glBufferSubData", target, start, stop - start, data))
        if mapped and not buffer.contents.mapped:
            self.add(("glMapBuffer", target, gl.READ_WRITE))
