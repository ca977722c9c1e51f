"""Texture images (§3.8.1, §3.8.2, §6.1.4), indexed ones among them (EXT_paletted_texture)."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from ....formats import gl, limits
from ....formats.gl.pixels import COUNTED_FORMATS, INDEX_BITS, INTERNAL_FORMATS, KNOWN_FORMATS, TYPES, Shape, is_large
from ....formats.gl.targets import ARRAY_DIMENSIONS, CUBE_FACES, DIMENSIONS, PROXIES, PROXY_IMAGES, TEXTURE_SIZES
from ....formats.trace import Argument, Call, Room
from ..pixels import colors as arithmetic
from ..pixels import doubts
from ..pixels.doubts import Doubt, Doubts, merged
from ..pixels.image import UNDEFINED_INDEX, Image, Indices, Lazy, check_size, pasted, without_repeats
from ..pixels.patches import Patch, patched
from ..store import VariableGrid
from ..table import Table
from .storage import Payload, is_power_of_two, shape_of
from .tables import CONTEXT_PALETTE, Tables
from .texture_objects import LEVEL, Level, LevelKey, Texture
from .transfer import Transferred

_LEAST_SIZE = 16
_MOST_LEVELS = 31
_STORED_FORMATS = frozenset({*INTERNAL_FORMATS, *COUNTED_FORMATS})
_REFUSED_LEVEL = VariableGrid[Doubt | None](None)  # of a texture, by target and level

ImageFormat = tuple[int, Shape, int]  # an image's internal format, shape and border: all that validation asks of it


def offsets_in(args: Mapping[str, Any]) -> tuple[int, ...]:
    return tuple(args[name] for name in ("xoffset", "yoffset", "zoffset") if name in args)


def corner_of(offsets: tuple[int, ...], border: int) -> Shape:
    """Counted from the image's border."""
    if border:
        offsets = tuple(offset + border for offset in offsets)
    x, y, z = (offsets + (0, 0))[:3]  # noqa: RUF005 (unpacking is slower)
    return z, y, x


def fits(corner: Shape, box: Shape, image: Shape) -> bool:
    z, y, x = corner
    return 0 <= z <= image[0] - box[0] and 0 <= y <= image[1] - box[1] and 0 <= x <= image[2] - box[2]


def image_format(texture: Texture, key: LevelKey) -> ImageFormat | None:
    """None if there is no such image, or the driver has refused a call that would have made another."""
    image = texture.level(key)
    if image is None or texture.state[_REFUSED_LEVEL, *key]:
        return None
    return image.internalformat, image.shape, image.border


class TextureImages(Tables):
    def palette_for(self, texture: Texture) -> Table:
        shared = gl.SHARED_TEXTURE_PALETTE_EXT
        return self.state[CONTEXT_PALETTE, shared] if self.state[shared] else texture.palette

    def level(self, target: int, level: int) -> Level | None:
        store = self.state if target in PROXIES else self.bound(target).state
        return store[LEVEL, target, level]

    def set_level(self, target: int, level: int, image: Level) -> None:
        if target in PROXIES:
            self.state[LEVEL, target, level] = image
            return
        self.bound(target).set_level((target, level), image)
        self.outcome.new_images.append(self.bound(target))
        if image.indexed:
            self.outcome.changed.append(self.bound(target))

    def refused(self, extension: str) -> None:
        super().refused(extension)
        args = self.command.args
        if self.command.function.method == "tex_image" and args["target"] in DIMENSIONS:
            refusal = Doubt(doubts.follows_refusal(extension), self.command.index)
            self._note_refused_level(args["target"], args["level"], refusal)

    def _note_refused_level(self, target: int, level: int, refusal: Doubt | None) -> None:
        if self.profile.lacking and self.profile.judging:
            self.bound(target).state[_REFUSED_LEVEL, target, level] = refusal

    def excuse_refused_level(self, target: int, level: int, unit: int | None = None) -> None:
        """On a driver with the extension the image would be another, perhaps of another size."""
        if not self.profile.lacking or target not in DIMENSIONS:
            return
        if refusal := self.bound(target, unit).state[_REFUSED_LEVEL, target, level]:
            self.excuse(refusal)

    def tex_image(
        self,
        target: int,
        level: int,
        internalformat: int,
        border: int,
        format: int,
        type: int,
        data: Payload,
        **size: int,
    ) -> None:
        if target in ARRAY_DIMENSIONS:
            self._unpack_into_array(data, format, type, size)
        proxy = target in PROXIES
        indexed = internalformat in INDEX_BITS
        self._check_texel_layout(format, type, indexed and not proxy)
        self.check_access(data.access, needed=not proxy and all(data.shape))
        shape = self._check_image(target, level, internalformat, border, list(size.values()), indexed)
        if proxy:
            held_as = gl.COLOR_INDEX8_EXT if internalformat == gl.COLOR_INDEX else internalformat
            self.set_level(target, level, Level(held_as, shape, border))
            return
        image = Level(internalformat, shape, border, doubts=self._gaps(data))
        if indexed:
            indices = self.texture_indices(data, INDEX_BITS[internalformat])
            self._note_refused_level(target, level, None)
            self.set_level(target, level, replace(image, indices=indices, origin=self.command.index))
        else:
            pixels = self.unpacked_colors(data, format, len(size)) if data.given else None
            self.define_texels(target, level, image, pixels)

    def copy_tex_image(
        self, target: int, level: int, internalformat: int, x: int, y: int, border: int, **size: int
    ) -> None:
        if target in ARRAY_DIMENSIONS:
            self._into_array(lambda: self._copied(x, y, size), size)
        self.error_if(target in PROXIES, gl.INVALID_ENUM)
        refused = internalformat in INDEX_BITS or internalformat in COUNTED_FORMATS
        self.error_if(refused, gl.INVALID_VALUE, gl.INVALID_ENUM, gl.INVALID_OPERATION)
        shape = self._check_image(target, level, internalformat, border, list(size.values()), indexed=False)
        self.define_texels(target, level, Level(internalformat, shape, border), self._copied(x, y, size))

    def tex_sub_image(self, target: int, level: int, format: int, type: int, data: Payload, **box: int) -> None:
        if target in ARRAY_DIMENSIONS:
            self._unpack_into_array(data, format, type, box)
        image, corner = self._check_box(target, level, box)
        self._check_texel_layout(format, type, image is not None and image.indexed)
        self.check_access(data.access, needed=all(data.shape))
        self.settle()
        assert image
        if image.indices:
            indices = self.texture_indices(data, INDEX_BITS[image.internalformat])
            patch = Patch.of(indices, corner, data.shape, self._bytes_held())
            image = self.with_patches(image, [patch], self.command.index)
            if data.doubts:
                image = replace(image, doubts=merged(image.doubts, data.doubts))
            self.set_level(target, level, image)
        else:
            self.replace_texels(target, level, corner, self.unpacked_colors(data, format, DIMENSIONS[target]))

    def copy_tex_sub_image(self, target: int, level: int, x: int, y: int, **box: int) -> None:
        if target in ARRAY_DIMENSIONS:
            self._into_array(lambda: self._copied(x, y, box), box)
        image, corner = self._check_box(target, level, box)
        self.error_if(image and image.indexed, gl.INVALID_OPERATION)
        self.settle()
        self.replace_texels(target, level, corner, self._copied(x, y, box))

    def _unpack_into_array(self, data: Payload, format: int, type: int, box: dict[str, int]) -> NoReturn:
        self._check_texel_layout(format, type, indexed=False)
        self.check_access(data.access, needed=all(data.shape))
        dimensions = ARRAY_DIMENSIONS[self.command.args["target"]]
        self._into_array(lambda: self.unpacked_colors(data, format, dimensions) if data.given else None, box)

    def _into_array(self, pixels: Callable[[], Transferred | None], box: dict[str, int]) -> NoReturn:
        """Array textures are not modelled. But their images pass the stages, and a histogram counts them."""
        self.excuse(Doubt(doubts.OTHER_TARGET))
        dimensions = len(offsets_in(box)) or len(box)
        self.error_if(dimensions != ARRAY_DIMENSIONS[self.command.args["target"]], gl.INVALID_ENUM)
        self.error_if(min(box.values()) < 0, gl.INVALID_VALUE)
        self.may_fail(True, gl.INVALID_ENUM, gl.INVALID_VALUE, gl.INVALID_OPERATION, gl.OUT_OF_MEMORY)
        self.settle()
        self.store_in_array(pixels())
        self.cannot_judge(doubts.OTHER_TARGET)

    def store_in_array(self, pixels: Transferred | None) -> None:
        """For a model that stands in front of a driver."""

    def _gaps(self, data: Payload) -> Doubts:
        """A null pointer is how a program asks for a texture without data."""
        if data.given:
            return data.doubts
        return (self.refusal_of(gl.PIXEL_UNPACK_BUFFER) or Doubt(doubts.UNDEFINED_TEXTURE, self.command.index),)

    def _copied(self, x: int, y: int, size: dict[str, int]) -> Transferred:
        width, height = size["width"], size.get("height", 1)
        return self.transferred(self.read_framebuffer(x, y, width, height), (1, height, width), 1 + ("height" in size))

    def define_texels(self, target: int, level: int, image: Level, pixels: Transferred | None) -> None:
        if pixels and not pixels.sunk and (texels := self._stored(image, pixels)):
            image = replace(image, texels=texels, origin=self.command.index)
        elif pixels and pixels.sunk:
            image = replace(image, doubts=(Doubt(doubts.SUNK, self.command.index),))
        if image.internalformat not in _STORED_FORMATS:
            image = replace(image, doubts=(Doubt(doubts.TEXTURE_FORMAT, self.command.index),))
        self._note_refused_level(target, level, pixels.refusal if pixels else None)
        self.set_level(target, level, image)

    def replace_texels(self, target: int, level: int, corner: Shape, pixels: Transferred) -> None:
        image = self.level(target, level)
        if pixels.refusal:
            self._note_refused_level(target, level, pixels.refusal)
        if image and all(pixels.shape) and not pixels.sunk and (texels := self._stored(image, pixels)):
            patch = Patch.of(texels, corner, pixels.shape, self._bytes_held())
            self.set_level(target, level, self.with_patches(image, [patch], self.command.index))

    def with_patches(self, image: Level, patches: Sequence[Patch[Any]], origin: int) -> Level:
        """Each has indices or texels, as the image does."""
        if image.indices:
            why = () if any(patch.covers(image.shape) for patch in patches) else image.doubts
            indices = patched(image.indices, image.shape, patches, self._pasted_indices)
            return replace(image, indices=indices, origin=origin, doubts=why)
        before = image.texels or Lazy(lambda: Image.undefined(image.shape, self.profile.judging, *image.doubts))
        return replace(image, texels=patched(before, image.shape, patches, self._pasted_texels), origin=origin)

    def stored_pixels(self, update: Call, index: int, image: Level, layers: int = 1) -> Any:
        """The indices or texels that a valid glTexSubImage would put into such an image. Nothing changes."""
        self._start(update, index, layers)
        args = self.command.args
        if image.indexed:
            return self.texture_indices(args["data"], INDEX_BITS[image.internalformat])()
        texels = self._stored(image, self.unpacked_colors(args["data"], args["format"], DIMENSIONS[args["target"]]))
        assert texels
        return texels()

    def _pasted_indices(self, indices: Indices, patches: Sequence[tuple[Indices, Shape]]) -> Indices:
        common = np.result_type(*{indices.dtype, *(patch.dtype for patch, _ in patches)})
        self.profile.budget.afford(indices.size * common.itemsize if indices.size > limits.IMAGE_PIXELS else 0)
        indices = np.broadcast_to(without_repeats(indices).astype(common, copy=False), indices.shape)
        return self.profile.budget.kept(pasted(indices, patches))

    def _pasted_texels(self, texels: Image, patches: Sequence[tuple[Image, Shape]]) -> Image:
        return self.profile.budget.kept(texels.pasted(patches))

    def _bytes_held(self) -> int:
        """By pixels of the present command that are not yet converted."""
        data: Payload | None = self.command.args.get("data")
        if data is None:
            return len(self.command.source or b"")
        return max(len(data.memory or b""), math.prod(data.shape))

    def _stored(self, image: Level, pixels: Transferred) -> Lazy[Image] | None:
        if image.internalformat not in _STORED_FORMATS:
            return None
        return pixels.image.then(lambda texels: self.in_internal_format(texels, 0, image.internalformat))

    def _check_texel_layout(self, format: int, type: int, indexed: bool) -> None:
        takes_bits = format == gl.COLOR_INDEX and self.command.function.inputs
        if format in (gl.DEPTH_COMPONENT, gl.STENCIL_INDEX) or (type == gl.BITMAP and not takes_bits):
            self.cannot_judge(doubts.COLORLESS_IMAGE)
        self.check_layout(format, type, indices=True)
        not_integers = format != gl.COLOR_INDEX or (type in TYPES and TYPES[type].kind == "f")
        self.may_fail(indexed and not_integers, gl.INVALID_OPERATION, gl.INVALID_ENUM, by_default=True)
        self.error_if(indexed and format != gl.COLOR_INDEX, gl.INVALID_OPERATION, gl.INVALID_ENUM, gl.INVALID_VALUE)

    def _check_target(self, target: int, level: int, dimensions: int | None) -> None:
        if target not in DIMENSIONS:  # later versions have more
            self.cannot_judge(doubts.OTHER_TARGET)
        self.error_if(dimensions not in (None, DIMENSIONS[target]), gl.INVALID_ENUM)
        self.error_if(not 0 <= level <= _MOST_LEVELS, gl.INVALID_VALUE)
        self.may_fail(1 << max(min(level, 32), 0) > _LEAST_SIZE, gl.INVALID_VALUE)
        self.check_texture_target(target)

    def _stored_shape(self, size: list[int], indexed: bool) -> Shape:
        return shape_of(size) if indexed else self.convolved_shape(shape_of(size), len(size))

    def _check_image(
        self, target: int, level: int, internalformat: int, border: int, size: list[int], indexed: bool
    ) -> Shape:
        """Settles the call, and gives the image's shape after convolution."""
        self._check_target(PROXY_IMAGES.get(target, target), level, len(size))
        shape = self._stored_shape(size, indexed)
        inner = [length - 2 * border for length in shape[::-1][: len(size)]]
        self.error_if(border not in (0, 1) or min(size + inner) < 0, gl.INVALID_VALUE)
        self.error_if(target in CUBE_FACES and shape[1] != shape[2], gl.INVALID_VALUE)
        self.may_fail(border or any(length and not is_power_of_two(length) for length in inner), gl.INVALID_VALUE)
        too_large = max(inner) > self.profile.largest_texture and target not in PROXIES
        self.may_fail(max(inner) > _LEAST_SIZE, gl.INVALID_VALUE, gl.OUT_OF_MEMORY, by_default=too_large)
        self.may_fail(internalformat not in KNOWN_FORMATS, gl.INVALID_VALUE, gl.INVALID_ENUM, gl.INVALID_OPERATION)
        self.settle()
        return shape

    def _check_box(self, target: int, level: int, box: dict[str, int]) -> tuple[Level | None, Shape]:
        """Gives the image, and the box's corner counted from its border."""
        offsets = offsets_in(box)
        size = [box[name] for name in ("width", "height", "depth") if name in box]
        self._check_target(target, level, len(offsets))
        self.excuse_refused_level(target, level)
        image = self.level(target, level)
        self.error_if(min(size) < 0, gl.INVALID_VALUE)
        self.error_if(image is None, gl.INVALID_OPERATION)
        if image is None:
            return None, (0, 0, 0)
        shape = self._stored_shape(size, image.indexed)
        corner = corner_of(offsets, image.border)
        self.error_if(not fits(corner, shape, image.shape), gl.INVALID_VALUE)
        may_be_compressed = image.internalformat not in KNOWN_FORMATS and not image.indexed
        self.may_fail(may_be_compressed, gl.INVALID_OPERATION)
        return image, corner

    def get_tex_image(self, target: int, level: int, format: int, type: int, room: Argument) -> None:
        self._check_target(target, level, None)
        self._check_texel_layout(format, type, indexed=False)
        self.excuse_refused_level(target, level)
        image = self.level(target, level)
        self.error_if(format == gl.COLOR_INDEX and not (image and image.indexed), gl.INVALID_ENUM, gl.INVALID_OPERATION)
        self.destination("room", list(image.shape[::-1])[: DIMENSIONS[target]] if image else [0])
        self.settle()
        if image is None:
            return
        palette = self.palette_for(self.bound(target))
        self.outcome.origin = image.origin
        if image.indices and format == gl.COLOR_INDEX:
            self._pack_indices(image.indices, image, type)
        else:
            if image.indices and palette.origin is not None:
                self.outcome.origin = palette.origin
            if image.indices and (refusal := self.refusal_of(gl.SHARED_TEXTURE_PALETTE_EXT)):
                self.leave_unjudged(refusal)
            self.pack("room", lambda: self._texel_readings(image, palette, format), "texel")
        if image.border and self.profile.judging:  # drivers that drop borders return a smaller image
            self.leave_output_undefined(doubts.BORDER, image.origin)

    def palette_colors(self, palette: Table, image: Level) -> Image:
        assert palette.entries
        assert image.indices
        return palette.entries().selected(image.indices(), self.profile.judging, why=image.doubts)

    def _texel_readings(self, image: Level, palette: Table, format: int) -> Iterator[Image]:
        if image.indices and palette.entries:
            texels, internalformat = self.palette_colors(palette, image), palette.internalformat
        elif image.texels:
            texels, internalformat = image.texels(), image.internalformat
        else:
            why = (Doubt(doubts.EMPTY_PALETTE),) if image.indices else image.doubts
            texels, internalformat = Image.undefined(image.shape, self.profile.judging, *why), gl.RGBA
        for held in self.as_held(texels, 0, internalformat):
            yield from self.readings(held, KNOWN_FORMATS[internalformat].base, format, alpha=1)

    def _pack_indices(self, indices: Lazy[Indices], image: Level, type: int) -> None:
        def numbers() -> Iterator[Image]:
            check_size(image.shape)
            mask = (1 << 8 * TYPES[type].size - (TYPES[type].kind == "i")) - 1  # table 4.6
            values = np.maximum(indices().astype(np.int64), 0) & mask
            missing = self.profile.judging and (indices() == UNDEFINED_INDEX)[..., np.newaxis]
            colors = arithmetic.exact(values.astype(np.float64)[..., np.newaxis].repeat(4, axis=-1))
            yield Image(arithmetic.undefined_where(colors, missing), None, image.doubts)

        def octets() -> Iterator[Image]:
            yield Image(None, np.broadcast_to(indices().astype(np.uint8)[..., np.newaxis], (*image.shape, 4)))

        as_octets = is_large(image.shape) and type == gl.UNSIGNED_BYTE and not self.profile.judging
        self.pack("room", octets if as_octets else numbers, "texel", whole_numbers=not as_octets)

    def get_tex_level_parameter(self, target: int, level: int, pname: int, room: Room | None) -> None:
        self._check_target(PROXY_IMAGES.get(target, target), level, None)
        image = self.level(target, level)
        values = {gl.TEXTURE_INDEX_SIZE_EXT: INDEX_BITS.get(image.internalformat, 0) if image else 0}
        if image and (image.indexed or target not in PROXIES):
            values |= dict(zip((gl.TEXTURE_DEPTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_WIDTH), image.shape, strict=True))
            values |= {gl.TEXTURE_INTERNAL_FORMAT: image.internalformat} if image.indexed else {}
        if image and target not in PROXIES and image.internalformat in _STORED_FORMATS and pname in TEXTURE_SIZES:
            self._answer_size(image.internalformat, TEXTURE_SIZES[pname], room)
            return
        self.excuse_refused_level(target, level)
        if pname not in values:
            self.cannot_judge(doubts.OTHER_QUERY)
        if self.profile.judging and (target in PROXIES or (image and image.border)):
            self.cannot_judge(doubts.PROXY_LIMIT if target in PROXIES else doubts.BORDER)
        self.settle()
        answer = self.answer(room, values[pname])
        if pname == gl.TEXTURE_INDEX_SIZE_EXT and values[pname]:
            answer.accepts, answer.wording = lambda given: given[0] > 0, "a size above 0"
        if pname == gl.TEXTURE_INTERNAL_FORMAT and values[pname] == gl.COLOR_INDEX:
            answer.accepts, answer.wording = lambda given: given[0] in INDEX_BITS, "a format of indices"

    def _answer_size(self, internalformat: int, component: str, room: Room | None) -> None:
        """The bits are the driver's choice, and it may keep a component in another's place."""
        if component not in (bits := KNOWN_FORMATS[internalformat].bits):
            self.cannot_judge(doubts.OTHER_QUERY)
        self.settle()
        answer = self.answer(room, bits[component] or 8)
        answer.accepts, answer.wording = lambda given: 0 <= given[0] <= 64, "a number of bits"
        if (observed := self.observed_values) and self.believes_size(internalformat, component, observed[0]):
            self.profile.answers.learn_size((0, internalformat), component, int(observed[0]))
