"""Floats of fewer than 32 bits (OpenGL 3.0, §2.1.2 to §2.1.4 and §3.9.1), three of which share a word."""

import numpy as np
from numpy.typing import NDArray

from ....formats.gl.pixels import PixelType

_HALF_BITS = 15  # less the sign. The smaller floats are halves whose mantissa has been cut short.
_MANTISSA_BITS, _EXPONENT_SHIFT, _EXPONENT_BIAS = 9, 27, 15
_LARGEST_SHARED = 511 * 2.0**7


def is_small_float(type: PixelType) -> bool:
    return type.kind == "f" and (type.size < 4 or bool(type.fields))


def decode(fields: NDArray[np.uint32], words: NDArray[np.uint32], type: PixelType) -> NDArray[np.float32]:
    if type.shared_exponent:
        exponents = (words[..., np.newaxis] >> _EXPONENT_SHIFT).astype(np.int32) - _EXPONENT_BIAS - _MANTISSA_BITS
        return np.ldexp(fields.astype(np.float32), exponents)
    shifts = np.array([_HALF_BITS - bits for _, bits in type.fields], np.uint32)
    return (fields << shifts).astype(np.uint16).view(np.float16).astype(np.float32)


def encode(components: NDArray[np.floating], type: PixelType) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The fields, and the bits of each word that are in no field."""
    values = np.clip(components, 0, _LARGEST_SHARED)
    if not type.shared_exponent:
        shifts = np.array([_HALF_BITS - bits for _, bits in type.fields], np.uint32)
        halves = values.astype(np.float16).view(np.uint16).astype(np.uint32)
        return (halves + (1 << shifts - 1)) >> shifts, np.zeros(values.shape[:-1], np.uint32)
    largest = values.max(axis=-1)
    rounded_up = largest * (1 + 2.0 ** -(_MANTISSA_BITS + 1))
    exponents = np.where(largest > 0, np.maximum(np.frexp(rounded_up)[1] + _EXPONENT_BIAS, 0), 0)
    mantissas = np.floor(np.ldexp(values, (_EXPONENT_BIAS + _MANTISSA_BITS - exponents)[..., np.newaxis]) + 0.5)
    return np.minimum(mantissas, 511).astype(np.uint32), (exponents.astype(np.int64) << _EXPONENT_SHIFT).astype(
        np.uint32
    )
