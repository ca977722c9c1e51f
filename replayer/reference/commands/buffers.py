"""Buffer objects (§2.9), as far as pixel transfers use them."""

from dataclasses import dataclass, field, replace

from ....formats import gl, limits
from ....formats.errors import TraceError
from ....formats.trace import Numbers, Room
from ..outcome import Memory, ReadBack, Span
from ..pages import Pages
from ..pixels import doubts
from ..pixels.doubts import Doubt, Doubts, merged
from ..store import Store, Variable, VariableArray
from .refusals import Refusals

_TARGETS = (gl.PIXEL_PACK_BUFFER, gl.PIXEL_UNPACK_BUFFER, gl.ARRAY_BUFFER, gl.ELEMENT_ARRAY_BUFFER)
_USAGES = frozenset(range(gl.STREAM_DRAW, gl.DYNAMIC_COPY + 1)) - {0x88E3, 0x88E7}
_MOST_PARTS = 64


@dataclass(frozen=True)
class Contents:
    """A data store. Its bytes do change in place: a buffer may be far larger than what is written to it."""

    data: Pages = field(default_factory=Pages)
    undefined: tuple[Span, ...] = ()
    packed: tuple[ReadBack, ...] = ()  # parts that a driver may have rounded another way
    mapped: bool = False
    doubts: Doubts = ()  # why parts are undefined

    def overwritten(self, start: int, stop: int) -> "Contents":
        """These contents with that span no longer in doubt."""
        kept = tuple(part for part in self.packed[-_MOST_PARTS:] if not overlap(part.span, (start, stop)))
        lost = [part.span for part in self.packed if not any(part is other for other in kept)]
        pieces = [
            piece
            for first, end in (*self.undefined, *lost)
            for piece in ((first, min(end, start)), (max(first, stop), end))
            if piece[0] < piece[1]
        ]
        if len(pieces) > _MOST_PARTS:
            pieces = [(min(pieces)[0], max(end for _, end in pieces))]
        why = self.doubts if any(first < start or end > stop for first, end in self.undefined) else ()
        if any(first < start or end > stop for first, end in lost):
            why = merged(why, (Doubt(doubts.PACKED_BUFFER),))
        return replace(self, undefined=tuple(pieces), packed=kept, doubts=why)

    def undefined_in(self, span: Span, why: Doubt) -> "Contents":
        if span[0] >= span[1]:
            return self
        return replace(self, undefined=(*self.undefined, span), doubts=merged(self.doubts, (why,)))

    def doubts_in(self, span: Span) -> Doubts:
        """For a span that is not exact."""
        if any(overlap(span, other) for other in self.undefined):
            return self.doubts
        return (Doubt(doubts.PACKED_BUFFER),)

    def is_exact(self, span: Span) -> bool:
        return not any(overlap(span, other) for other in (*self.undefined, *(part.span for part in self.packed)))


def overlap(one: Span, other: Span) -> bool:
    return max(one[0], other[0]) < min(one[1], other[1])


_CONTENTS = Variable(Contents(), is_mode=False)


@dataclass(eq=False)
class Buffer:
    name: int
    state: Store

    @property
    def contents(self) -> Contents:
        return self.state[_CONTENTS]

    @contents.setter
    def contents(self, contents: Contents) -> None:
        self.state[_CONTENTS] = contents


BUFFER = VariableArray[Buffer | None](None, is_mode=False)  # by name, among the shared objects
BOUND_BUFFER = VariableArray[Buffer | None](None, _TARGETS)


class Buffers(Refusals):
    def bind_buffer(self, target: int, buffer: int) -> None:
        self._check_buffer_target(target)
        self.settle()
        if buffer and not self.objects[BUFFER, buffer]:
            made = self.objects[BUFFER, buffer] = Buffer(buffer, self.new_store())
            made.contents = Contents()
        self.state[BOUND_BUFFER, target] = self.objects[BUFFER, buffer]

    def delete_buffers(self, n: int, buffers: Numbers | None) -> None:
        self.error_if(n < 0, gl.INVALID_VALUE)
        self.settle()
        for name in self.numbers(buffers):
            if deleted := self.objects.remove((BUFFER, int(name))):
                for target in _TARGETS:
                    if self.state[BOUND_BUFFER, target] is deleted:
                        self.state[BOUND_BUFFER, target] = None

    def buffer_data(self, target: int, size: int, data: bytes | None, usage: int) -> None:
        self.error_if(size < 0, gl.INVALID_VALUE)
        self.error_if(usage not in _USAGES, gl.INVALID_ENUM)
        buffer = self._bound(target)
        if size > limits.PAYLOAD_BYTES:
            raise TraceError(f"a buffer of {size:,} bytes is over the limit of {limits.PAYLOAD_BYTES:,}")
        given = (data or b"")[:size]
        store = Pages(size)
        store.write(0, given)
        self.profile.budget.receive(len(given))
        buffer.contents = Contents(store).undefined_in((len(given), size), self._lack_of(data))

    def buffer_sub_data(self, target: int, offset: int, size: int, data: bytes | None) -> None:
        buffer = self._bound_range(target, offset, size)
        given = (data or b"")[:size]
        contents = buffer.contents.overwritten(offset, offset + size)
        contents.data.write(offset, given)
        contents.data.clear(offset + len(given), offset + size)
        self.profile.budget.receive(len(given))
        buffer.contents = contents.undefined_in((offset + len(given), offset + size), self._lack_of(data))

    def _lack_of(self, data: bytes | None) -> Doubt:
        return Doubt(doubts.UNDEFINED_BUFFER if data is None else doubts.SHORT_PAYLOAD, self.command.index)

    def get_buffer_sub_data(self, target: int, offset: int, size: int, room: Room | None) -> None:
        contents = self._bound_range(target, offset, size).contents
        if room is None:
            return
        stop = offset + min(size, room.size)
        whole = [offset <= part.span[0] and part.span[1] <= stop for part in contents.packed]
        cut = [part.span for part, inside in zip(contents.packed, whole, strict=True) if not inside]
        self.outcome.out = Memory(
            room.size,
            [seen_from(offset, part) for part, inside in zip(contents.packed, whole, strict=True) if inside],
            contents.data[offset:stop],
            [
                (max(first, offset) - offset, min(end, stop) - offset)
                for first, end in (*contents.undefined, *cut)
                if overlap((first, end), (offset, stop))
            ],
        )
        if self.outcome.out.undefined:
            self.outcome.doubts = contents.doubts_in((offset, stop))

    def map_buffer(self, target: int, access: int) -> None:
        self.error_if(access not in (gl.READ_ONLY, gl.WRITE_ONLY, gl.READ_WRITE), gl.INVALID_ENUM)
        if bound := self.state[BOUND_BUFFER, target]:
            self.error_if(bound.contents.mapped, gl.INVALID_OPERATION)
            self.may_fail(not bound.contents.data, gl.INVALID_OPERATION, gl.OUT_OF_MEMORY)
        buffer = self._bound(target)
        buffer.contents = replace(buffer.contents, mapped=True)

    def unmap_buffer(self, target: int) -> None:
        bound = self.state[BOUND_BUFFER, target]
        self.error_if(target in _TARGETS and bound and not bound.contents.mapped, gl.INVALID_OPERATION)
        buffer = self._bound(target)
        buffer.contents = replace(buffer.contents, mapped=False)

    def _check_buffer_target(self, target: int) -> None:
        if target not in _TARGETS:  # later versions have many more
            self.cannot_judge(doubts.OTHER_TARGET)

    def _bound(self, target: int) -> Buffer:
        self._check_buffer_target(target)
        buffer = self.state[BOUND_BUFFER, target]
        self.error_if(buffer is None, gl.INVALID_OPERATION)
        self.settle()
        assert buffer
        return buffer

    def _bound_range(self, target: int, offset: int, size: int) -> Buffer:
        self._check_buffer_target(target)
        self.error_if(offset < 0 or size < 0, gl.INVALID_VALUE)
        if buffer := self.state[BOUND_BUFFER, target]:
            self.error_if(offset + size > len(buffer.contents.data), gl.INVALID_VALUE)
            self.error_if(buffer.contents.mapped, gl.INVALID_OPERATION)
        return self._bound(target)


def seen_from(offset: int, part: ReadBack) -> ReadBack:
    """The part as seen from an offset into its buffer, which may lie among the bytes that it skips."""
    first, end = part.span
    return replace(part, start=first - offset, placement=replace(part.placement, first=0, end=end - first))
