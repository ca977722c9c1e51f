"""Other ways to scale, clamp and look up. Their inputs are not in the result, so each takes a trial."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ....formats import gl
from ....formats.gl.base_formats import KEPT, REPLACED
from ....formats.gl.pixels import KNOWN_FORMATS, TYPES
from ....formats.gl.signatures import Function, Role
from ....formats.gl.targets import IMAGING_TABLES, SCALED_TABLES
from ...reference import Level, Model, Table
from ...reference.deviations import Need
from ...reference.deviations.loading import OF_LUMINANCE
from ...reference.deviations.needs import COPIES, SUB_TABLES, calls, either, has
from ...reference.pixels import colors as arithmetic
from ...reference.pixels.colors import Colors
from ...reference.pixels.conversion import Floats
from ...reference.pixels.convolution import Convolver
from ...reference.pixels.image import Image, Indices
from ...reference.pixels.stages import Stage, color_matrix, look_up, scale_and_bias, through
from ..guesses import Guess, listed
from ..slicing import Slice
from . import positions, sites
from .channels import NAMES
from .samples import Fit

_SCALES = calls("color_table_parameter")
_TRANSFERS = calls("pixel_transfer")
_LEAVES_RANGE = either(_SCALES, _TRANSFERS, has("type", lambda code: code in TYPES and TYPES[code].kind != "u"))
_LOOKS_UP = has("cap", IMAGING_TABLES.__contains__)
_GUESSES: list[Guess] = []
_OF_READ_BACKS: list[Guess] = []  # which take state that the right result does not depend on


def guesses(piece: Slice) -> Iterator[Guess]:
    needed = piece.needed_calls
    yield from (guess for guess in _GUESSES if guess.may_show_in(needed))
    if any(call.function.method == "get_color_table" for call in needed):
        yield from (guess for guess in _OF_READ_BACKS if guess.may_show_in(piece.calls))
    if _gives_an_image(needed[-1].function):
        yield from map(sites.on_loads, _unseen_moves(max(call.named.get("width", 0) for call in needed)))


def _gives_an_image(function: Function) -> bool:
    return function.draws_pixels or (
        function.role in (Role.IMAGE, Role.TEXTURE) and bool(function.outputs) and not function.asks
    )


def _unseen_moves(width: int) -> Iterator[Fit]:
    """Of the entries of a table that the result only passed through."""
    yield from (positions.shift("entries", by) for by in (1, -1))
    yield positions.reversal("entries")
    yield positions.ceiling("entry", 0, from_end=True)
    for length in (length for length in (16, 32, 64, 128, 256) if length < width):
        yield positions.period("entries", length)
        yield positions.ceiling("entry", length - 1)


def _guess(wording: str, need: Need, particular: str = "") -> Callable[[type[Model]], type[Model]]:
    def register(override: type[Model]) -> type[Model]:
        _GUESSES.append(
            Guess(wording, particular, len(_GUESSES), freedom=1, needs=(need,), override=lambda _: override)
        )
        return override

    return register


def _scaling(wording: str, changed: Callable[[Floats, Floats], tuple[Floats, Floats]]) -> None:
    """`changed` gives the scale and bias that act, from those that are set."""

    @_guess(wording, _SCALES)
    class Scaling(Model):
        def load_stages(self, target: int) -> list[Stage]:
            if target not in SCALED_TABLES:
                return super().load_stages(target)
            pnames = gl.COLOR_TABLE_SCALE, gl.COLOR_TABLE_BIAS
            scale, bias = changed(*(np.array(self.table_parameter(target, pname)) for pname in pnames))
            return scale_and_bias(tuple(scale.tolist()), tuple(bias.tolist()))


_scaling("the bias is added before the scale", lambda scale, bias: (scale, scale * bias))
_scaling("the scale is applied twice", lambda scale, bias: (scale * scale, bias))
_scaling("the bias is added twice", lambda scale, bias: (scale, bias + bias))


def _twice(between: list[Stage]) -> None:
    @_guess("scale and bias are applied twice", either(_SCALES, _TRANSFERS))
    class Twice(Model):
        def load_stages(self, target: int) -> list[Stage]:
            stages = super().load_stages(target)
            return [*stages, *between, *stages]


_twice([])
_twice([Image.clamped])


def _unscaled(particular: str, *methods: str) -> None:
    @_guess("the result is as if {} skipped the table's scale and bias", _SCALES, particular)
    class Unscaled(Model):
        def load_stages(self, target: int) -> list[Stage]:
            skips = target in SCALED_TABLES and self.command.function.method in methods
            return [] if skips else super().load_stages(target)


_unscaled("sub-tables", *SUB_TABLES)
_unscaled("copies", *COPIES)


def _on_read_back(wording: str, need: Need, stages_for: Callable[[Model, int], list[Stage]]) -> None:
    class OnReadBack(Model):
        def readings(self, stored: Image, base: int, format: int, alpha: int | None = None) -> Iterator[Image]:
            of_table = self.command.function.role is Role.TABLE
            stages = stages_for(self, self.command.args["target"]) if of_table else []
            return (through(stages, image).clamped() for image in super().readings(stored, base, format, alpha))

    _OF_READ_BACKS.append(Guess(wording, freedom=1, needs=(need,), override=lambda _: OnReadBack))


def _own_scale(model: Model, target: int) -> list[Stage]:
    return model.load_stages(target) if target in SCALED_TABLES else []


_on_read_back("pixel transfer acts on a table as it is read back", _TRANSFERS, lambda model, _: model.color_stages())
_on_read_back("a table's scale and bias act again as it is read back", _SCALES, _own_scale)
_on_read_back(
    "the imaging stages act on a table as it is read back",
    either(_LOOKS_UP, _TRANSFERS),
    lambda model, _: model.imaging_stages(None),
)


def _gray_from(particular: str, weights: tuple[float, ...]) -> None:
    matrix = np.eye(4)
    matrix[0] = weights

    @_guess("luminance or intensity is taken from {}, not from red", OF_LUMINANCE, particular)
    class GrayFrom(Model):
        def in_internal_format(self, image: Image, target: int, internalformat: int) -> Image:
            if KEPT[KNOWN_FORMATS[internalformat].base].startswith("RRR"):
                image = color_matrix(matrix, image.clamped())
            return super().in_internal_format(image, target, internalformat)


for _name, _weights in zip(NAMES[1:], np.eye(4)[1:].tolist(), strict=True):
    _gray_from(_name, _weights)
_gray_from("the sum of the colors", (1, 1, 1, 0))
_gray_from("the mean of the colors", (1 / 3, 1 / 3, 1 / 3, 0))
_gray_from("a weighted sum of the colors", (0.299, 0.587, 0.114, 0))


@_guess("values are not clamped", _LEAVES_RANGE)
class Unclamped(Model):
    def in_internal_format(self, image: Image, target: int, internalformat: int) -> Image:
        kept = image.swizzled(KEPT[KNOWN_FORMATS[internalformat].base]).colors[:1, :1]
        stored = super().in_internal_format(image, target, internalformat).colors
        return Image(np.where((kept < 0) | (kept > 1), kept, stored))


def _out_of_range(wording: str, change: Callable[[Colors], Colors], particular: str = "") -> None:
    @_guess(wording, _LEAVES_RANGE, particular)
    class OutOfRange(Model):
        def load_stages(self, target: int) -> list[Stage]:
            return [*super().load_stages(target), lambda image: image.by_channel(change)]


def _wrapped(colors: Colors, low: float, high: float) -> Colors:
    """As a cast to a byte does it."""
    return np.where((colors < low) | (colors > high), np.floor(colors * 255 + 0.5) % 256 / 255, colors)


_out_of_range("values {} wrap around", lambda colors: _wrapped(colors, 0, 1), "outside the range")
_out_of_range("values {} wrap around", lambda colors: _wrapped(colors, -np.inf, 1), "above 1")
_out_of_range("values {} wrap around", lambda colors: _wrapped(colors, 0, np.inf), "below 0")
_out_of_range("negative values lose their sign", np.abs)
_out_of_range("negative values become the maximum", lambda colors: np.where(colors < 0, 1, colors))


def _indexing(wording: str, index: Callable[[Colors, int], Colors]) -> None:
    @_guess(wording, _LOOKS_UP)
    class Indexing(Model):
        def look_up(self, table: Table, image: Image) -> Image:
            replaced = np.array([channel in REPLACED[table.base] for channel in "RGBA"])

            def on_an_entry(colors: Colors) -> Colors:
                chosen = index(arithmetic.clamp(colors), table.width) / max(table.width - 1, 1)
                return np.where(replaced, chosen, colors)

            return super().look_up(table, image.by_channel(on_an_entry))


_indexing("lookups round the index down", lambda colors, width: np.floor(colors * (width - 1) + 1e-6))
_indexing("lookups round the index up", lambda colors, width: np.ceil(colors * (width - 1) - 1e-6))
_indexing("lookups scale by the width, not the width less one", lambda colors, width: np.floor(colors * width))
_indexing("lookups scale by the width and round", lambda colors, width: np.floor(colors * width + 0.5))
_indexing("lookups scale by 255, whatever the width", lambda colors, width: np.round(colors * 255))
_indexing("lookups use the low bits of a byte", lambda colors, width: np.round(colors * 255) % width)


def _passing(channels: str) -> None:
    @_guess("lookups leave {} unchanged", _LOOKS_UP, listed(NAMES["RGBA".index(each)] for each in channels))
    class Passing(Model):
        def look_up(self, table: Table, image: Image) -> Image:
            assert table.entries
            replaced = "".join(channel for channel in REPLACED[table.base] if channel not in channels)
            return look_up(table.entries(), replaced, True, image)


def _indexed_by(wording: str, particular: str, order: str) -> None:
    @_guess(wording, _LOOKS_UP, particular)
    class IndexedBy(Model):
        def look_up(self, table: Table, image: Image) -> Image:
            chosen = (new if old in REPLACED[table.base] else old for old, new in zip("RGBA", order, strict=True))
            return super().look_up(table, image.swizzled("".join(chosen)))


for _channels in ("A", "R", "G", "B", "RGB", "GB"):
    _passing(_channels)
for _name, _own in zip(NAMES, "RGBA", strict=True):
    _indexed_by("lookups take every index from {}", _name, _own * 4)
    for _other, _source in zip(NAMES, "RGBA", strict=True):
        if _source != _own:
            _indexed_by("lookups take the index of {}", f"{_name} from {_other}", "RGBA".replace(_own, _source))


@_guess("the result is as if a table were applied twice", _LOOKS_UP)
class LooksUpTwice(Model):
    def look_up(self, table: Table, image: Image) -> Image:
        return super().look_up(table, super().look_up(table, image))


@_guess("the result is as if the imaging stages ran in reverse order", _LOOKS_UP)
class ReversesStages(Model):
    def imaging_stages(self, convolver: Convolver | None) -> list[Stage]:
        return super().imaging_stages(convolver)[::-1]


@_guess("lookups come before the scale and bias of pixel transfer", _LOOKS_UP)
class LooksUpFirst(Model):
    def color_stages(self) -> list[Stage]:
        return []

    def imaging_stages(self, convolver: Convolver | None) -> list[Stage]:
        return super().imaging_stages(convolver) + super().color_stages()


def _beyond_the_palette(particular: str, index: Callable[[Indices, int], Indices]) -> None:
    @_guess("an index past the end of the palette gives {}", calls("get_tex_image"), particular)
    class BeyondThePalette(Model):
        def palette_colors(self, palette: Table, image: Level) -> Image:
            assert image.indices
            return super().palette_colors(
                palette, replace(image, indices=image.indices.then(lambda at: index(at, palette.width)))
            )


_beyond_the_palette("its last entry", lambda indices, width: np.minimum(indices, width - 1))
_beyond_the_palette("its first entry", lambda indices, width: np.where(indices < width, indices, 0))
