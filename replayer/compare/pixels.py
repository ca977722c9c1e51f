"""Holds the bytes that a call wrote against what the reference allows, component by component."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...formats.describe import counted
from ...formats.gl.pixels import COMPONENT_NAMES, PixelType, Placement
from ...formats.trace import FILL
from ..reference import Memory, ReadBack
from ..reference.pixels import colors, conversion
from ..reference.pixels.conversion import Floats
from ..reference.pixels.image import Image, IndexedImage
from .pictures import Pictures, kept
from .report import Fault

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Leeway:
    """How far results may stray. By default, as far as the specification lets them."""

    exact: bool = False
    tolerance: float | None = None  # in steps of 1/255, in place of the allowance for rounding and storage


def tolerated(steps: float, type: PixelType) -> Floats:
    """So many steps of 1/255, as numbers of the type."""
    scale = conversion.full_scale(type)
    return steps / 255 * (scale / 2 if type.kind == "i" else scale) + 1e-7


def allowed_ranges(part: ReadBack, image: Image, leeway: Leeway) -> tuple[Floats, Floats]:
    """The least and the greatest allowed number, as (reading, depth, height, width, component).

    Table 4.7 names no rounding, so either neighbour will do. NaN allows anything.
    """
    if isinstance(image, IndexedImage):
        low, high = allowed_ranges(part, Image(image.values), leeway)
        return low[:, 0, 0].take(image.indices, axis=1), high[:, 0, 0].take(image.indices, axis=1)
    type = part.placement.layout.type
    planes = image.colors[..., conversion.channels_of(part.placement.layout)]
    if part.whole_numbers:
        least, greatest = conversion.type_range(type)
        planes = planes[:, :1] + 0 * planes if leeway.exact else planes
        return np.clip(planes.min(axis=1), least, greatest), np.clip(planes.max(axis=1), least, greatest)
    scale = conversion.full_scale(type)
    numbers = np.concatenate([conversion.from_float(planes, type, modern) for modern in part.signed_rules])
    nearest, undefined = conversion.rounded(numbers[:, 0], type), 0 * numbers.sum(axis=1)
    if leeway.exact:
        nearest = nearest.astype(np.float32).astype(np.float64) if type.kind == "f" else nearest
        return (nearest + undefined)[:1], (nearest + undefined)[:1]
    if leeway.tolerance is not None:
        slack = tolerated(leeway.tolerance, type)
        return nearest + undefined - slack, nearest + undefined + slack
    low, high = numbers.min(axis=1), numbers.max(axis=1)
    if type.kind == "f":
        slack = colors.ACCURACY * np.maximum(np.abs(nearest), 1)
        return low - slack, high + slack
    slack = np.floor(colors.ACCURACY * scale)
    return np.minimum(np.floor(low + 1e-6), nearest - 1) - slack, np.maximum(np.ceil(high - 1e-6), nearest + 1) + slack


def _outside(part: ReadBack, image: Image, actual: Floats, leeway: Leeway) -> Mask:
    low, high = allowed_ranges(part, image, leeway)
    outside = (actual < low) | (actual > high) | (np.isnan(actual) & ~np.isnan(low))
    return np.asarray(outside.all(axis=0))


def apart(part: ReadBack, expected: Floats, actual: Floats, leeway: Leeway) -> Mask:
    """Where two results are further from each other than the leeway lets them be."""
    type = part.placement.layout.type
    scale = conversion.full_scale(type)
    if leeway.exact or part.whole_numbers:
        slack = 0 * scale
    elif leeway.tolerance is not None:
        slack = tolerated(leeway.tolerance, type)
    else:
        slack = colors.ACCURACY * scale + (type.kind != "f")
    return np.asarray((np.abs(expected - actual) > slack) | (np.isnan(expected) != np.isnan(actual)))


def candidates(part: ReadBack, leeway: Leeway) -> Iterator[Image]:
    yield part.image
    if not leeway.exact:
        readings = part.readings()
        next(readings)
        yield from readings


def components_in(memory: bytes, part: ReadBack) -> Floats:
    return conversion.extract(memory[part.start :], part.placement).astype(np.float64)


def wrong_components(part: ReadBack, memory: bytes, leeway: Leeway) -> tuple[Image, Mask] | None:
    """The nearest reading and where it is missed, or None if one of them is met."""
    written = conversion.rows(memoryview(memory)[part.start :], part.placement)
    images = []
    for image in candidates(part, leeway):
        if np.array_equal(written, part.packed(image)):
            return None
        images.append(image)
    actual = components_in(memory, part)
    misses = [(image, _outside(part, image, actual, leeway)) for image in images]
    nearest = min(misses, key=lambda miss: int(miss[1].sum()))
    return nearest if nearest[1].any() else None


def compared_parts(expected: Memory) -> list[ReadBack]:
    def in_doubt(part: ReadBack) -> bool:
        return any(first <= part.span[0] and part.span[1] <= end for first, end in expected.undefined)

    return [part for part in expected.parts if part.span[1] <= expected.size and not in_doubt(part)]


def fully_defined(expected: Memory) -> bool:
    return not expected.undefined and all(part.image.defined for part in expected.parts)


def background_mask(expected: Memory) -> Mask:
    """The bytes that must stay as they were."""
    touched = bytearray(expected.size)
    for part in compared_parts(expected):
        conversion.rows(memoryview(touched)[part.start :], part.placement)[...] = 1
    mask: Mask = np.frombuffer(touched, np.uint8) == 0
    for first, end in expected.undefined:
        mask[first:end] = False
    return mask


def compare_memory(expected: Memory, actual: bytes, leeway: Leeway) -> Fault | None:
    if len(actual) != expected.size:
        return wrong_size(expected.size, len(actual))
    if not expected.undefined and actual == expected.canonical():
        return None
    with np.errstate(all="ignore"):
        for part in compared_parts(expected):
            if miss := wrong_components(part, actual, leeway):
                image, wrong = miss
                numbers = np.broadcast_to(part.components(image), wrong.shape).astype(np.float64)
                return describe(part, numbers, components_in(actual, part), wrong)
    background = (expected.background or b"").ljust(expected.size, FILL)
    stray = unequal_bytes(actual, background) & background_mask(expected)
    if expected.background is None and stray.any():
        detail = f"wrote {counted(int(stray.sum()), 'byte')} that it should have left alone, from byte {stray.argmax()}"
        return Fault("output", detail, symptom="stray write")
    return describe_bytes(background, actual, stray)


def allowed_layers(expected: Memory, actual: bytes, layers: int, leeway: Leeway) -> Mask:
    """For read-backs that lie end to end, which of them `compare_memory` would pass. None, if any is undefined."""
    if not fully_defined(expected):
        return np.zeros(layers, bool)
    canonical = expected.canonical()
    if actual == canonical:
        return np.ones(layers, bool)
    allowed = ~_in_layer(unequal_bytes(actual, canonical) & background_mask(expected), layers)
    with np.errstate(all="ignore"):
        for part in expected.parts:
            allowed &= _layers_that_meet_a_reading(part, actual, layers, leeway)
    return allowed


def _layers_that_meet_a_reading(part: ReadBack, memory: bytes, layers: int, leeway: Leeway) -> Mask:
    written = conversion.rows(memoryview(memory)[part.start :], part.placement)
    met = np.zeros(layers, bool)
    for image in candidates(part, leeway):
        met |= ~_in_layer(written != part.packed(image), layers)
        if met.all():
            return met
    actual = components_in(memory, part)
    for image in candidates(part, leeway):
        met |= ~_in_layer(_outside(part, image, actual, leeway), layers)
        if met.all():
            break
    return met


def _in_layer(mask: Mask, layers: int) -> Mask:
    return np.asarray(mask.reshape(layers, -1).any(axis=1))


def unequal_bytes(ours: bytes, theirs: bytes) -> Mask:
    return np.asarray(np.frombuffer(ours, np.uint8) != np.frombuffer(theirs, np.uint8))


def wrong_size(expected: int, actual: int) -> Fault:
    return Fault("output", f"the output has {counted(actual, 'byte')}, expected {expected:,}", symptom="wrong size")


def describe_bytes(expected: bytes, actual: bytes, wrong: Mask) -> Fault | None:
    if not (count := int(wrong.sum())):
        return None
    first = int(wrong.argmax())
    share = f"{count:,} of {len(actual):,} bytes {differ(count)}"
    return Fault("output", f"byte {first} is 0x{actual[first]:02x}, expected 0x{expected[first]:02x}; {share}")


def describe(part: ReadBack, expected: Floats, actual: Floats, wrong: Mask, start: int = 0) -> Fault:
    """`start` is the number that the first entry has in its table."""
    placement = part.placement
    at = np.unravel_index(int(wrong.argmax()), wrong.shape)
    z, y, x, component = map(int, at)
    name = COMPONENT_NAMES[placement.layout.components[component]]
    count, plural = int(wrong.any(axis=-1).sum()), plural_of(part.noun)
    if part.naming:
        seen, due = (", ".join(map(number_wording, side[z, y, x])) for side in (actual, expected))
        first = f"{part.naming(x)} is drawn as ({seen}), expected ({due})"
    else:
        seen, due = number_wording(actual[at]), number_wording(expected[at])
        first = f"{part.noun} {_position(placement, start + x, y, z)} {name} is {seen}, expected {due}"
    detail = f"{first}; {count:,} of {wrong[..., 0].size:,} {plural} {differ(count)}"
    scale = conversion.type_range(placement.layout.type)[1] if placement.layout.type.kind != "f" else np.ones(1)
    entries = start + np.arange(wrong.shape[2]) if part.noun == "entry" else part.entries() if part.entries else None
    sides = placement.layout.components, expected[z], actual[z], wrong[z], scale, part.noun, (start, 0)
    return Fault("output", detail, kept(Pictures(*sides, layer=(z, len(wrong)), entries=entries)))


def _position(placement: Placement, x: int, y: int, z: int) -> str:
    depth, height, _ = placement.shape
    if depth > 1:
        return f"({x}, {y}, {z})"
    return f"({x}, {y})" if height > 1 else str(x)


def plural_of(noun: str) -> str:
    return "entries" if noun == "entry" else f"{noun}s"


def differ(count: int) -> str:
    return "differs" if count == 1 else "differ"


def number_wording(value: float) -> str:
    return str(int(value)) if float(value).is_integer() and abs(value) < 1e10 else f"{value:.7g}"
