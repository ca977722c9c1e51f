"""A trace in memory: a header, then a stream of context switches and calls."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .errors import LutraceError, quoted
from .gl import arguments
from .gl.calls import FUNCTIONS
from .gl.signatures import MEMORY_KINDS, REAL_KINDS, Function, Param

if TYPE_CHECKING:  # the interposer's build imports this module, and has no numpy
    import numpy as np
    from numpy.typing import NDArray

FORMAT_VERSION = 1  # of the text form and of baselines; the msgpack form has its own
NO_PAYLOAD = -1
FILL = b"\xa5"  # what an output buffer holds before the call
STATE, PROBE, DRAW, USE, SCREENSHOT = "state", "probe", "draw", "use", "screenshot"  # as a call's `added`


@dataclass(frozen=True, slots=True)
class Offset:
    """A pointer argument that is an offset into the bound pixel buffer."""

    offset: int


@dataclass(frozen=True, slots=True)
class Room:
    """An output buffer, by its size: bytes for pixel data, values for typed queries."""

    size: int


Numbers = tuple[float, ...]
Argument = int | float | bytes | Numbers | Offset | Room | None
Extra = dict[str, Any] | None  # keys that this version does not know, kept for `convert`
_POINTERS = frozenset[type]({bytes, Offset, Room, type(None)})
_SIMPLE = _POINTERS | {int, float}


def _is_held(value: object) -> bool:
    """Whether a call holds such a value as it is."""
    return type(value) in _SIMPLE or (type(value) is tuple and {int, float}.issuperset(map(type, value)))


def _types_for(param: Param) -> tuple[type, ...]:
    if param.size is None:
        return (int, float) if param.kind in REAL_KINDS else (int,)
    return type(None), Offset, Room if param.out else bytes if param.kind in MEMORY_KINDS else tuple


@dataclass(frozen=True)
class Driver:
    """Who gave the results. `extensions` is None where that is not known."""

    vendor: str = ""
    renderer: str = ""
    version: str = ""
    extensions: tuple[str, ...] | None = None
    emulated: tuple[str, ...] = ()
    extra: Extra = None

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.renderer or self.vendor, self.version))) or "an unnamed driver"

    @property
    def gl_version(self) -> tuple[int, int] | None:
        match = re.search(r"([0-9]{1,3})\.([0-9]{1,3})", self.version)
        return (int(match[1]), int(match[2])) if match else None


@dataclass(frozen=True)
class Framebuffer:
    width: int
    height: int
    bits: tuple[int, ...] = (8, 8, 8, 8)
    extra: Extra = None


@dataclass(frozen=True)
class Header:
    driver: Driver | None = None
    framebuffer: Framebuffer | None = None
    probed: bool = False  # it has read-backs of lutrace's own
    extra: Extra = None
    drawn: bool = False  # and draws
    uses: bool = False  # its recorder noted which textures were drawn
    captured: bool = False  # it comes from an apitrace capture

    def added_beyond(self, other: "Header") -> frozenset[str]:
        """The kinds of added call that this trace may have, and the other cannot."""
        flags = {PROBE: (self.probed, other.probed), DRAW: (self.drawn, other.drawn), USE: (self.uses, other.uses)}
        return frozenset(kind for kind, (ours, theirs) in flags.items() if ours and not theirs)


@dataclass(frozen=True)
class Context:
    """Makes a context current. `driver` and `framebuffer` stand only where the header's do not hold."""

    number: int
    label: str | None = None
    shares: int | None = None
    driver: Driver | None = None
    framebuffer: Framebuffer | None = None
    extra: Extra = None


@dataclass(slots=True)
class Call:
    """One GL call and what came of it. A result of None was not observed.

    It may be given enums by name, arrays for pixels and sequences for numbers, and holds them in the types below.
    """

    name: str
    args: tuple[Argument, ...] = ()
    context: int = 1
    error: int | None = None
    out: bytes | Numbers | None = None
    ret: int | None = None
    crash: str | None = None
    source: bytes | None = None
    pending: int | None = None  # an error that an unrecorded call raised before this one
    added: str | None = None  # why lutrace, not the program, made the call
    extra: Extra = None

    def __post_init__(self) -> None:
        if type(self.args) is not tuple or not _SIMPLE.issuperset(
            map(type, (*self.args, self.error, self.out, self.ret, self.source, self.pending))
        ):
            self._convert()

    def _convert(self) -> None:
        if type(self.args) is not tuple or not all(map(_is_held, self.args)):
            self.args = arguments.converted(self.name, self.args, _POINTERS)
        for name in ("error", "out", "ret", "source", "pending"):
            if not _is_held(value := getattr(self, name)):
                try:
                    setattr(self, name, self._result(name, value))
                except ValueError as error:
                    raise LutraceError(f"{self.name}: {name}: {error}") from None

    def _result(self, name: str, value: object) -> object:
        if name not in ("out", "source"):
            return arguments.number(value, "enum")
        outputs = arguments.function_for(self.name, len(self.args)).outputs
        if name == "out" and outputs and outputs[0].kind not in MEMORY_KINDS:
            return arguments.array(value, outputs[0].kind)
        return arguments.memory(value)

    def vet(self) -> None:
        """Raises LutraceError unless the arguments suit the function. Those that were read from a file do."""
        function = arguments.function_for(self.name, len(self.args))
        for param, value in zip(function.params, self.args, strict=True):
            if not isinstance(value, _types_for(param)):
                form = "a number of its type" if param.size is None else "a Room" if param.out else "data"
                raise LutraceError(f"{self.name}: {param.name}: expected {form}, not {quoted(value)}")

    @property
    def function(self) -> Function:
        return FUNCTIONS[self.name]

    @property
    def is_probe(self) -> bool:
        return self.added in (PROBE, DRAW)

    @property
    def named(self) -> dict[str, Any]:
        """The arguments by parameter name."""
        return dict(zip(FUNCTIONS[self.name].names, self.args))  # noqa: B905 (`strict` would double its cost)

    def answered(
        self,
        error: int | None = None,
        out: bytes | Numbers | None = None,
        ret: int | None = None,
        crash: str | None = None,
    ) -> "Call":
        """The same call with other results."""
        call = object.__new__(Call)  # which has nothing to convert, and is made for nearly every call of a trace
        call.name, call.args, call.context = self.name, self.args, self.context
        call.error, call.out, call.ret, call.crash = error, out, ret, crash
        call.source, call.pending, call.added, call.extra = self.source, self.pending, self.added, self.extra
        return call

    @property
    def takes_payload(self) -> bool:
        """Whether this is the shape of calls that have a payload: see `Batch`."""
        return self.args[-1:] == (b"",) or self.out == b""

    def with_payload(self, payload: bytes | None) -> "Call":
        """A call of this shape."""
        call = self.answered(self.error, self.out, self.ret, self.crash)
        if payload is None:
            return call
        if self.args[-1:] == (b"",):
            call.args = (*self.args[:-1], payload)
        else:
            call.out = payload
        return call

    def with_bytes(self, change: Callable[[bytes], bytes]) -> "Call":
        """The same call with each payload and output changed."""
        out = change(self.out) if isinstance(self.out, bytes) else self.out
        call = self.answered(self.error, out, self.ret, self.crash)
        call.args = tuple([change(arg) if isinstance(arg, bytes) else arg for arg in self.args])
        return call


@dataclass(frozen=True, eq=False)
class Batch:
    """Calls of one context, in columns.

    Call i is `shapes[shape_numbers[i]]` with `payloads[payload_numbers[i]]` put in, or as it stands if that number
    is NO_PAYLOAD. A shape is a whole call. The payload takes the place of its last argument if that is b"", and
    otherwise that of its `out`, which is then b"". Both lists may hold equal and unused entries.
    """

    shapes: Sequence[Call]
    payloads: Sequence[bytes]
    shape_numbers: "NDArray[np.integer[Any]]"
    payload_numbers: "NDArray[np.integer[Any]]"

    @property
    def context(self) -> int:
        return self.shapes[0].context

    def counted(self) -> list[tuple[Call, int]]:
        """Each shape that is used, and how many calls have it."""
        import numpy as np

        counts = np.bincount(self.shape_numbers.astype(np.intp), minlength=len(self.shapes)).tolist()
        return [(shape, count) for shape, count in zip(self.shapes, counts, strict=True) if count]

    def __len__(self) -> int:
        return len(self.shape_numbers)

    def __iter__(self) -> Iterator[Call]:
        for shape, payload in zip(self.shape_numbers.tolist(), self.payload_numbers.tolist(), strict=True):
            yield self.shapes[shape].with_payload(None if payload == NO_PAYLOAD else self.payloads[payload])

    def call(self, place: int) -> Call:
        payload = self.payload_numbers.item(place)
        shape = self.shapes[self.shape_numbers.item(place)]
        return shape.with_payload(None if payload == NO_PAYLOAD else self.payloads[payload])

    def part(self, start: int, stop: int) -> "Batch":
        return Batch(self.shapes, self.payloads, self.shape_numbers[start:stop], self.payload_numbers[start:stop])


Item = Context | Call | Batch


@dataclass(frozen=True)
class Stream:
    """Items that are produced anew each time they are iterated."""

    produce: Callable[[], Iterator[Item]]

    def __iter__(self) -> Iterator[Item]:
        return self.produce()


@dataclass
class Trace:
    """A header and its items. Those of a file are streamed from it each time they are iterated."""

    header: Header = field(default_factory=Header)
    items: Iterable[Item] = ()
    name: str = "trace"

    def calls(self) -> Iterator[Call]:
        for item in unrolled(self.items):
            if isinstance(item, Call):
                yield item


def unrolled(items: Iterable[Item]) -> Iterator[Context | Call]:
    """The items with each batch written out as calls."""
    for item in items:
        if isinstance(item, Batch):
            yield from item
        else:
            yield item


def call_count(item: Item) -> int:
    if isinstance(item, Context):
        return 0
    return 1 if isinstance(item, Call) else len(item)


def counted_shapes(item: Item) -> list[tuple[Call, int]]:
    """As `Batch.counted`, for any item. A single call stands for its own shape."""
    if isinstance(item, Context):
        return []
    return [(item, 1)] if isinstance(item, Call) else item.counted()
