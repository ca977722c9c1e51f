"""Guesses at faults that have several symptoms: a function that misses a mode or a unit, or a table that is lost."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ....formats import gl
from ....formats.gl import enums, targets
from ....formats.gl.pixels import STORE_DEFAULTS
from ....formats.gl.signatures import Role
from ....formats.trace import Call
from ...reference import Model, Sampler
from ..guesses import Guess
from ..slicing import Slice, with_args
from .arguments import OTHER_SIDE
from .edits import not_restored

_INITIAL = {**STORE_DEFAULTS, **targets.CORE_TRANSFER, **targets.IMAGING_TRANSFER}
_INITIAL_PARAMETERS = {gl.COLOR_TABLE_SCALE: (1.0,) * 4, gl.COLOR_TABLE_BIAS: (0.0,) * 4}
_ALIGNMENTS = (gl.PACK_ALIGNMENT, gl.UNPACK_ALIGNMENT)
_ALL_TABLES = {"the imaging tables": targets.IMAGING_TABLES}


def guesses(piece: Slice) -> Iterator[Guess]:
    users = {each.function.core_name: each for each in piece.needed_calls if _moves_pixels(each)}
    modes = {enums.name(mode): (mode,) for each in piece.needed_calls if (mode := _mode_of(each))}
    yield from (_ignoring(name, *pair) for pair in (modes | _ALL_TABLES).items() for name in users)
    yield from map(_not_aligning, users)
    if any(each.function.pops for each in piece.needed_calls):
        yield from map(_not_restoring, {each.function.method: each for each in piece.calls if _mode_of(each)}.values())
    if piece.calls[-1].named.get("filter") == gl.LINEAR:
        yield from map(_blending_indices, (0, 1))
    if any(each.function.selects_unit for each in piece.calls):
        yield from map(_on_first_unit, {each.function.core_name: None for each in piece.calls if _is_of_palette(each)})
    stored = (each.args[0] for each in piece.calls if each.function.sets_storage)
    for pname in (each for each in dict.fromkeys(stored) if isinstance(each, int) and each in OTHER_SIDE):
        yield from (_in_place_of(OTHER_SIDE[pname], pname), _in_place_of(pname, OTHER_SIDE[pname]))
    for load in [each for each in piece.calls if each.function.loads_table and each.function.defines][-1:]:
        if load.error == gl.TABLE_TOO_LARGE or load.args[0] in targets.PROXIES:
            yield from _too_small(load.named["target"], load.named["width"])
    yield EMPTIED


def _moves_pixels(call: Call) -> bool:
    return bool(call.function.copies or "format" in call.function.names or call.function.draws_pixels)


def _mode_of(call: Call) -> int | None:
    if call.function.switches:
        return cap if (cap := call.named["cap"]) in targets.SCALED_TABLES else None
    if call.function.method in ("pixel_store", "pixel_transfer", "color_table_parameter"):
        return pname if (pname := call.named["pname"]) in _INITIAL or pname in _INITIAL_PARAMETERS else None
    return None


def _resetting(setter: Call) -> Call:
    if "cap" in setter.function.names:
        return replace(setter, name="glDisable")
    pname = setter.named["pname"]
    if pname in _INITIAL_PARAMETERS:
        return with_args(setter, {"params": _INITIAL_PARAMETERS[pname]})
    return with_args(setter, {"param": _INITIAL[pname]})


def _around(
    selects: Callable[[Call], bool], is_setter: Callable[[Call], bool], undo: Callable[[Call], Call]
) -> Callable[[Slice], list[Call]]:
    """The selected calls run with the latest setter of each mode undone."""

    def rewrite(piece: Slice) -> list[Call]:
        calls: list[Call] = []
        latest: dict[object, Call] = {}  # by context and what they set
        for call in piece.calls:
            setters = [each for each in latest.values() if each.context == call.context and selects(call)]
            calls += [*map(undo, setters), call, *(setters if call is not piece.calls[-1] else ())]
            if is_setter(call):
                latest[call.context, _mode_of(call), call.named.get("target")] = call
        return calls

    return rewrite


def _ignoring(name: str, title: str, modes: tuple[int, ...]) -> Guess:
    def selects(call: Call) -> bool:
        return call.function.core_name == name

    def sets(call: Call) -> bool:
        return _mode_of(call) in modes

    rewrite = _around(selects, sets, _resetting)
    return Guess(f"{name} ignores {{}}", title, needs=(selects, sets), rewrite=rewrite)


def _not_aligning(name: str) -> Guess:
    def rewrite(piece: Slice) -> list[Call]:
        initial = [Call("glPixelStorei", (pname, 4), piece.calls[-1].context) for pname in _ALIGNMENTS]
        edit = _around(selects, lambda call: _mode_of(call) in _ALIGNMENTS, lambda call: with_args(call, {"param": 1}))
        return edit(replace(piece, calls=[*initial, *piece.calls]))

    def selects(call: Call) -> bool:
        return call.function.core_name == name

    return Guess("{} does not align rows", name, needs=(selects,), rewrite=rewrite)


def _not_restoring(model: Call) -> Guess:
    title = model.function.core_name.rstrip("fiv") if "pname" in model.function.names else model.function.core_name
    return not_restored(title, lambda call: call.function.method == model.function.method)


def _blending_indices(rounding: int) -> Guess:
    class Blending(Model):
        def sampler(self, unit: int, target: int, level: int) -> Sampler:
            own = super().sampler(unit, target, level)
            if not own.image.indices:
                return own
            means = own.image.indices.then(lambda indices: (indices + np.roll(indices, -1, axis=2) + rounding) // 2)
            return own._replace(image=replace(own.image, indices=means))

    def is_blended(call: Call) -> bool:
        return call.named.get("filter") == gl.LINEAR

    def rewrite(piece: Slice) -> list[Call]:
        *before, last = piece.calls
        return [*before, with_args(last, {"filter": gl.NEAREST})] if is_blended(last) else piece.calls

    wording = "GL_LINEAR blends the indices, and not their colors"
    return Guess(wording, "", rounding, needs=(is_blended,), override=lambda _: Blending, rewrite=rewrite)


def _is_of_palette(call: Call) -> bool:
    return call.function.role is Role.TABLE and call.args[0] in targets.PALETTED_TEXTURES


def _on_first_unit(name: str) -> Guess:
    def selects(call: Call) -> bool:
        return call.function.core_name == name and _is_of_palette(call)

    def sets(call: Call) -> bool:
        return call.function.selects_unit

    rewrite = _around(selects, sets, lambda setter: replace(setter, args=(gl.TEXTURE0,)))
    return Guess("{} acts on the texture of unit 0, whichever is active", name, needs=(selects, sets), rewrite=rewrite)


def _in_place_of(used: int, due: int) -> Guess:
    def sets(call: Call) -> bool:
        return call.function.sets_storage and call.args[0] in (used, due)

    def rewrite(piece: Slice) -> list[Call]:
        *before, last = piece.calls
        kept = (call for call in before if not sets(call) or call.args[0] == used)
        doubled = ([call, with_args(call, {"pname": due})] if sets(call) else [call] for call in kept)
        return [*chain.from_iterable(doubled), last]

    return Guess(f"{enums.name(used)} is used in place of {enums.name(due)}", freedom=1, needs=(sets,), rewrite=rewrite)


def _too_small(target: int, refused: int) -> Iterator[Guess]:
    target = targets.PROXIES.get(target, target)
    if target in targets.SCALED_TABLES and refused > 0:
        yield _refusing(enums.name(target), (target,), refused)
        yield _refusing("an imaging table", targets.IMAGING_TABLES, refused)


def _refusing(title: str, tables: tuple[int, ...], refused: int) -> Guess:
    class Refusing(Model):
        def check_width(self, target: int, internalformat: int, width: int) -> None:
            super().check_width(target, internalformat, width)
            self.error_if(target in tables and width >= refused, gl.TABLE_TOO_LARGE)

        def define_proxy(self, target: int, internalformat: int, width: int) -> None:
            super().define_proxy(target, internalformat, width)
            if targets.PROXIES[target] in tables and width >= refused:
                self.set_table(target, self.failed_proxy(target, internalformat))

    return Guess(f"{title} is too small: it refuses {refused} entries", override=lambda _: Refusing)


def _emptied(piece: Slice) -> list[Call]:
    """The one that the last call reads or draws through."""
    *before, last = piece.calls
    loads = [call for call in piece.needed_calls[:-1] if call.function.loads_table and not call.error]
    if not loads or "target" not in last.function.names:
        return piece.calls
    load = loads[-1]
    internalformat = load.named.get("internalformat", gl.RGBA)
    emptying = load.args[0], internalformat, 0, gl.RGBA, gl.UNSIGNED_BYTE, b""
    return [*before, Call("glColorTable", emptying, last.context, error=gl.NO_ERROR), last]


EMPTIED = Guess("the table has become empty", freedom=1, rewrite=_emptied)
