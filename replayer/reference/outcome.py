"""What the reference expects of a call: a canonical result, and what else is allowed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...formats import gl, limits
from ...formats.gl.pixels import Placement
from ...formats.planes import Plane
from ...formats.trace import FILL, Numbers
from .pixels import conversion, doubts
from .pixels.doubts import Doubt, Doubts, merged
from .pixels.image import Image, Indices, Octets
from .pixels.planar import ExtremeValueError, Planar

Span = tuple[int, int]
Rectangle = tuple[int, int, int, int]  # x, y, width, height
NO_ERROR = frozenset({gl.NO_ERROR})


@dataclass(slots=True)
class ReadBack:
    """Pixels that a call packs, `start` bytes into an output buffer or a pack buffer.

    `readings` yields the canonical image, then others that would be right as a whole.
    """

    placement: Placement
    readings: Callable[[], Iterator[Image]]
    noun: str  # "entry", "texel" or "pixel"
    signed_rules: tuple[bool, ...]
    start: int = 0
    whole_numbers: bool = False
    naming: Callable[[int], str] | None = None  # for pixels that were drawn: what each one shows
    entries: Callable[[], Indices] | None = None  # and the entry of the palette that it shows
    _first: Image | None = None

    @property
    def span(self) -> Span:
        return self.start + self.placement.first, self.start + self.placement.end

    @property
    def image(self) -> Image:
        if self._first is None:
            self._first = next(self.readings())
        return self._first

    @property
    def data_size(self) -> int:
        """The bytes of its pixels, unless they come from an image without data."""
        return 0 if self.image.only_pixel else self.placement.count * self.placement.layout.pixel_bytes

    def components(self, image: Image) -> conversion.Components:
        return conversion.pack(image, self.placement.layout, self.signed_rules[0], self.whole_numbers)

    def packed(self, image: Image) -> Octets:
        return conversion.assemble(self.components(image), self.placement)

    def write_into(self, memory: bytearray) -> None:
        conversion.rows(memoryview(memory)[self.start :], self.placement)[...] = self.packed(self.image)


@dataclass(slots=True)
class Memory:
    """An output buffer after the call: read-backs, on a background that must stay as it was."""

    size: int
    parts: list[ReadBack] = field(default_factory=list)
    background: bytes | None = None  # None for the fill
    undefined: list[Span] = field(default_factory=list)
    planar: Callable[[], Planar] | None = None  # of a drawn image

    def planes(self) -> list[Plane] | None:
        """What `canonical` would give, if it can be had that way."""
        try:
            with np.errstate(all="ignore"):
                return self.planar().rgba8() if self.planar else None
        except ExtremeValueError:
            return None

    @property
    def blank(self) -> int:
        """How many of its bytes have no data behind them."""
        if self.background and not self.undefined:
            return self.size - len(self.background)
        return self.size - sum(part.data_size for part in self.parts if part.span[1] <= self.size)

    def canonical(self) -> bytes:
        if len(self.parts) == 1 and self.background is None:
            only = self.parts[0]
            if only.placement.dense and not only.start and only.placement.end <= self.size:
                return only.packed(only.image).tobytes() + FILL * (self.size - only.placement.end)
        parts = [part for part in self.parts if part.span[0] < self.size and part.span[1] <= limits.PAYLOAD_BYTES]
        memory = bytearray((self.background or b"").ljust(max([self.size] + [part.span[1] for part in parts]), FILL))
        for part in parts:
            part.write_into(memory)
        return bytes(memory[: self.size])


@dataclass(slots=True)
class Values:
    """The answer to a typed query. Without `accepts`, only the canonical one is right."""

    canonical: Numbers
    accepts: Callable[[Numbers], bool] | None = None
    wording: str = ""  # what is expected, where that is not the canonical answer alone


@dataclass(slots=True)
class Outcome:
    error: int | None = gl.NO_ERROR  # None if glGetError may not be called here, or its answer cannot be told
    allowed_errors: frozenset[int] | None = NO_ERROR
    out: Memory | Values | None = None
    ret: int | None = None
    allowed_rets: frozenset[int] | None = None
    judged: bool = True
    missing: str | None = None  # the extension that the driver would need for this call
    crashes: bool = False  # no conforming driver does, but a deviation may predict it
    origin: int | None = None  # the call that loaded what this one returns
    reads: list[tuple[Rectangle, bytes | None]] = field(default_factory=list)  # of the frame buffer
    writes: dict[str, Placement] = field(default_factory=dict)  # by output parameter
    packed: list[ReadBack] = field(default_factory=list)  # into the pack buffer
    changed: list[object] = field(default_factory=list)  # the tables and textures that a probe should look at
    new_images: list[Any] = field(default_factory=list)  # the textures that it has given one, in whole or in part
    doubts: Doubts = ()  # why it is not judged, or why `out` has undefined spans
    index: int | None = None  # of the call


def doubt_about(outcome: Outcome) -> Doubt:
    """Why an outcome cannot be judged in full. Its origin is None unless an earlier call is to blame."""
    found = outcome.doubts or _doubts_in(outcome.out)
    if len(found) > 1:
        return Doubt(", or ".join(doubt.reason for doubt in found), None)
    reason, origin = found[0]
    return Doubt(reason, None if origin == outcome.index else origin)


def _doubts_in(out: Memory | Values | None) -> Doubts:
    if out is None:
        return (Doubt(doubts.NO_OUTPUT),)
    if isinstance(out, Values):
        return (Doubt(doubts.BAD_PARAMETER),)
    # Every other source of an undefined value names itself.
    return merged(*(part.image.doubts for part in out.parts if not part.image.defined)) or (Doubt(doubts.OVERFLOW),)


def as_type(values: Numbers, kind: str) -> Numbers:
    """§6.1.2: state as the type that a query asks for."""
    if kind == "bool":
        return tuple(int(value != 0) for value in values)
    if kind == "int":
        clipped = np.clip(np.nan_to_num(np.array(values, np.float64)), -(2.0**31), 2.0**31 - 1)
        return tuple(int(value) for value in np.floor(clipped + 0.5))
    return single(values) if kind == "float" else tuple(map(float, values))


def single(values: Numbers) -> Numbers:
    """The values as GLfloat holds them."""
    with np.errstate(over="ignore"):
        return tuple(np.array(values, np.float64).astype(np.float32).tolist())
