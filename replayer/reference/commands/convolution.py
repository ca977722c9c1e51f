"""Convolution filters: loading (§3.6.3), applying (§3.6.5) and queries (§6.1.8)."""

from collections.abc import Callable, Iterator

import numpy as np

from ....formats import gl
from ....formats.gl.base_formats import KEPT
from ....formats.gl.pixels import INTERNAL_FORMATS, Shape
from ....formats.gl.targets import FILTERS
from ....formats.trace import Argument, Numbers, Room
from ..outcome import single
from ..pixels.convolution import Convolver, Filter
from ..pixels.image import Image, Lazy
from ..pixels.stages import scale_and_bias, through
from ..store import VariableArray
from .matrix import ColorMatrix
from .storage import Payload

_BORDER_MODES = (gl.REDUCE, gl.CONSTANT_BORDER, gl.REPLICATE_BORDER)
FILTERS_BY_DIMENSIONS: dict[int, tuple[int, ...]] = {
    1: (gl.CONVOLUTION_1D,),
    2: (gl.CONVOLUTION_2D, gl.SEPARABLE_2D),
    3: (),
}
_LEAST_WIDTH = 3
_WIDEST = 256  # beyond any driver's limit

FILTER = VariableArray(Filter(), FILTERS)
FILTER_PARAMETERS = {
    gl.CONVOLUTION_BORDER_MODE: (_BORDER_MODE := VariableArray[Numbers]((gl.REDUCE,), FILTERS)),
    gl.CONVOLUTION_BORDER_COLOR: (_BORDER_COLOR := VariableArray[Numbers]((0.0,) * 4, FILTERS)),
    gl.CONVOLUTION_FILTER_SCALE: (_SCALE := VariableArray[Numbers]((1.0,) * 4, FILTERS)),
    gl.CONVOLUTION_FILTER_BIAS: (_BIAS := VariableArray[Numbers]((0.0,) * 4, FILTERS)),
}


class Convolution(ColorMatrix):
    def enabled_filter(self, dimensions: int) -> int | None:
        """The target that acts on images of so many dimensions. 2D takes precedence over separable."""
        for target in FILTERS_BY_DIMENSIONS[dimensions]:
            if self.state[target]:
                return target
        return None

    def convolver(self, dimensions: int) -> Convolver | None:
        if (target := self.enabled_filter(dimensions)) is None:
            return None
        filter = self.state[FILTER, target]
        mode, border = int(self.state[_BORDER_MODE, target][0]), self.state[_BORDER_COLOR, target]
        return Convolver(filter, mode, border) if filter.width and filter.height else None

    def convolved_shape(self, shape: Shape, dimensions: int) -> Shape:
        convolver = self.convolver(dimensions)
        return convolver.shape_after(shape) if convolver else shape

    def convolution_filter(
        self, target: int, internalformat: int, width: int, format: int, type: int, data: Payload, height: int = 1
    ) -> None:
        self.check_layout(format, type)
        self.check_access(data.access, needed=min(width, height) > 0)
        self._define(target, internalformat, width, height, lambda: [Lazy(lambda: self.unpacked(data))])

    def separable_filter(
        self, target: int, internalformat: int, width: int, height: int, format: int, type: int, **data: Payload
    ) -> None:
        self.check_layout(format, type)
        row, column = data["row"], data["column"]
        self.check_access(row.access, needed=width > 0)
        self.check_access(column.access, needed=height > 0)
        images = [Lazy(lambda: self.unpacked(row)), Lazy(lambda: self.unpacked(column))]
        self._define(target, internalformat, width, height, lambda: images)

    def copy_convolution_filter(
        self, target: int, internalformat: int, x: int, y: int, width: int, height: int = 1
    ) -> None:
        self._define(target, internalformat, width, height, lambda: [self.read_framebuffer(x, y, width, height)])

    def _define(
        self, target: int, internalformat: int, width: int, height: int, sources: Callable[[], list[Lazy[Image]]]
    ) -> None:
        names = self.command.function.names
        self.error_if(target != FILTERS[2 if "row" in names else "height" in names], gl.INVALID_ENUM)
        self.error_if(internalformat not in INTERNAL_FORMATS, gl.INVALID_ENUM)
        self.error_if(min(width, height) < 0 or max(width, height) > _WIDEST, gl.INVALID_VALUE)
        longest = max(width, height)
        self.may_fail(longest > _LEAST_WIDTH, gl.INVALID_VALUE, by_default=longest > self.profile.largest_filter)
        self.settle()
        scale, bias = self.state[_SCALE, target], self.state[_BIAS, target]

        def kept(image: Image) -> Image:  # and not clamped
            scaled = through(scale_and_bias(scale, bias), image)
            return self.profile.budget.kept(scaled.swizzled(KEPT[INTERNAL_FORMATS[internalformat].base]))

        images = tuple(source.then(kept) for source in sources())
        self.state[FILTER, target] = Filter(internalformat, width, height, images)

    def convolution_parameter(self, target: int, pname: int, params: Numbers | float | None) -> None:
        values, param = self.numbers(params), self.command.function.params[-1]
        self.error_if(target not in FILTERS or pname not in FILTER_PARAMETERS, gl.INVALID_ENUM)
        if pname == gl.CONVOLUTION_BORDER_MODE:
            self.error_if(values[0] not in _BORDER_MODES, gl.INVALID_ENUM)
        else:
            self.error_if(param.size is None, gl.INVALID_ENUM)
        self.settle()
        if pname == gl.CONVOLUTION_BORDER_COLOR:
            colors = [(2 * value + 1) / (2**32 - 1) for value in values] if param.kind == "int" else values
            values = tuple(np.clip(colors, 0, 1).tolist())
        values = (int(values[0]),) if pname == gl.CONVOLUTION_BORDER_MODE else single(values)
        self.state[FILTER_PARAMETERS[pname], target] = values

    def get_convolution_parameter(self, target: int, pname: int, room: Room | None) -> None:
        filter = self.state[FILTER, target]
        maxima = (gl.MAX_CONVOLUTION_WIDTH, gl.MAX_CONVOLUTION_HEIGHT)
        fixed = dict.fromkeys(maxima, self.profile.largest_filter) | {
            gl.CONVOLUTION_FORMAT: filter.internalformat,
            gl.CONVOLUTION_WIDTH: filter.width,
            gl.CONVOLUTION_HEIGHT: filter.height,
        }
        self.error_if(target not in FILTERS or pname not in fixed | FILTER_PARAMETERS, gl.INVALID_ENUM)
        no_height = target == gl.CONVOLUTION_1D and pname in (gl.CONVOLUTION_HEIGHT, gl.MAX_CONVOLUTION_HEIGHT)
        self.may_fail(no_height, gl.INVALID_ENUM)
        self.settle()
        values = (fixed[pname],) if pname in fixed else self.state[FILTER_PARAMETERS[pname], target]
        if pname == gl.CONVOLUTION_BORDER_COLOR and self.command.function.outputs[0].kind == "int":
            values = tuple(((2**32 - 1) * value - 1) / 2 for value in values)
        answer = self.answer(room, *values)
        if pname in maxima or no_height:
            answer.accepts = lambda given: no_height or given[0] >= _LEAST_WIDTH
            answer.wording = f"at least {_LEAST_WIDTH}"

    def get_convolution_filter(self, target: int, format: int, type: int, room: Argument) -> None:
        self.error_if(target not in FILTERS[:2], gl.INVALID_ENUM)
        filter = self.state[FILTER, target]
        self._read_back(filter, format, type, {"room": [filter.width, filter.height]})

    def get_separable_filter(self, target: int, format: int, type: int, **rooms: Argument) -> None:
        self.error_if(target != gl.SEPARABLE_2D, gl.INVALID_ENUM)
        filter = self.state[FILTER, gl.SEPARABLE_2D]
        self._read_back(filter, format, type, {"room": [filter.width], "column": [filter.height]})

    def _read_back(self, filter: Filter, format: int, type: int, sizes: dict[str, list[int]]) -> None:
        self.check_layout(format, type)
        for name, size in sizes.items():
            self.destination(name, size)
        self.settle()
        for name, image in zip(sizes, filter.images, strict=False):
            self._pack_weights(name, image, filter.base, format)

    def _pack_weights(self, name: str, weights: Lazy[Image], base: int, format: int) -> None:
        def readings() -> Iterator[Image]:
            for reading in self.readings(weights(), base, format):
                yield reading
                yield reading.clamped()  # §6.1.8 does not say whether weights outside 0..1 survive

        self.pack(name, readings, "weight")
