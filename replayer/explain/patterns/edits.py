"""Guesses that the driver acts as if it had been given other calls."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

from ....formats import gl
from ....formats.gl import enums, targets
from ....formats.gl.signatures import Function, Role
from ....formats.trace import Call
from ..conditions import kind_of
from ..guesses import Guess
from ..slicing import Slice, with_args
from .arguments import OTHER_SIDE, Change, alternatives

Selector = Callable[[Call], bool]

_MOST_CALLS = 12  # kinds of call that are edited, from the end of a slice


def _edit(
    wording: str, particular: str, selects: Selector, change: Change, piece: Slice, freedom: float = 1
) -> Iterator[Guess]:
    """For the latest selected call, for the one before it, and for all of them."""
    count = sum(map(selects, piece.calls))
    choices: dict[Hashable, slice] = {"latest": slice(-1, None)}
    if count > 1:
        choices |= {"all": slice(None), "earlier": slice(-2, -1)}
    for variant, chosen in choices.items():

        def rewrite(piece: Slice, chosen: slice = chosen) -> list[Call]:
            places = [place for place, call in enumerate(piece.calls) if selects(call)][chosen]
            edited = [change(call, piece) if at in places else [call] for at, call in enumerate(piece.calls)]
            return [call for calls in (*edited[:-1], edited[-1] or piece.calls[-1:]) for call in calls]

        yield Guess(wording, particular, variant, freedom=freedom, needs=(selects,), rewrite=rewrite)


def _title(call: Call) -> str:
    """The function, with the enum that says what it sets."""
    args = call.named
    subject = args.get("pname", args.get("cap"))
    return call.name if subject is None else f"{call.name}({enums.name(subject)})"


def _like(model: Call, *names: str) -> Selector:
    title, wanted = _title(model), [model.named[name] for name in names]
    return lambda call: call.name == model.name and _title(call) == title and [call.named[n] for n in names] == wanted


def _kinds(calls: list[Call]) -> list[Call]:
    """The latest call of each function and target, the latest first."""
    latest: dict[Hashable, Call] = {}
    for call in reversed(calls):
        latest.setdefault((_title(call), call.named.get("target")), call)
    return list(latest.values())[:_MOST_CALLS]


def omissions(piece: Slice) -> Iterator[Guess]:
    setters = [
        call
        for call in piece.needed_calls[:-1]
        if not call.function.selects_texture and call.function.role is not Role.LIST
    ]
    for call in (*_kinds(setters), *_kinds([call for call in piece.calls if call.function.selects_texture])):
        yield from _omissions_of(call, piece)
    if any(map(_pops_attributes, setters)):
        modes = [call for call in piece.calls if call.function.sets_mode and call.function.role is not Role.SETTING]
        yield from (not_restored(_title(call), _like(call)) for call in _kinds(modes))


def _pops_attributes(call: Call) -> bool:
    return call.function.pops and not call.function.client_state


def _without_effect(function: Function) -> str:
    if function.selects_texture:
        other = "texture's" if function.binds_texture else "texture unit's"
        return f"the result is another {other}, as if {{}} had no effect"
    if function.loads_table and function.defines:
        return "the earlier contents stay, as if {} had no effect"
    return "the result is as if {} had no effect"


def _omissions_of(model: Call, piece: Slice) -> Iterator[Guess]:
    """Of calls like it, then of those for its target alone, then of all calls of its function."""
    method = model.function.method
    selectors = {(_title(model), None): _like(model)}
    if model.function.role is Role.TABLE:
        selectors[_title(model), model.named["target"]] = _like(model, "target")
    selectors.setdefault((model.name, None), lambda call: call.name == model.name)
    wording = _without_effect(model.function)
    for (title, target), selects in selectors.items():
        for guess in _edit(wording, title, selects, lambda *_: [], piece, freedom=0):
            yield replace(guess, variant=(guess.variant, target), kin=method)


def not_restored(title: str, selects: Selector) -> Guess:
    def rewrite(piece: Slice) -> list[Call]:
        calls, pending = [], list[Call]()
        for call in piece.calls:
            calls.append(call)
            if _pops_attributes(call):
                calls += pending
            elif selects(call):
                pending.append(call)
        return calls

    needs = selects, _pops_attributes
    return Guess("the result is as if glPopAttrib did not undo {}", title, needs=needs, rewrite=rewrite)


def spills(piece: Slice) -> Iterator[Guess]:
    """Calls that act on more than they name: on another target, the other side of pixel storage, or this context."""
    in_play = {arg for call in piece.needed_calls for arg in call.args[:1] if _is_table(arg)}
    for call in _kinds([call for call in piece.calls[:-1] if call.args and not call.function.outputs]):
        name = call.function.names[0]
        own = call.named[name]
        if call.function.sets_storage:
            others = [OTHER_SIDE[own]] if own in OTHER_SIDE else []
        else:
            others = sorted(each for each in in_play - {own} if isinstance(each, int)) if _is_table(own) else []
        for other in others:
            yield from _spill(call, name, other, piece)
    for call in _kinds([call for _, call in piece.elsewhere]):
        yield _from_elsewhere(call)


def _is_table(target: object) -> bool:
    return isinstance(target, int) and targets.PROXIES.get(target, target) in targets.TABLE_TARGETS


def _spill(model: Call, name: str, other: int, piece: Slice) -> Iterator[Guess]:
    method, own = model.function.method, model.named[name]
    if model.function.loads_table:
        wording = "the result equals another target's contents: {}"
        particular = f"{enums.name(other)} has those of {enums.name(own)}"
    else:
        wording = f"the result is as if {model.function.core_name} also set another {name}: {{}}"
        particular = f"{enums.name(other)} for {enums.name(own)}"

    def selects(call: Call) -> bool:
        alike = call.function.loads_table if model.function.loads_table else call.function.method == method
        return alike and call.args[0] == own

    yield from _edit(wording, particular, selects, lambda call, _: [call, with_args(call, {name: other})], piece, 0)


def _from_elsewhere(model: Call) -> Guess:
    def rewrite(piece: Slice) -> list[Call]:
        context = piece.calls[-1].context
        placed = [(at, replace(call, context=context)) for at, call in piece.elsewhere if _like(model)(call)]
        placed += zip(piece.positions, piece.calls, strict=True)
        return [call for _, call in sorted(placed, key=lambda pair: pair[0])]

    wording = "the result is another context's, as if its {} had been called in this one"
    return Guess(wording, _title(model), freedom=1, rewrite=rewrite)


def alterations(piece: Slice) -> Iterator[Guess]:
    """A query's few numbers cannot tell a slip in the call that set them from one in the query."""
    has_pixels = isinstance(piece.calls[-1].out, bytes)
    if has_pixels:
        yield from _switches(piece)
        yield from _late_settings(piece)
    for call in _kinds(piece.needed_calls if has_pixels else piece.calls[-1:]):
        yield from _partial_loads(call, piece)
        for each in alternatives(call, piece):
            scope, selects = _scope(call, each.only_for)
            for guess in _edit(each.wording, each.particular, selects, each.change, piece):
                yield replace(guess, variant=(guess.variant, scope))


def _scope(model: Call, only_for: tuple[str, ...] | None) -> tuple[Hashable, Selector]:
    """The calls that would have the same slip. Drivers unpack and pack in one place for many functions."""
    if only_for is None:
        return model.name, lambda call: call.function.method == model.function.method
    if not only_for or not set(only_for) <= {"format", "type"}:
        return model.name, _like(model, *only_for)

    def layout(call: Call) -> Hashable:
        return kind_of(call), *map(call.named.get, only_for)

    return layout(model), lambda call: layout(call) == layout(model)


def _switches(piece: Slice) -> Iterator[Guess]:
    loaded = {call.named["target"] for call in piece.calls if call.function.loads_table}
    for cap in sorted(loaded.intersection(targets.SWITCHES)):

        def rewrite(piece: Slice, cap: int = cap) -> list[Call]:
            kept = [call for call in piece.calls if (call.name, call.args) != ("glDisable", (cap,))]
            return [Call("glEnable", (cap,), piece.calls[-1].context), *kept]

        yield Guess("the result is as if {} were enabled", enums.name(cap), rewrite=rewrite)


def _late_settings(piece: Slice) -> Iterator[Guess]:
    """State that the driver reads later than it should."""
    for method in dict.fromkeys(call.function.method for call in piece.calls[1:] if call.function.feeds_loads):

        def rewrite(piece: Slice, method: str = method) -> list[Call]:
            loads = [place for place, call in enumerate(piece.calls[:-1]) if call.function.loads_table]
            start = max((at for at in loads if any(c.function.method == method for c in piece.calls[at:-1])), default=0)
            rest = sorted(piece.calls[start:-1], key=lambda call: call.function.method != method)
            return [*piece.calls[:start], *rest, piece.calls[-1]]

        name = next(call.function.core_name for call in piece.calls if call.function.method == method)
        yield Guess("the result is as if {} acted on an earlier load", name, freedom=1, rewrite=rewrite)


def _partial_loads(model: Call, piece: Slice) -> Iterator[Guess]:
    def as_sub_table(call: Call, short: int) -> list[Call]:
        args = call.named
        pixels = args["format"], args["type"], args["data"]
        return [replace(call, name="glColorSubTable", args=(args["target"], 0, args["width"] - short, *pixels))]

    def after_clearing(call: Call, piece: Slice) -> list[Call]:
        target = call.named["target"]
        widths = [each.named["width"] for each in piece.calls if each.function.method == "color_table"]
        zeros = target, 0, widths[-1] if widths else 0, gl.RGBA, gl.UNSIGNED_BYTE, bytes(4 * sum(widths[-1:]))
        return [Call("glColorSubTable", zeros, call.context), call]

    if model.function.method == "color_table":
        wording = "the result is as if {} kept the earlier table's size and format"
        yield from _edit(wording, model.name, _like(model), lambda call, _: as_sub_table(call, 0), piece, 0)
        wording = "the last entry equals that of an earlier load, as if {} had left it"
        yield from _edit(wording, model.name, _like(model), lambda call, _: as_sub_table(call, 1), piece)
    elif model.function.loads_table and model.function.updates:
        yield from _edit(
            "the result is as if {} cleared the other entries", model.name, _like(model), after_clearing, piece
        )
