"""Arguments as a Python program gives them, in the few types that a call holds. Arrays are known by their `dtype`."""

import numbers
from collections.abc import Iterable
from typing import Any

from ..errors import LutraceError, quoted, suggestion
from . import enums
from .calls import FUNCTIONS
from .pixels import TYPES
from .signatures import MEMORY_KINDS, REAL_KINDS, Function, Param


def function_for(name: object, count: int) -> Function:
    """That of a call with so many arguments."""
    if not isinstance(name, str) or name not in FUNCTIONS:
        raise LutraceError(f"unknown call {quoted(name)}{suggestion(str(name), FUNCTIONS)}")
    function = FUNCTIONS[name]
    if count != len(function.params):
        raise LutraceError(f"{name} takes {len(function.params)} arguments ({', '.join(function.names)}), not {count}")
    return function


def converted(name: str, args: Iterable[Any], held: frozenset[type]) -> tuple[Any, ...]:
    """Enums by name become numbers, sequences tuples and pixels bytes. A pointer of a `held` type stays as it is."""
    given, result = list(args), dict[str, Any]()
    for param, value in zip(function_for(name, len(given)).params, given, strict=True):
        try:
            is_held = param.size is not None and type(value) in held
            result[param.name] = value if is_held else _argument(value, param, result.get("type"))
        except ValueError as error:
            raise LutraceError(f"{name}: {param.name}: {error}") from None
    return tuple(result.values())


def _argument(value: Any, param: Param, pixel_type: int | None) -> Any:
    if param.size is None:
        return number(value, param.kind)
    if param.out:
        raise ValueError(f"expected a Room, not {quoted(value)}")
    if param.kind in MEMORY_KINDS:
        return memory(value, pixel_type if param.kind == "pixels" else None)
    return array(value, param.kind)


def number(value: Any, kind: str) -> float:
    if isinstance(value, str):
        return enums.parse(value)
    value = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real) and (kind in REAL_KINDS or float(value).is_integer()):
        return float(value) if kind in REAL_KINDS else int(float(value))
    raise ValueError(
        f"expected {'a number' if kind in REAL_KINDS else 'a whole number or an enum'}, not {quoted(value)}"
    )


def array(value: Any, kind: str) -> tuple[float, ...]:
    values = value.ravel().tolist() if hasattr(value, "dtype") else value
    if not isinstance(values, list | tuple | range):
        raise ValueError(f"expected a sequence of numbers, not {quoted(value)}")
    return tuple(number(each, kind) for each in values)


def memory(value: Any, pixel_type: int | None = None) -> bytes:
    """A copy, in C order. An array must have the elements that the pixel type names, since GL converts nothing."""
    if hasattr(value, "dtype"):
        if value.dtype.kind not in "uif":
            raise ValueError(f"expected an array of numbers, not of {value.dtype}")
        if (type := TYPES.get(pixel_type or 0)) and (value.dtype.kind, value.dtype.itemsize) != (type.kind, type.size):
            wanted = {"u": "uint", "i": "int", "f": "float"}[type.kind] + str(8 * type.size)
            raise ValueError(f"{enums.name(pixel_type or 0)} takes an array of {wanted}, not of {value.dtype}")
        value = value.astype(value.dtype.newbyteorder("<"), copy=False)  # as a trace has its data
    try:
        return memoryview(value).tobytes()
    except TypeError:
        raise ValueError(f"expected a numpy array or bytes, not {quoted(value)}") from None
