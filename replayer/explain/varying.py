"""Asks a live driver what a fault takes: shrinks one case of it, then changes one argument at a time."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from ...formats.gl import enums
from ...formats.trace import Call
from ..compare.call_against_reference import observed
from . import experiments, patterns
from .cases import Case, spread
from .conditions import AFTER, NAME, TARGET, WIDTH, Condition, Key, Value, between, is_number, only
from .experiments import Experiment
from .routes import plainer_slices
from .slicing import Slice
from .trials import Bench, Trial
from .variants import Variant, renamed, variants

_MOST_ROUNDS = 5  # of shrinking
_MOST_SUBJECTS = 3
_MOST_CALLS = 40
_MOST_CONDITIONS = 3
_ENOUGH_ENTRIES = 16
_MOST_BYTES = 1 << 20
_LIVES = 2  # of the driver in one round, since each takes as long as a hundred variants
_TIMEOUT = 2.0  # seconds; these calls are small, and a variant that hangs should not cost a run much


def conditions_for(groups: list[list[Case]], driver: str, timeout: float, bench: Bench) -> list[list[Condition]]:
    """For each group of cases of one fault, the conditions that experiments show for its plainest case."""
    run = functools.partial(experiments.replayed, driver, min(timeout, _TIMEOUT), lives=_LIVES)
    return experiments.conduct([_on_a_case_of(group, bench) for group in groups], run)


def _on_a_case_of(group: list[Case], bench: Bench) -> Experiment[list[Condition]]:
    """Takes one that shows the fault by itself. A slice may lack the call that does the harm."""
    small = sorted((case for case in group if experiments.size(case.piece)[1] <= _MOST_BYTES), key=_awkwardness)
    subjects = [_Subject(case, group, bench) for case in spread(small, _MOST_SUBJECTS)]
    if len(subjects) > 1:
        results = yield [subject.start for subject in subjects]
        subjects = [subject for subject, result in zip(subjects, results, strict=True) if subject.shows(result)]
    return (yield from subjects[0].experiment()) if subjects else []


def _awkwardness(case: Case) -> tuple[object, ...]:
    """Least for a plain case that has no other fault in it, and leaves room for variants."""
    return len(case.guesses), case.obscurity[:-1], _is_cramped(case.piece), experiments.size(case.piece)


class _Subject:
    def __init__(self, case: Case, group: list[Case], bench: Bench) -> None:
        self.start = replace(case.piece, calls=[replace(call, added=None) for call in case.piece.calls])
        plain = bench.trial(case.piece)
        if not case.causes and patterns.is_faint(plain):  # then a variant's right values would fit the pattern too
            case = replace(case, guesses=(), description=patterns.description(plain, case.piece, bench))
        self._group, self._case, self._bench = group, case, bench
        self._allowed_errors = plain.outcome.allowed_errors or frozenset()
        self._errors = dict(zip(case.piece.positions, (call.error for call in case.piece.calls), strict=True))

    def experiment(self) -> Experiment[list[Condition]]:
        passes = [experiments.without_calls, plainer_slices]
        piece = yield from experiments.minimum(self.start, self.shows, passes, _MOST_ROUNDS)
        if len(piece.calls) > _MOST_CALLS:
            return []
        changed = list(variants(piece))
        spare = [place for place in range(len(piece.calls) - 1) if self._might_do_without(piece, place)]
        shorter = [piece.keeping(at for at in range(len(piece.calls)) if at != place) for place in spare]
        again, *results = yield [piece, *shorter, *(variant.piece for variant in changed)]
        if not self.shows(again):
            return []
        without = zip(spare, results, strict=False)
        needed = [piece.calls[place] for place, result in without if self._verdict(result) is False]
        found = self._conditions(piece, zip(changed, results[len(spare) :], strict=True))
        return [*found[:_MOST_CONDITIONS], *islice(_after(piece, needed, self._group), _MOST_CONDITIONS - 1)]

    def _might_do_without(self, piece: Slice, place: int) -> bool:
        """A predicted fault can as well be looked for in the first texture unit, or in a default texture."""
        selects = piece.calls[place].function.method in ("active_texture", "bind_texture")
        return piece.positions[place] not in piece.needed or (selects and bool(self._case.guesses))

    def _conditions(self, piece: Slice, results: Iterable[tuple[Variant, Slice]]) -> list[Condition]:
        """The narrowest first."""
        values: dict[tuple[Key, object], dict[bool | None, set[Value]]] = defaultdict(lambda: defaultdict(set))
        undecided = set()
        for variant, result in results:
            argument = variant.key, variant.dimension
            if variant.key == NAME:  # a pattern may name the function, and would then predict nothing
                result = renamed(result, [call.name == variant.original for call in piece.calls], str(variant.original))
            values[argument][verdict := self._verdict(result)].add(variant.value)
            values[argument][True].update(() if variant.original is None else [variant.original])
            if not any(map(observed, result.calls)) or (
                verdict is None and self._may_show_otherwise(variant.key, result)
            ):
                undecided.add(argument)
        found = [
            (len(each[True]) / len(each[False]), between(argument[0], each[True], each[False]))
            for argument, each in values.items()
            if each[True]
            and each[False]
            and argument not in undecided
            and self._is_telling(argument[0], each[True], each[False])
        ]
        return [condition for _, condition in sorted(found, key=lambda pair: pair[0])]

    def _may_show_otherwise(self, key: Key, piece: Slice) -> bool:
        """Values that are wrong in another way may come from the same fault.

        That is so for a description, which predicts nothing, and for a number, which seldom brings in a second fault.
        """
        if (
            (self._case.guesses and not is_number(key))
            or not self._case.has_pixels
            or any(call.error for call in piece.calls)
        ):
            return False
        return self._bench.trial(piece).miss is not None

    def _is_telling(self, key: Key, shown: set[Value], clean: set[Value]) -> bool:
        """Without a prediction, a variant may have passed only because it has too few entries or channels."""
        if self._case.guesses or not self._case.has_pixels:
            return True
        if key == WIDTH:
            return any(int(width) >= _ENOUGH_ENTRIES for width in clean)
        return len(shown) <= 2 or key == TARGET

    def shows(self, piece: Slice) -> bool:
        return self._verdict(piece) is True

    def _verdict(self, piece: Slice) -> bool | None:
        """Whether the fault shows. None if it could not have, or if something else went wrong."""
        case, plain = self._case, self._bench.trial(piece)
        earlier = zip(piece.positions[:-1], piece.calls[:-1], strict=True)
        if any(call.error != self._errors[position] for position, call in earlier) or not plain.definite:
            return None
        if plain.call.crash or not observed(plain.call):
            return None
        if case.guesses:
            guessed = self._bench.trial(piece, case.guesses)
            return guessed.fits if guessed.fits != plain.fits and guessed.vagueness < 0.5 else None
        if (0 in (plain.outcome.allowed_errors or ())) != (0 in self._allowed_errors):
            return None
        if not plain.fits:
            return (plain.call.error == case.call.error and self._looks_alike(plain, piece)) or None
        if case.difference.kind == "error" and plain.call.error not in self._allowed_errors:
            return None  # the variant has failed for a reason of its own
        if not case.has_pixels and (plain.call.error, plain.call.out, plain.call.ret) == (
            case.call.error,
            case.call.out,
            case.call.ret,
        ):
            return None  # the same answer, which happens to be allowed here
        return False if plain.call.error in (None, plain.outcome.error) else None

    def _looks_alike(self, trial: Trial, piece: Slice) -> bool:
        if self._case.difference.kind == "error":  # whose wording lists the errors that are due, and those may vary
            return trial.call.error not in (trial.outcome.allowed_errors or ())
        wanted, found = self._case.description, patterns.description(trial, piece, self._bench)
        return wanted is None or (found is not None and found.wording == wanted.wording)


def _is_cramped(piece: Slice) -> bool:
    """Whether a sub-table ends with its table, so that no variant could be longer or start later."""
    arguments = [call.named for call in piece.needed_calls]
    widths = {args["width"] for args in arguments if "internalformat" in args and "width" in args}
    return any(args["start"] + args["count"] in widths for args in arguments if "count" in args and "start" in args)


def _after(piece: Slice, needed: list[Call], group: list[Case]) -> Iterator[Condition]:
    """A call is named with what it acts on, if the cases agree on that and it is not the table that is read."""
    for name in sorted({call.function.core_name for call in needed}):
        calls = [call for call in needed if call.function.core_name == name]
        alike = [call for call in piece.calls if call.function.core_name == name]
        title, *others = set(map(_title, calls))
        in_cases = ({_title(c) for c in case.piece.calls[:-1] if c.function.core_name == name} for case in group)
        in_all = all(title in titles for titles in in_cases if titles)
        if others or not in_all or calls[0].named.get("target", 0) == piece.calls[-1].named.get("target"):
            title = name
        else:
            alike = [call for call in alike if _title(call) == title]
        yield replace(only(AFTER, [name]), text=f"only after {'another ' if len(alike) > 1 else ''}{title}")


def _title(call: Call) -> str:
    subject = call.named.get("cap", call.named.get("target"))
    return call.function.core_name if subject is None else f"{call.function.core_name}({enums.name(subject)})"
