"""Histogram and minmax: defining (§3.6.3), gathering (§3.6.5) and queries (§6.1.9, §6.1.10)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....formats import gl
from ....formats.gl.pixels import BASE_COMPONENTS, INTERNAL_FORMATS
from ....formats.trace import Argument, Room
from ..pixels import colors as arithmetic
from ..pixels import doubts
from ..pixels.colors import Colors
from ..pixels.conversion import Floats
from ..pixels.doubts import Doubt, Doubts, merged
from ..pixels.histogram import count_components
from ..pixels.image import Image
from ..store import INITIAL_MODES, Variable, VariableArray
from .convolution import Convolution
from .storage import is_power_of_two

_LEAST_WIDTH = 32
_WIDEST = 1 << 20
_LARGEST_FLOAT = float(np.finfo(np.float32).max)
_NO_EXTREMES = arithmetic.exact(np.array([[[[_LARGEST_FLOAT] * 4, [-_LARGEST_FLOAT] * 4]]]))
_SIZES = dict(zip(range(gl.HISTOGRAM_RED_SIZE, gl.HISTOGRAM_LUMINANCE_SIZE + 1), "RGBAL", strict=True))


@dataclass(frozen=True)
class Tally:
    """A histogram's counts, or the two entries of minmax, as a row of colors."""

    values: Colors
    internalformat: int = gl.RGBA
    sink: bool = False
    doubts: Doubts = ()  # of the pixels that were counted

    @property
    def width(self) -> int:
        return int(self.values.shape[4])

    @property
    def base(self) -> int:
        return INTERNAL_FORMATS[self.internalformat].base


def _no_counts(width: int) -> Colors:
    return np.broadcast_to(0.0, (1, 1, 1, 1, width, 4))


TALLY = VariableArray(Tally(_no_counts(0)), (gl.HISTOGRAM, gl.PROXY_HISTOGRAM))
INITIAL_MODES[TALLY, gl.MINMAX] = Tally(_NO_EXTREMES)
_PROXY_IN_DOUBT = Variable(False)  # a driver may or may not have had room


class Statistics(Convolution):
    def gathers(self, target: int) -> Tally | None:
        tally = self.state[TALLY, target] if self.state[target] else None
        return tally if tally and tally.width else None

    def gather(self, image: Image, times: Floats | None = None) -> None:
        """Counts the pixels, or each component of a row so many `times`. The caller asks `sinks` whether they go on."""
        histogram, minmax = self.gathers(gl.HISTOGRAM), self.gathers(gl.MINMAX)
        if not all(image.shape):
            return
        if pixel := image.only_pixel:
            image, times = pixel, np.full(4, math.prod(image.shape)) if times is None else times.sum(axis=0)
        colors = arithmetic.hull(image.colors)
        if histogram:
            counts = histogram.values + count_components(colors, histogram.width, self.profile.judging, times)
            self.profile.budget.hold(counts, counts.nbytes)
            self.state[TALLY, gl.HISTOGRAM] = replace(
                histogram, values=counts, doubts=merged(histogram.doubts, image.doubts)
            )
        if minmax and not (histogram and histogram.sink):
            pixels = np.sort(colors, axis=1)[:, [1, 0, 2]] if colors.shape[1] == 3 else colors
            pixels = pixels.reshape(1, -1, 1, 1, colors[0, 0].size // 4, 4)
            least = np.minimum(minmax.values[..., :1, :], pixels.min(axis=4, keepdims=True))
            most = np.maximum(minmax.values[..., 1:, :], pixels.max(axis=4, keepdims=True))
            self.state[TALLY, gl.MINMAX] = replace(
                minmax, values=np.concatenate([least, most], axis=4), doubts=merged(minmax.doubts, image.doubts)
            )

    def sinks(self) -> bool:
        return any(tally and tally.sink for tally in (self.gathers(gl.HISTOGRAM), self.gathers(gl.MINMAX)))

    def histogram(self, target: int, width: int, internalformat: int, sink: int) -> None:
        proxy, too_large = target == gl.PROXY_HISTOGRAM, width > self.profile.largest_table
        self.error_if(target != gl.HISTOGRAM and not proxy, gl.INVALID_ENUM)
        self.error_if(width and not is_power_of_two(width), gl.INVALID_VALUE)
        self.may_fail(not proxy and width > _LEAST_WIDTH, gl.TABLE_TOO_LARGE, by_default=too_large)
        self.error_if(not proxy and width > _WIDEST, gl.TABLE_TOO_LARGE)
        self._check_format(internalformat)
        self.settle()
        fits = not (proxy and too_large)
        self.state[TALLY, target] = (
            Tally(_no_counts(width), internalformat, bool(sink)) if fits else Tally(_no_counts(0), 0)
        )
        if proxy:
            self.state[_PROXY_IN_DOUBT] = width > _LEAST_WIDTH

    def minmax(self, target: int, internalformat: int, sink: int) -> None:
        self.error_if(target != gl.MINMAX, gl.INVALID_ENUM)
        self._check_format(internalformat)
        self.settle()
        self.state[TALLY, target] = Tally(_NO_EXTREMES, internalformat, bool(sink))

    def _check_format(self, internalformat: int) -> None:
        known = INTERNAL_FORMATS.get(internalformat)
        self.error_if(known is None or known.base == gl.INTENSITY, gl.INVALID_ENUM)

    def reset_histogram(self, target: int) -> None:
        self.error_if(target != gl.HISTOGRAM, gl.INVALID_ENUM)
        self.settle()
        self._reset(target)

    def reset_minmax(self, target: int) -> None:
        self.error_if(target != gl.MINMAX, gl.INVALID_ENUM)
        self.settle()
        self._reset(target)

    def _reset(self, target: int) -> None:
        tally = self.state[TALLY, target]
        self.state[TALLY, target] = replace(
            tally, values=_NO_EXTREMES if target == gl.MINMAX else _no_counts(tally.width), doubts=()
        )

    def get_histogram(self, target: int, reset: int, format: int, type: int, room: Argument) -> None:
        self.error_if(target != gl.HISTOGRAM, gl.INVALID_ENUM)
        self._pack_tally(gl.HISTOGRAM, reset, format, type)

    def get_minmax(self, target: int, reset: int, format: int, type: int, room: Argument) -> None:
        self.error_if(target != gl.MINMAX, gl.INVALID_ENUM)
        self._pack_tally(gl.MINMAX, reset, format, type)

    def _pack_tally(self, target: int, reset: int, format: int, type: int) -> None:
        tally = self.state[TALLY, target]
        self.check_layout(format, type)
        self.destination("room", [tally.width])
        self.settle()

        def readings() -> Iterator[Image]:
            if target == gl.HISTOGRAM:
                yield Image(tally.values, None, tally.doubts).swizzled(
                    self.read_back_order(tally.base).replace("?", "0")
                )
                return
            values = tally.values
            if self.profile.judging:  # the initial extremes are the largest numbers that the driver has
                values = arithmetic.undefined_where(values, np.abs(values[:, :1]) == _LARGEST_FLOAT)
            why = (Doubt(doubts.NO_EXTREMES),) if tally.values is _NO_EXTREMES else tally.doubts
            for reading in self.readings(Image(values, None, why), tally.base, format):
                yield reading
                yield reading.clamped()

        self.pack("room", readings, "entry", whole_numbers=target == gl.HISTOGRAM)
        if reset:
            self._reset(target)

    def get_histogram_parameter(self, target: int, pname: int, room: Room | None) -> None:
        tally = self.state[TALLY, gl.PROXY_HISTOGRAM if target == gl.PROXY_HISTOGRAM else gl.HISTOGRAM]
        kept = BASE_COMPONENTS[tally.base] if tally.width else ""
        values = {
            gl.HISTOGRAM_WIDTH: tally.width,
            gl.HISTOGRAM_FORMAT: tally.internalformat,
            gl.HISTOGRAM_SINK: tally.sink,
        }
        values |= {size: 32 if component in kept else 0 for size, component in _SIZES.items()}
        self.error_if(target not in (gl.HISTOGRAM, gl.PROXY_HISTOGRAM) or pname not in values, gl.INVALID_ENUM)
        self.settle()
        answer = self.answer(room, values[pname])
        if target == gl.PROXY_HISTOGRAM and self.state[_PROXY_IN_DOUBT]:
            answer.accepts = lambda given: True
            self.leave_unjudged(Doubt(doubts.PROXY_LIMIT))
        elif pname in _SIZES:
            answer.accepts = lambda given: not tally.width or (given[0] > 0) == (values[pname] > 0)

    def get_minmax_parameter(self, target: int, pname: int, room: Room | None) -> None:
        tally = self.state[TALLY, gl.MINMAX]
        self.error_if(target != gl.MINMAX or pname not in (gl.MINMAX_FORMAT, gl.MINMAX_SINK), gl.INVALID_ENUM)
        self.settle()
        self.answer(room, tally.internalformat if pname == gl.MINMAX_FORMAT else tally.sink)
