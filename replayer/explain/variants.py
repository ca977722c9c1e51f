"""A slice with one argument changed, and with its payloads and output buffers changed to suit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.calls import FUNCTIONS
from ...formats.gl.pixels import BASE_COMPONENTS, COLOR_FORMATS, LAYOUTS, UNPACK_MODES, place
from ...formats.gl.signatures import Role, extent
from ...formats.trace import Argument, Call, Room
from ..reference import Model
from ..reference.pixels import colors, conversion
from ..reference.pixels.image import Image
from .conditions import INTERNAL, NAME, TARGET, WIDTH, Key, Value, kind_of, traits_of
from .routes import plainer_routes
from .slicing import Slice, with_args

_FORMATS = [format for format in COLOR_FORMATS if format != gl.ABGR_EXT]
_CHOICES: dict[Key, list[int]] = {
    TARGET: list(targets.TABLE_TARGETS),
    WIDTH: [1 << power for power in range(11)],
    INTERNAL: [*BASE_COMPONENTS, gl.RGB8, gl.RGBA8, gl.RGBA4, gl.RGBA16, gl.LUMINANCE8],
    **{(kind, "format"): _FORMATS for kind in ("load", "read")},
    **{(kind, "type"): sorted({type for _, type in LAYOUTS}) for kind in ("load", "read")},
    **{("load", name): [0, 1, 2, 3, 4] for name in ("start", "x", "y")},
    ("load", "count"): [1, 2, 3, 4, 8],
}
_PROXIES = [  # Mesa crashes on a cube map's
    proxy
    for proxy, target in targets.PROXIES.items()
    if target in targets.TABLE_TARGETS and target != gl.TEXTURE_CUBE_MAP
]
_SLACK = 8  # bytes past the end of an output, where stray writes show
_WIDEST = 1 << 16


class Variant(NamedTuple):
    key: Key
    dimension: object  # variants that differ from each other in one argument have the same
    original: Value | None  # None if the calls did not agree on one
    value: Value
    piece: Slice


def variants(piece: Slice) -> Iterator[Variant]:
    traits = traits_of(piece.calls)
    for key, choices in _CHOICES.items():
        if (key[0], "memory") in traits:  # a buffer's size and contents would no longer suit the call
            continue
        if not (present := traits.get(key)) or (len(present) > 1 and key in (TARGET, WIDTH)):
            continue
        original = min(present) if len(present) == 1 else None
        if key == WIDTH and isinstance(original, int) and 0 < original < _WIDEST:
            choices = sorted({*choices, original // 2 or 1, original * 2})
        if key == TARGET and original in targets.PROXIES:
            choices = _PROXIES
        for value in (value for value in choices if value != original):
            if changed := _with(piece, key, value, original):
                yield Variant(key, key, original, value, changed)
    yield from (Variant(key, key, before, after, plainer) for key, before, after, plainer in plainer_routes(piece))
    for name in dict.fromkeys(call.name for call in piece.calls if call.function.role is Role.TABLE):
        chosen = [call.name == name for call in piece.calls]
        for alias, function in FUNCTIONS.items():
            if alias != name and function.core_name == FUNCTIONS[name].core_name:
                yield Variant(NAME, name, name, alias, renamed(piece, chosen, alias))


def renamed(piece: Slice, chosen: list[bool], name: str) -> Slice:
    calls = zip(piece.calls, chosen, strict=True)
    return replace(piece, calls=[replace(call, name=name) if is_chosen else call for call, is_chosen in calls])


def _with(piece: Slice, key: Key, value: int, original: Value | None) -> Slice | None:
    """None if a format and a type would not go together."""
    machine, calls = piece.machine(), list[Call]()
    for call in piece.calls:
        args, model = call.named, machine.model(call.context)
        if key == TARGET:
            changed = {name: value for name in ("target", "cap") if args.get(name) == original}
        else:
            changed = {key[1]: value} if kind_of(call) == key[0] and key[1] in args else {}
        if key[1] in ("format", "type") and changed and _layout(args | changed) not in LAYOUTS:
            return None
        call = _with_fitting_room(
            _with_fitting_pixels(call, with_args(call, changed), model) if changed else call, model
        )
        machine.execute(call, len(calls))
        calls.append(call)
    return replace(piece, calls=calls)


def _layout(args: dict[str, Argument]) -> tuple[Argument, Argument]:
    return args.get("format"), args.get("type")


def _with_fitting_pixels(call: Call, changed: Call, model: Model) -> Call:
    """The same colors as far as they go, since a fault may depend on them."""
    old, new, dice = call.named, changed.named, np.random.default_rng(0)
    if kind_of(call) != "load":
        return changed
    if call.source is not None:
        size = 4 * min(max(new["width"], 0), _WIDEST)
        return replace(changed, source=(call.source + dice.bytes(size))[:size])
    if not isinstance(old.get("data"), bytes) or _layout(old) not in LAYOUTS or old["format"] not in _FORMATS:
        return changed
    store, data = model.storage_modes(call.function, UNPACK_MODES), call.function.inputs[0]
    sizes = [[min(max(extent(data, each)[0], 0), _WIDEST)] for each in (old, new)]
    before, after = (
        place(LAYOUTS[each["format"], each["type"]], size, store) for each, size in zip((old, new), sizes, strict=True)
    )
    if before == after or not before.count or before.end > len(old["data"]) or after.end > 32 * _WIDEST:
        return changed
    rgba = dice.random((1, 1, after.count, 4))
    given = np.nan_to_num(conversion.unpack(old["data"], before, (False,), False).colors[0, 0])[:, :, : after.count]
    channels = sorted(set(conversion.channels_of(before.layout)))
    rgba[:, :, : given.shape[2], channels] = given[..., channels]
    memory = bytearray(dice.bytes(after.end))
    components = conversion.pack(Image(colors.exact(rgba)), after.layout, False, False)
    conversion.rows(memory, after)[...] = conversion.assemble(components, after)
    return with_args(changed, {"data": bytes(memory)})


def _with_fitting_room(call: Call, model: Model) -> Call:
    if not isinstance(call.named.get("room"), Room) or not (placement := model.preview(call).writes.get("room")):
        return call
    return with_args(call, {"room": Room(placement.end + _SLACK)})
