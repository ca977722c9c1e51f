"""Pixel storage (§3.6.1): where a command's pixels come from, and where they go."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....formats import gl, limits
from ....formats.gl.pixels import (
    BITS,
    COLOR_FORMATS,
    FORMATS,
    IMAGE_LAYOUTS,
    LAYOUTS,
    NEWER_LAYOUTS,
    PACK_MODES,
    STORE_DEFAULTS,
    TYPES,
    UNPACK_MODES,
    PixelStore,
    Placement,
    Shape,
    is_large,
    place,
)
from ....formats.gl.signatures import Function, extent
from ....formats.trace import Argument, Offset, Room
from ..outcome import Memory, ReadBack
from ..pages import Pages
from ..pixels import conversion, doubts
from ..pixels.doubts import Doubt, Doubts
from ..pixels.image import UNDEFINED_INDEX, Image, Indices, check_size
from ..pixels.small_floats import is_small_float
from ..store import INITIAL_MODES
from .buffers import BOUND_BUFFER, Buffer, Buffers, Contents, seen_from

_BOOLEAN_MODES = (gl.PACK_SWAP_BYTES, gl.PACK_LSB_FIRST, gl.UNPACK_SWAP_BYTES, gl.UNPACK_LSB_FIRST)
_ALIGNMENTS = (gl.PACK_ALIGNMENT, gl.UNPACK_ALIGNMENT)
# Legal for pixel transfers from GL 3.0, or with the extensions that it took in.
_NEWER_FORMATS = (gl.RG, 0x8228, *range(0x8D94, 0x8D9E))
_NEWER_TYPES = (gl.HALF_FLOAT, 0x8C3B, 0x8C3E)
_LONGEST_COPY = 1 << 14  # bytes of a buffer; many calls may read the same ones, so more are shared instead
INITIAL_MODES.update(STORE_DEFAULTS.items())


@dataclass(frozen=True, slots=True)
class Access:
    """What would be wrong with using a pixel buffer for a transfer."""

    out_of_bounds: bool = False
    misaligned: bool = False
    mapped: bool = False


@dataclass(frozen=True, slots=True)
class Payload:
    """Pixel data as read when the call was made. `memory` is None where it is undefined."""

    shape: Shape
    placement: Placement | None = None
    memory: bytes | Pages | None = None
    access: Access | None = None  # None for client memory
    given: bool = True  # not a null pointer
    doubts: Doubts = ()  # why `memory` is None
    origin: int | None = None  # the call that passed it
    skipped: bool = False  # perhaps: a replay cannot pass an offset where no buffer is bound, and gives no result

    @property
    def is_large(self) -> bool:
        """And has that much data, which rows that overlap would not."""
        placement = self.placement
        if placement is None or self.memory is None or not is_large(self.shape):
            return False
        bits = 1 if placement.layout is BITS else 8 * placement.layout.pixel_bytes
        return placement.count * bits <= 8 * len(self.memory)

    def slabs(self) -> Iterator[tuple[Shape, "Payload"]]:
        """Of a large one, each with its corner."""
        assert self.placement
        memory = bytes(self.memory or b"")
        for corner, placement in self.placement.slabs():
            yield corner, replace(self, shape=placement.shape, placement=placement, memory=memory)


class Storage(Buffers):
    def pixel_store(self, pname: int, param: float) -> None:
        if pname not in STORE_DEFAULTS:
            self.error_if(pname < 0x8000, gl.INVALID_ENUM)  # extensions have added modes above that
            self.cannot_judge(doubts.OTHER_MODE)
        value = int(param != 0) if pname in _BOOLEAN_MODES else nearest_integer(param)
        self.error_if(value < 0, gl.INVALID_VALUE)
        self.error_if(pname in _ALIGNMENTS and value not in (1, 2, 4, 8), gl.INVALID_VALUE)
        self.settle()
        self.state[pname] = value

    def storage_modes(self, function: Function, modes: tuple[int, ...]) -> PixelStore:
        state = self.state
        return PixelStore._make([state[mode] for mode in modes])

    def check_layout(self, format: int, type: int, indices: bool = False) -> None:
        """§3.6.4. Images, which may also be indices, come in the newer layouts through extensions too."""
        if indices and IMAGE_LAYOUTS.get((format, type)) is BITS:
            return
        if indices and (format, type) in NEWER_LAYOUTS:
            self.may_fail(True, gl.INVALID_ENUM, gl.INVALID_OPERATION)
            return
        if (self.profile.version or (3, 0)) >= (3, 0) and (format in _NEWER_FORMATS or type in _NEWER_TYPES):
            self.may_fail(True, gl.INVALID_ENUM, gl.INVALID_OPERATION, by_default=True)
            return
        known_format = format in (FORMATS if indices else COLOR_FORMATS)
        self.error_if(not known_format or type not in TYPES, gl.INVALID_ENUM)
        self.error_if(type in TYPES and TYPES[type].fields and (format, type) not in LAYOUTS, gl.INVALID_OPERATION)
        self.may_fail(format == gl.ABGR_EXT, gl.INVALID_ENUM, gl.INVALID_OPERATION)

    def check_access(self, access: Access | None, needed: bool = True) -> None:
        """§3.6.4 and §4.3.2. The check is optional where nothing is transferred, or for a mapped buffer."""
        if access:
            self.error_if(needed and (access.out_of_bounds or access.misaligned), gl.INVALID_OPERATION)
            self.may_fail(access.out_of_bounds or access.misaligned, gl.INVALID_OPERATION)
            self.may_fail(access.mapped, gl.INVALID_OPERATION, by_default=needed)

    def capture(self, function: Function, args: dict[str, Any]) -> dict[str, Any]:
        for param in function.inputs:
            args[param.name] = self._payload(function, args, extent(param, args), args[param.name])
        return args

    def _payload(self, function: Function, args: dict[str, Any], size: list[int], pointer: Argument) -> Payload:
        layout = IMAGE_LAYOUTS.get((args["format"], args["type"]))
        buffer = self.state[BOUND_BUFFER, gl.PIXEL_UNPACK_BUFFER]
        index = self.outcome.index
        if layout is None or min(size) < 0:
            return Payload(shape_of(size), doubts=(Doubt(doubts.OTHER_LAYOUT, index),))
        placement = place(layout, size, self.storage_modes(function, UNPACK_MODES))
        if buffer is None:
            if self.layers > 1:
                stride = len(pointer) // self.layers if isinstance(pointer, bytes) else 0
                placement = placement.layered(self.layers, stride)
            if isinstance(pointer, bytes) and len(pointer) >= placement.end:
                self.profile.budget.receive(len(pointer))
                return Payload(placement.shape, placement, pointer, origin=index)
            why, skipped = self._unreadable(pointer), isinstance(pointer, Offset) and self.call.error is None
            return Payload(placement.shape, placement, given=pointer is not None, doubts=(why,), skipped=skipped)
        contents = buffer.contents
        offset, access = _locate(pointer, placement, contents)
        span = offset + placement.first, offset + placement.end
        if access.out_of_bounds:
            return Payload(placement.shape, placement, None, access, doubts=(Doubt(doubts.OUTSIDE_BUFFER, index),))
        if self.profile.judging and not contents.is_exact(span):
            return Payload(placement.shape, placement, None, access, doubts=contents.doubts_in(span))
        copied = placement.end <= _LONGEST_COPY
        memory = contents.data[offset : span[1]] if copied else contents.data.part(offset, span[1])
        return Payload(placement.shape, placement, memory, access, origin=index)

    def _unreadable(self, pointer: Argument) -> Doubt:
        """Why client memory does not hold a call's pixels."""
        if isinstance(pointer, bytes):
            return Doubt(doubts.SHORT_PAYLOAD, self.outcome.index)
        own = Doubt(doubts.NULL_PAYLOAD if pointer is None else doubts.NO_BUFFER, self.outcome.index)
        return self.refusal_of(gl.PIXEL_UNPACK_BUFFER) or own

    def unpacked(self, payload: Payload) -> Image:
        if payload.memory is None or payload.placement is None:
            return Image.undefined(payload.shape, self.profile.judging, *payload.doubts)
        image = conversion.unpack(
            bytes(payload.memory), payload.placement, self.profile.signed_rules, self.profile.judging
        )
        if self.profile.judging and payload.placement.layout.type.kind == "f":
            return image.doubted(Doubt(doubts.NOT_FINITE, payload.origin))
        return image

    def unpacked_indices(self, payload: Payload) -> conversion.Components | None:
        if payload.memory is None or payload.placement is None:
            return None
        indices = conversion.extract(bytes(payload.memory), payload.placement)[..., 0]
        return np.nan_to_num(indices, posinf=0, neginf=0) if indices.dtype.kind == "f" else indices

    def destination(self, name: str, size: list[int]) -> Placement | None:
        """Applies the rules for packing an image to the output parameter of that name."""
        args = self.command.args
        layout = IMAGE_LAYOUTS.get((args["format"], args["type"]))
        if layout is None or layout is BITS or min(size) < 0:
            return None
        placement = place(layout, size, self.storage_modes(self.command.function, PACK_MODES))
        self.outcome.writes[name] = placement
        if buffer := self.state[BOUND_BUFFER, gl.PIXEL_PACK_BUFFER]:
            self.check_access(_locate(args[name], placement, buffer.contents)[1], needed=placement.count > 0)
        elif limit := self.command.function.limits.get(name):  # OpenGL 4.6, §8.4.3.4
            self.error_if(placement.end > args[limit], gl.INVALID_OPERATION)
        return placement

    def pack(self, name: str, readings: Callable[[], Iterator[Image]], noun: str, whole_numbers: bool = False) -> None:
        """Writes an image to the destination of that name."""
        placement, pointer = self.outcome.writes.get(name), self.command.args[name]
        if placement is None:
            self.leave_output_undefined(doubts.OTHER_LAYOUT)
        elif placement.count:
            part = ReadBack(placement, readings, noun, self.profile.signed_rules, whole_numbers=whole_numbers)
            if buffer := self.state[BOUND_BUFFER, gl.PIXEL_PACK_BUFFER]:
                part.start = pointer.offset if isinstance(pointer, Offset) else 0
                self._pack_into_buffer(part, buffer)
            elif isinstance(pointer, Room) and isinstance(memory := self.outcome.out, Memory):
                earlier = self.call.args[: self.command.function.names.index(name)]
                part.start = sum(arg.size for arg in earlier if isinstance(arg, Room))
                if self.layers > 1:
                    part.placement = placement.layered(self.layers, pointer.size)
                memory.parts.append(part)
                if placement.end > pointer.size:
                    self.leave_output_undefined(doubts.SMALL_ROOM)
            if self.profile.judging and is_small_float(placement.layout.type):  # whose rounding no one specifies
                self.leave_output_undefined(doubts.SMALL_FLOATS)

    def leave_output_undefined(self, reason: str, origin: int | None = None) -> None:
        if isinstance(self.outcome.out, Memory):
            self.outcome.out.undefined.append((0, self.outcome.out.size))
            self.outcome.doubts = self.outcome.doubts or (Doubt(reason, origin),)
        if buffer := self.state[BOUND_BUFFER, gl.PIXEL_PACK_BUFFER]:
            whole = 0, len(buffer.contents.data)
            buffer.contents = buffer.contents.overwritten(*whole).undefined_in(whole, Doubt(reason, self.outcome.index))

    def _pack_into_buffer(self, part: ReadBack, buffer: Buffer) -> None:
        contents = buffer.contents
        if part.span[1] > len(contents.data):
            return
        gaps_in_doubt = (
            part.placement.shape[:2] != (1, 1) and not part.placement.dense and not contents.is_exact(part.span)
        )
        contents = contents.overwritten(*part.span)
        self.profile.budget.write_blank(part.span[1] - part.span[0] - part.data_size)
        written = bytearray(contents.data[part.span[0] : part.span[1]])
        seen_from(part.span[0], part).write_into(written)
        contents.data.write(part.span[0], written)
        self.profile.budget.hold(contents.data, contents.data.held)
        self.outcome.packed.append(part)
        if gaps_in_doubt:
            contents = contents.undefined_in(part.span, Doubt(doubts.PACKED_BUFFER, self.outcome.index))
        buffer.contents = replace(contents, packed=(*contents.packed, part))


def _locate(pointer: Argument, placement: Placement, contents: Contents) -> tuple[int, Access]:
    """With a buffer bound, a null pointer is offset 0, and one to client memory is far past the end."""
    offset = pointer.offset if isinstance(pointer, Offset) else 0
    outside = not isinstance(pointer, Offset | None) or offset + placement.end > len(contents.data)
    return offset, Access(outside, offset % placement.layout.type.size != 0, contents.mapped)


def shape_of(size: list[int]) -> Shape:
    width, height, depth = (*size, 1, 1)[:3]
    return max(depth, 0), max(height, 0), max(width, 0)


def undefined_indices(shape: Shape) -> Indices:
    check_size(shape, limits.INDEX_PIXELS)
    return np.broadcast_to(np.int8(UNDEFINED_INDEX), shape)


def nearest_integer(value: float) -> int:
    return 0 if math.isnan(value) else math.floor(min(max(value, -(2.0**31)), 2.0**31 - 1) + 0.5)


def is_power_of_two(width: int) -> bool:
    return width > 0 and width & (width - 1) == 0
