"""Follows a call's pointers: reads what goes in, and reads or writes what comes out."""

import struct
from dataclasses import dataclass
from typing import Any

from ....formats import gl, limits
from ....formats.errors import TraceError
from ....formats.gl import targets
from ....formats.gl.pixels import IMAGE_LAYOUTS, UNPACK_MODES, PixelStore, Placement, place
from ....formats.gl.signatures import STRUCT_CODES, Function, Param, Role, extent
from ....formats.trace import FILL, STATE, Argument, Call, Offset, Room
from ....replayer.drivers import own_calls
from ....replayer.reference import Memory, Outcome, Rectangle, Settings, Span, Values
from ....replayer.reference.pixels import conversion
from ...emulation.planning import Plan
from .journal import Journal
from .lists import CompiledCall


def sketch(function: Function, args: dict[str, Any]) -> Call:
    """The call before any pointer is followed."""
    return Call(function.name, tuple(args[param.name] if param.size is None else None for param in function.params))


def rectangle_of(call: Call) -> Rectangle:
    """That it reads from the frame buffer."""
    args = call.named
    return args["x"], args["y"], args["width"], args.get("height", 1)


@dataclass
class Capture:
    """A call on its way into the trace. The journal must have caught up with it."""

    journal: Journal
    call: Call
    addresses: dict[str, int]
    refused: bool = False  # by the reference, so a conforming driver touches none of its memory

    def __post_init__(self) -> None:
        self._model, self._live = self.journal.model, self.journal.live
        self.placements: dict[str, Placement] = {}
        self.plans: list[Plan] = []  # for the interposer
        self.bits: tuple[int, ...] = ()  # of the frame buffer that it has read
        self.retagged = False  # it has changed what the trace knows of a texture's ordinary images
        self.outcome = Outcome()  # the reference's, once the call has been made
        self.raised: int | None = None  # for the program, which also gets the errors of unrecorded commands in a list

    def _set(self, name: str, value: Argument) -> None:
        self.call.args = tuple((self.call.named | {name: value}).values())

    def _buffer_target(self, param: Param) -> int | None:
        target = gl.PIXEL_PACK_BUFFER if param.out else gl.PIXEL_UNPACK_BUFFER
        return target if self._model.bound_buffer(target) else None

    def take_inputs(self, pixels_wanted: bool = True) -> None:
        function = self.call.function
        pixel_params = [param for param in function.params if param.kind == "pixels"]
        for param in function.params:
            if param.size is not None and self.call.named[param.name] is None:
                self._set(param.name, self._placeholder(param) if param.kind == "pixels" else self._numbers(param))
        outcome = self._model.preview(self.call)
        self.placements = dict(outcome.writes)
        for param in function.inputs:
            if placement := self._model.command.args[param.name].placement:
                self.placements[param.name] = placement
        if pixel_params and (target := self._buffer_target(pixel_params[0])) and not self._live.inside_begin:
            self.journal.catch_up_buffer(target, [self._span(name) for name in self.placements])
            outcome = self._model.preview(self.call)
        self.refused = bool(outcome.error)
        for param in pixel_params:
            placement = self.placements.get(param.name)
            if placement and param.out and isinstance(self.call.named[param.name], Room):
                self._set(param.name, Room(_within_limit(placement.end)))
        if not pixels_wanted:
            self._set(function.inputs[0].name, None)
        elif not self.refused:
            self.take_payloads()

    def hold(self) -> CompiledCall | None:
        """For a command that is being compiled, which needs nothing of the trace. None if its buffer is too short."""
        function, unpacking = self.call.function, Settings()
        if function.inputs:
            unpacking = {pname: self._live.settings[pname] for pname in UNPACK_MODES}
        for param in function.params:
            if param.kind == "pixels":
                self._set(param.name, self._compiled_pixels(param, PixelStore._make(unpacking.values())))
            elif param.size is not None:
                self._set(param.name, self._numbers(param))
        if any(isinstance(arg, Offset) for arg in self.call.args):
            return None
        if function.inputs or function.role is Role.PIXEL_MAP:
            unpacking[gl.PIXEL_UNPACK_BUFFER_BINDING] = 0
        return CompiledCall(self.call, unpacking)

    def _compiled_pixels(self, param: Param, store: PixelStore) -> Argument:
        args, address = self.call.named, self.addresses[param.name]
        layout, size = IMAGE_LAYOUTS.get((args["format"], args["type"])), extent(param, args)
        end = _within_limit(place(layout, size, store).end) if layout and min(size) >= 0 else 0
        if not self._live.settings[gl.PIXEL_UNPACK_BUFFER_BINDING]:
            return self._live.program.read(address, end) if address else None
        length, mapped = self._live.buffer_state(gl.PIXEL_UNPACK_BUFFER)
        if end and (mapped or address + end > length):
            return Offset(address)
        return self._live.buffer_bytes(gl.PIXEL_UNPACK_BUFFER, address, address + end) if end else b""

    def take_payloads(self) -> None:
        args = self.call.named
        for param in self.call.function.inputs:
            placement = self.placements.get(param.name)
            if placement and args[param.name] == b"" and args.get("target") not in targets.PROXIES:
                size = _within_limit(placement.end) if self.journal.needs_payloads else 0
                self._set(param.name, self._live.program.read(self.addresses[param.name], size, decisive=0))

    def _placeholder(self, param: Param) -> Argument:
        address = self.addresses[param.name]
        if self._buffer_target(param):
            # After glBegin the trace's binding may be out of date, and an address would differ from run to run.
            return Offset(0 if self._live.inside_begin and address > limits.PAYLOAD_BYTES else address)
        if not address or (self.call.named.get("target") in targets.PROXIES and not param.out):
            return None
        return Room(0) if param.out else b""

    def _span(self, name: str) -> tuple[int, int]:
        """From the offset on, skipped bytes included: a driver may wrongly use those."""
        return self.addresses[name], self.addresses[name] + self.placements[name].end

    def _numbers(self, param: Param) -> Argument:
        address = self.addresses[param.name]
        count = min(max(extent(param, self.call.named)[0], 0), limits.ARRAY_VALUES)
        size = count * struct.calcsize(STRUCT_CODES[param.kind])
        if self.call.function.role is Role.PIXEL_MAP and self._live.settings[gl.PIXEL_UNPACK_BUFFER_BINDING]:
            return own_calls.unpack_numbers(
                self._live.buffer_bytes(gl.PIXEL_UNPACK_BUFFER, address, address + size), param.kind
            )
        if not address:
            return None
        if param.out:
            return Room(count)
        decisive = size if self.call.function.deletes_textures or self.call.function.role is Role.IMAGING else 0
        return own_calls.unpack_numbers(self._live.program.read(address, size, decisive), param.kind)

    def take_outputs(self) -> None:
        """After the driver's call. Bytes that it had no business writing are the program's own, and stay out."""
        call, function = self.call, self.call.function
        rooms = {name: arg for name, arg in call.named.items() if isinstance(arg, Room)}
        if not rooms:
            return
        first = function.outputs[0]
        if first.kind != "pixels":
            if call.error == gl.NO_ERROR:
                size = rooms[first.name].size * struct.calcsize(STRUCT_CODES[first.kind])
                data = self._live.program.read(self.addresses[first.name], size, decisive=0)
                call.out = own_calls.unpack_numbers(data, first.kind)
            return
        with_gaps = not all(placement.dense for placement in self.placements.values())
        if call.error != gl.NO_ERROR:
            call.out = FILL * sum(room.size for room in rooms.values())
        elif function.repeatable and (with_gaps or self.refused) and self.placements:
            call.out = self._live.run([(call.name, *call.args)], decisive=0)[0].out  # again, where stray writes show
        elif not self.refused:
            call.out = b"".join(self._written(name, room) for name, room in rooms.items())

    def _written(self, name: str, room: Room) -> bytes:
        memory = self._live.program.read(self.addresses[name], room.size, decisive=0)
        if not room.size or (placement := self.placements[name]).dense:
            return memory
        masked = bytearray(FILL * room.size)
        conversion.rows(masked, placement)[...] = conversion.rows(memory, placement)
        return bytes(masked)

    def give_outputs(self, outcome: Outcome) -> None:
        """Writes an emulated call's results where the program wants them, and nowhere else."""
        out, function, program = self.call.out, self.call.function, self._live.program
        inside = self._model.in_window if not any(map(self._model.enabled, targets.FILTERS)) else None
        for part in outcome.packed:
            contents = self.journal.buffer(gl.PIXEL_PACK_BUFFER).contents.data
            rows = [(part.start + start, part.start + stop) for start, stop in _row_spans(part.placement, inside)]
            for start, stop in rows if inside else [part.span]:
                self._live.do(
                    [("glBufferSubData", gl.PIXEL_PACK_BUFFER, start, stop - start, bytes(contents[start:stop]))]
                )
        if isinstance(outcome.out, Values) and isinstance(out, tuple):
            program.write(self.addresses["room"], own_calls.pack_numbers(out, function.outputs[0].kind))
        elif isinstance(outcome.out, Memory) and isinstance(out, bytes):
            for part, param in zip(outcome.out.parts, function.outputs, strict=False):
                for start, stop in _row_spans(part.placement, inside):
                    program.write(self.addresses[param.name] + start, out[part.start + start : part.start + stop])

    def record_packed(self) -> None:
        """A read-back into a buffer is a result too, so the trace gets those bytes."""
        outputs = self.call.function.outputs
        if (
            outputs
            and outputs[0].kind == "pixels"
            and self._buffer_target(outputs[0])
            and self.call.error == gl.NO_ERROR
            and self.journal.needs_payloads
        ):
            contents = self.journal.buffer(gl.PIXEL_PACK_BUFFER).contents
            for start, stop in map(self._span, self.placements):
                if start < stop <= len(contents.data) and not contents.mapped:
                    args = gl.PIXEL_PACK_BUFFER, start, stop - start, Room(stop - start)
                    data = self._live.buffer_bytes(gl.PIXEL_PACK_BUFFER, start, stop)
                    self.journal.record(Call("glGetBufferSubData", args, error=gl.NO_ERROR, out=data, added=STATE))


def _row_spans(placement: Placement, inside: tuple[slice, slice] | None) -> list[Span]:
    """`inside` are the rows and columns that count, if not all do."""
    if placement.dense and not inside:
        return [(0, placement.end)]
    depth, height, width = placement.shape
    rows, columns = inside or (slice(0, height), slice(0, width))
    images = [placement.first + z * placement.image_stride for z in range(depth)]
    starts = [image + y * placement.row_stride for image in images for y in range(height)[rows]]
    pixel = placement.layout.pixel_bytes
    return [(start + columns.start * pixel, start + columns.stop * pixel) for start in starts]


def _within_limit(size: int) -> int:
    if size > limits.PAYLOAD_BYTES:
        raise TraceError(f"{size:,} bytes of pixels are over the limit of {limits.PAYLOAD_BYTES:,}")
    return size
