"""Writes protocol.h: what the call table and `wire` declare, as C."""

import dataclasses
import enum
import re
from collections.abc import Iterable, Iterator, Mapping

from ....formats import gl, limits
from ....formats.gl import pixels, targets
from ....formats.gl.base_formats import KEPT
from ....formats.gl.signatures import C_TYPES, VALUES_BY_PNAME, Function, Role, Traits
from ....formats.gl.unrelated import STEMS
from ...wire import plans, protocol, tracked
from ...wire.rules import Watch, rule_for

TRAITS = [trait.name for trait in dataclasses.fields(Traits)]
_KINDS = {"u": "UNSIGNED", "i": "SIGNED", "f": "REAL", "b": "BIT"}
_BYTE_VALUES = [value / 255 for value in range(256)]
_GL = {name: value for name, value in vars(gl).items() if name.isupper()}


def protocol_h(window_system: list[Function], slots: int) -> Iterator[str]:
    yield from _messages(protocol.FROM_PROGRAM)
    yield from _messages(protocol.FROM_HOST)
    yield _members(protocol.Constant, "")
    wire = protocol.Pass, protocol.Action, protocol.Asking, protocol.Occasion, protocol.Fault
    for kind in (*wire, plans.Effect, plans.Source, plans.Sink, plans.Operation, Watch, Role):
        yield _members(kind, f"{kind.__name__.upper()}_", kind.__name__.lower())
    yield _array("char *const", "python_bindings", (f'"{name}"' for name in protocol.PYTHON_BINDINGS))
    yield _array("char *const", "unrelated_stems", (f'"{stem}"' for stem in STEMS))
    yield from _functions(window_system, slots)
    yield from _tracked_state()
    yield from _pixels()


def _enum(values: Mapping[str, int], prefix: str = "", tag: str = "") -> str:
    return f"enum {tag} {{ {', '.join(f'{prefix}{name} = {value}' for name, value in values.items())} }};"


def _members(kind: type[enum.Enum], prefix: str, tag: str = "") -> str:
    return _enum({name: member.value for name, member in kind.__members__.items()}, prefix, tag)


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _array(c_type: str, name: str, values: Iterable[object]) -> str:
    return f"static const {c_type} {name}[] = {{{', '.join(map(str, values))}}};"


def _messages(direction: protocol.Direction) -> Iterator[str]:
    """One struct for the header, in which each message's fields are a member of a union."""
    names = {message: re.sub(r"(?<!^)(?=[A-Z])", "_", message.__name__).lower() for message in direction.kinds}
    yield _enum({names[message].upper(): kind for message, kind in direction.kinds.items()}, "MESSAGE_")
    members = []
    for message, name in names.items():
        if message._fields:
            yield f"struct {name}_message {{ uint32_t {', '.join(message._fields)}; }};"
            members.append(f"struct {name}_message {name};")
    yield f"struct {direction.name} {{ uint32_t kind, size; union {{ {' '.join(members)} }}; }};"


def _functions(window_system: list[Function], slots: int) -> Iterator[str]:
    functions = [*protocol.TABLE, *window_system]
    wrapped = [function for function in protocol.TABLE if rule_for(function)] + window_system
    yield _enum({"SLOTS": slots, "FUNCTION_COUNT": len(protocol.TABLE), "HOOK_COUNT": len(functions)})
    yield _enum(_numbered(function.name for function in functions), "FN_")
    yield _enum(_numbered(dict.fromkeys(function.method.upper() for function in protocol.TABLE)), "METHOD_", "method")
    yield f"#define TRAITS {', '.join(TRAITS)}"
    yield _array("uint16_t", "hooks_by_name", sorted(f"FN_{function.name}" for function in wrapped))
    for function in functions:
        params = ", ".join(param.c_type for param in function.params) or "void"
        yield f"typedef {C_TYPES[function.returns]} GL_CALL {function.name}_function({params});"
    cases = " ".join(f"case {pname}: return {count};" for pname, count in VALUES_BY_PNAME.items())
    yield f"static inline int values_of(uint32_t pname) {{ switch (pname) {{ {cases} default: return 1; }} }}"


def _tracked_state() -> Iterator[str]:
    parameters = {name: parameter.pname for name, parameter in tracked.PARAMETERS.items()}
    yield from (f"#define GL_{name} {value:#x}" for name, value in (_GL | parameters).items())
    names = {value: name for name, value in _GL.items()}
    yield _members(tracked.Stale, "STALE_")
    yield _members(tracked.ModeGroup, "MODES_", "mode_group")
    yield _enum(_numbered(names[mode] for mode in tracked.MODE_GROUPS), "MODE_")
    yield _enum({"MODE_GROUPS": len(tracked.ModeGroup)})
    yield _array("uint32_t", "mode_names", tracked.MODE_GROUPS)
    yield _array("uint8_t", "mode_groups", map(int, tracked.MODE_GROUPS.values()))
    yield _array("double", "mode_defaults", map(tracked.MODE_DEFAULTS.get, tracked.MODE_GROUPS))
    yield _array("uint32_t", "parameter_names", parameters.values())
    yield _enum({"COPIED_PARAMETERS": len(tracked.COPIED_PARAMETERS), "ASKED_SETTINGS": len(tracked.ASKED_SETTINGS)})
    yield _array("uint32_t", "clamps", tracked.CLAMPS)
    yield _array("uint32_t", "border_clamps", tracked.BORDER_CLAMPS)
    yield _array("uint32_t", "array_targets", targets.ARRAY_DIMENSIONS)
    yield _array("uint32_t", "texture_targets", targets.TEXTURE_BINDINGS)
    yield _array("uint32_t", "textures_by_priority", targets.TEXTURES_BY_PRIORITY)
    yield _array("uint32_t", "texture_bindings", targets.TEXTURE_BINDINGS.values())
    yield _array("uint32_t", "proxy_targets", targets.PROXIES)


def _pixels() -> Iterator[str]:
    names = "SCALING_VALUES", "MATRIX_VALUES", "MATRICES", "MATRIX_AT", "VALUES", "OWN_TABLE", "FILTER_COLUMN"
    yield _enum({name: getattr(plans, name) for name in names})
    yield _enum({name: getattr(limits, name) for name in ("FIRST_PROBED_UPDATES", "LEAST_PROBED_UPDATE")})
    yield _enum({"IMAGING_TABLES": len(targets.IMAGING_TABLES)})
    yield _array("uint32_t", "context_tables", plans.CONTEXT_TABLES)
    yield _array("uint32_t", "color_tables", targets.TABLE_TARGETS)
    yield _array("uint32_t", "scalings", targets.SCALINGS)
    yield _array("uint32_t", "base_formats", KEPT)
    orders = ("{" + ", ".join(str(plans.CHANNELS.index(each)) for each in order) + "}" for order in KEPT.values())
    yield f"static const uint8_t kept_channels[][4] = {{{', '.join(orders)}}};"
    yield _array("uint32_t", "fixed_point_formats", pixels.INTERNAL_FORMATS | pixels.COUNTED_FORMATS)
    yield _array("uint32_t", "colorless_formats", sorted(pixels.COLORLESS_FORMATS))
    yield _array("uint32_t", "srgb_formats", sorted(tracked.SRGB_TEXTURES))
    usual_first = sorted(pixels.IMAGE_LAYOUTS, key=lambda key: (key[1] != gl.UNSIGNED_BYTE, key[0] != gl.RGBA))
    yield f"#define LAYOUTS {', '.join(_layout(*key, pixels.IMAGE_LAYOUTS[key]) for key in usual_first)}"
    linear = [each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in _BYTE_VALUES]
    yield f"#define SRGB_DECODED {', '.join(f'{each:.15g}, 0, 0, 0' for each in linear)}"


def _layout(format: int, type: int, layout: pixels.Layout) -> str:
    """As `struct layout` in pixels/layouts.h. One, two or four bytes count as the fields of one element."""
    kind, size, fields = layout.type.kind, layout.type.size, layout.type.fields
    count, swaps = len(layout.components), size > 1
    if layout.type == ("u", 1, (), False) and count != 3:
        size, fields = count, tuple((8 * place, 8) for place in range(count))
    packed = bool(fields)
    shifts, bits = zip(*fields or [(0, 8 * size)] * count, strict=True)
    name = "SHARED_EXPONENT" if layout.type.shared_exponent else _KINDS[kind]
    numbers = count, size, layout.pixel_bytes, int(packed), int(swaps), list(shifts), list(bits)
    return f"{{{format}, {type}, {name}, {', '.join(map(str, numbers))}}}".replace("[", "{").replace("]", "}")
