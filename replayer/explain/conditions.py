"""For which calls a fault shows: "only with 256 entries", "only through glColorTableSGI"."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from ...formats.describe import counted
from ...formats.gl import enums, targets
from ...formats.gl.calls import FUNCTIONS
from ...formats.gl.pixels import KNOWN_FORMATS
from ...formats.gl.signatures import Role
from ...formats.trace import Call, Offset
from .guesses import listed
from .slicing import is_draw

Key = tuple[str, str]  # a kind of call, and one of its arguments
Value = int | str
Traits = dict[Key, set[Value]]

TARGET, NAME, LISTS, AFTER = (("any", name) for name in ("target", "name", "lists", "after"))
WIDTH, INTERNAL, SOURCE, LOADER = (("load", name) for name in ("width", "internalformat", "source", "function"))
READER = "read", "function"
DRAWN, LEVEL, UNIT, SINCE = (("draw", name) for name in ("target", "level", "unit", "since"))
FILTER, MODE = ("draw", "filter"), ("draw", "mode")
COPIES, OTHER_LOADS = "copies", "loads that are not copies"
IN_BUFFER, IN_LISTS = "a pixel buffer", "display lists"
# In the order of preference, with the words that go after "only" or "not".
_PHRASES: dict[Key, str] = {
    ("load", "memory"): "with loads from {}",
    ("read", "memory"): "with read-backs into {}",
    ("load", "format"): "with loads of {}",
    ("load", "type"): "with loads of {}",
    ("read", "format"): "with read-backs as {}",
    ("read", "type"): "with read-backs as {}",
    LEVEL: "for {}",
    UNIT: "on {}",
    FILTER: "with {}",
    MODE: "with {}",
    ("image", "internalformat"): "with textures of {}",
    TARGET: "for {}",
    DRAWN: "in draws of {}",
    INTERNAL: "with the internal format {}",
    LOADER: "through {}",
    READER: "in {}",
    NAME: "through {}",
    SOURCE: "with {}",
    LISTS: "in {}",
    ("image", "format"): "with images of {}",
    ("image", "type"): "with images of {}",
    ("any", "pname"): "with {}",
    SINCE: "right after {}",
    AFTER: "after {}",
    WIDTH: "with {}",
    ("load", "start"): "with a start of {}",
    ("load", "count"): "with a count of {}",
    ("load", "x"): "with x at {}",
    ("load", "y"): "with y at {}",
}
_KINDS_OF_TARGET: dict[frozenset[Value], str] = {
    frozenset(targets.IMAGING_TABLES): "the imaging tables",
    frozenset(targets.SCALED_TABLES): "tables that are not palettes",
    frozenset(targets.PALETTED_TEXTURES): "textures' own palettes",
    frozenset(targets.PALETTE_TARGETS): "palettes",
}
_MOST_VALUES = 3
_MOST_NAMED = 6
_FEW = 4
_SURE_FROM = 2  # results on each side, from which one of several possible conditions is believed


@dataclass(frozen=True)
class Condition:
    text: str
    key: Key
    allows: Callable[[Value], bool] = field(compare=False)
    negative: bool = False  # it also holds for calls that have no such argument

    def holds(self, traits: Traits) -> bool:
        values = traits.get(self.key)
        return any(map(self.allows, values)) if values else self.negative

    def holds_throughout(self, traits: Traits) -> bool:
        return self.holds(traits) and all(map(self.allows, traits.get(self.key, ())))


def is_number(key: Key) -> bool:
    return key[1] in ("width", "start", "count", "x", "y")


def kind_of(call: Call) -> str:
    if call.function.loads_table:
        return "load"
    if call.function.outputs:
        return "read"
    return "image" if call.function.role is Role.IMAGE else "setting"


def traits_of(calls: Sequence[Call]) -> Traits:
    traits: Traits = defaultdict(set)
    for call in calls:
        kind, function, args = kind_of(call), call.function, call.named
        for key in (key for name in args if (key := (kind, name)) in _PHRASES):
            traits[key].add(args[key[1]])
        if function.role is Role.TABLE:
            traits[TARGET].add(args["target"])
            traits[NAME].add(call.name)
        if any(isinstance(arg, Offset) for arg in call.args):
            traits[kind, "memory"].add(IN_BUFFER)
        if kind == "load":
            traits[SOURCE].add(COPIES if function.copies else OTHER_LOADS)
        if function.method == "new_list":
            traits[LISTS].add(IN_LISTS)
        if "pname" in args:
            traits["any", "pname"].add(args["pname"])
        if call is not calls[-1]:
            traits[AFTER].add(as_earlier_call(call))
        if kind == "load" or call is calls[-1]:
            traits["load" if kind == "load" else "read", "function"].add(function.core_name)
    return dict(traits) | (_of_draw(calls[-1]) if calls and is_draw(calls[-1]) else {})


def _of_draw(draw: Call) -> Traits:
    args = draw.named
    return {
        DRAWN: {targets.texture_target(args["target"])},
        FILTER: {args["filter"]},
        MODE: {args["mode"]},
        LEVEL: {"levels above 0" if args["level"] else "level 0"},
        UNIT: {"two texture units at once" if args["under"] else "other units than 0" if args["unit"] else "unit 0"},
    }


def as_earlier_call(call: Call) -> str:
    return "a failed load" if call.error and call.function.loads_table else call.function.core_name


def only(key: Key, values: Iterable[Value]) -> Condition:
    chosen = frozenset(values)
    return Condition(f"only {_phrase(key, chosen)}", key, chosen.__contains__)


def never(key: Key, values: Iterable[Value]) -> Condition:
    chosen = frozenset(values)
    return Condition(f"not {_phrase(key, chosen)}", key, lambda value: value not in chosen, negative=True)


def between(key: Key, shown: set[Value], clean: set[Value]) -> Condition:
    """From values with which a fault showed, and others with which it did not."""
    if is_number(key) and len(shown) > 1:
        low, high = min(map(int, shown)), max(map(int, shown))
        if all(int(value) < low for value in clean):
            return Condition(f"only {_phrase(key, {low})} or more", key, lambda value: int(value) >= low)
        if all(int(value) > high for value in clean):
            return Condition(f"only {_phrase(key, {high})} or fewer", key, lambda value: int(value) <= high)
    if len(shown) > len(clean) and not (key == TARGET and frozenset(shown) in _KINDS_OF_TARGET):
        return never(key, clean)
    if key == INTERNAL and len(bases := set(map(_base, shown))) == 1 and bases.isdisjoint(map(_base, clean)):
        return Condition(
            f"only with the base format {enums.name(min(bases))}", key, lambda value: _base(value) in bases
        )
    return only(key, shown)


def _base(internalformat: Value) -> int:
    known = KNOWN_FORMATS.get(int(internalformat))
    return known.base if known else int(internalformat)


def _phrase(key: Key, values: Iterable[Value]) -> str:
    ordered = sorted(values)
    if key == TARGET and (kind := _KINDS_OF_TARGET.get(frozenset(ordered))):
        return _PHRASES[key].format(kind)
    words = [enums.name(each) if isinstance(each, int) and not is_number(key) else str(each) for each in ordered]
    if key == WIDTH:
        words[-1] = counted(int(ordered[-1]), "entry", "entries")
    if len(words) > _MOST_NAMED:
        words[_MOST_NAMED - 1 :] = [f"{len(words) - _MOST_NAMED + 1} others"]
    return _PHRASES[key].format(listed(words, "or"))


def separating(shown: list[Traits], right: list[Traits], mixed: list[Traits]) -> list[Condition]:
    """The simplest conditions that hold wherever a fault showed, and nowhere else. Empty if none can be believed.

    The `mixed` results were wrong in another way, which is no objection if only some of their calls meet a condition.
    But "only" would be false if none of their calls did.
    """
    plenty = min(len(shown), len(right) + len(mixed)) >= _SURE_FROM
    candidates = [
        condition
        for key in _PHRASES
        if (plenty or key != AFTER) and (not is_number(key) or (plenty and not mixed and len(shown) > _SURE_FROM))
        for condition in _candidates(key, shown, right + mixed)
        if all(map(condition.holds, shown if condition.negative else shown + mixed))
    ]

    def excludes(*conditions: Condition) -> bool:
        in_right = any(all(each.holds(traits) for each in conditions) for traits in right)
        return not in_right and not any(all(each.holds_throughout(traits) for each in conditions) for traits in mixed)

    if single := list(filter(excludes, candidates)):
        single.sort(key=lambda condition: condition.negative)
        arguments = {each.key for each in single if each.key[1] not in ("function", "name", "after", "since")}
        return single[:1] if plenty or len(arguments) <= 1 else []
    pairs = combinations((each for each in candidates if not each.negative), 2)
    return next((list(pair) for pair in pairs if plenty and excludes(*pair)), [])


def narrowest(shown: list[Traits], right: list[Traits]) -> list[Condition]:
    """One that holds wherever a fault showed, and for few others. A stale cache need not show in all that meet it."""
    candidates = (each for key in _PHRASES if not is_number(key) for each in _candidates(key, shown, []))
    counts = {each: sum(map(each.holds, right)) for each in candidates if all(map(each.holds, shown))}
    best = min(counts, key=counts.__getitem__, default=None)
    return [best] if best and len(shown) >= _FEW and counts[best] <= min(len(right) // _FEW, len(shown)) else []


def _candidates(key: Key, shown: list[Traits], others: list[Traits]) -> Iterator[Condition]:
    inside, outside = ([traits.get(key, set()) for traits in side] for side in (shown, others))
    if key == NAME:  # a function's usual name says no more than that it was called
        inside = [{name for name in names if FUNCTIONS[str(name)].core_name != name} for names in inside]
    if key == LOADER:  # a sub-table needs a table, whose load is then no more suspect than it
        inside = [{name for name in names if FUNCTIONS[str(name)].updates} or names for names in inside]
    values, rest = set().union(*inside), set().union(*outside)
    yield from (only(key, [value]) for value in sorted(set.intersection(*inside)))
    # Each value has to recur, or any few results could be told apart by listing them.
    if 1 < len(own := values - rest) <= min(_MOST_VALUES, len(shown) // 2):
        yield only(key, own)
    if is_number(key) and len(values) > 1 and (clean := rest - values):
        if (condition := between(key, values, clean)).text.endswith(("more", "fewer")):
            yield condition
    elif 0 < len(foreign := rest - values) <= min(_MOST_VALUES, len(others) // 2):
        yield never(key, foreign)
