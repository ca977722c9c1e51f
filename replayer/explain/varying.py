"""Asks a live driver what a fault takes: shrinks one case of it, then changes one argument at a time."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from ...formats.gl import enums
from ...formats.trace import Call
from ..compare.call_against_reference import observed
from ..drivers.process import LiveDriver
from . import experiments
from .cases import Case, spread
from .conditions import AFTER, NAME, TARGET, WIDTH, Condition, Key, Value, as_earlier_call, between, is_number, only
from .experiments import Experiment
from .recognizing import Recognizer
from .routes import plainer_slices
from .slicing import Slice
from .trials import TrialRunner
from .variants import Variant, renamed, variants

_MOST_ROUNDS = 5  # of shrinking
_MOST_SUBJECTS = 3
_MOST_CALLS = 40
_MOST_CONDITIONS = 3
_ENOUGH_ENTRIES = 16
_MOST_BYTES = 1 << 20
_LIVES = 2  # of the driver in one round, since each takes as long as a hundred variants
_TIMEOUT = 2.0  # seconds; these calls are small, and a variant that hangs should not cost a run much


def conditions_for(groups: list[list[Case]], driver: LiveDriver, runner: TrialRunner) -> list[list[Condition]]:
    """For each group of cases of one fault, the conditions that experiments show for its plainest case."""
    hurried = replace(driver, timeout=min(driver.timeout, _TIMEOUT))
    run = functools.partial(experiments.replayed, hurried, lives=_LIVES)
    return experiments.conduct([_on_a_case_of(group, runner) for group in groups], run)


def _on_a_case_of(group: list[Case], runner: TrialRunner) -> Experiment[list[Condition]]:
    """Takes one that shows the fault by itself. A slice may lack the call that does the harm."""
    small = sorted((case for case in group if experiments.size(case.piece).bytes <= _MOST_BYTES), key=_awkwardness)
    subjects = [_Subject(case, group, runner) for case in spread(small, _MOST_SUBJECTS)]
    if len(subjects) > 1:
        results = yield [subject.start for subject in subjects]
        subjects = [subject for subject, result in zip(subjects, results, strict=True) if subject.fault.shows(result)]
    return (yield from subjects[0].experiment()) if subjects else []


def _awkwardness(case: Case) -> tuple[object, ...]:
    """Least for a plain case that has no other fault in it, and leaves room for variants."""
    return len(case.guesses), case.obscurity[:-1], _is_cramped(case.piece), experiments.size(case.piece)


class _Subject:
    def __init__(self, case: Case, group: list[Case], runner: TrialRunner) -> None:
        self.start = case.piece.unmarked()
        self.fault = Recognizer(case, runner)
        self._group, self._has_pixels = group, case.has_pixels

    def experiment(self) -> Experiment[list[Condition]]:
        passes = [experiments.without_calls, plainer_slices]
        piece = yield from experiments.minimum(self.start, self.fault.shows, passes, _MOST_ROUNDS)
        if len(piece.calls) > _MOST_CALLS:
            return []
        changed = list(variants(piece))
        spare = [place for place in range(len(piece.calls) - 1) if self._might_do_without(piece, place)]
        shorter = map(piece.without, spare)
        again, *results = yield [piece, *shorter, *(variant.piece for variant in changed)]
        if not self.fault.shows(again):
            return []
        without = zip(spare, results, strict=False)
        needed = [piece.calls[place] for place, result in without if self.fault.verdict(result) is False]
        found = self._conditions(piece, zip(changed, results[len(spare) :], strict=True))
        return [*found[:_MOST_CONDITIONS], *islice(_after(piece, needed, self._group), _MOST_CONDITIONS - 1)]

    def _might_do_without(self, piece: Slice, place: int) -> bool:
        """A predicted fault can as well be looked for in the first texture unit, or in a default texture."""
        selects = piece.calls[place].function.selects_texture
        return piece.positions[place] not in piece.needed or (selects and self.fault.predicts)

    def _conditions(self, piece: Slice, results: Iterable[tuple[Variant, Slice]]) -> list[Condition]:
        """The narrowest first."""
        values: dict[tuple[Key, object], dict[bool | None, set[Value]]] = defaultdict(lambda: defaultdict(set))
        undecided = set()
        for variant, result in results:
            argument = variant.key, variant.dimension
            if variant.key == NAME:  # a pattern may name the function, and would then predict nothing
                result = renamed(result, [call.name == variant.original for call in piece.calls], str(variant.original))
            values[argument][verdict := self.fault.verdict(result)].add(variant.value)
            values[argument][True].update(() if variant.original is None else [variant.original])
            unanswered = not any(map(observed, result.calls))
            if unanswered or (verdict is None and self._may_show_otherwise(variant.key, result)):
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
        return (is_number(key) or not self.fault.predicts) and self.fault.has_wrong_pixels(piece)

    def _is_telling(self, key: Key, shown: set[Value], clean: set[Value]) -> bool:
        """Without a prediction, a variant may have passed only because it has too few entries or channels."""
        if self.fault.predicts or not self._has_pixels:
            return True
        if key == WIDTH:
            return any(int(width) >= _ENOUGH_ENTRIES for width in clean)
        return len(shown) <= 2 or key == TARGET


def _is_cramped(piece: Slice) -> bool:
    """Whether a sub-table ends with its table, so that no variant could be longer or start later."""
    arguments = [call.named for call in piece.needed_calls]
    widths = {args["width"] for args in arguments if "internalformat" in args and "width" in args}
    return any(args["start"] + args["count"] in widths for args in arguments if "count" in args and "start" in args)


def _after(piece: Slice, needed: list[Call], group: list[Case]) -> Iterator[Condition]:
    """A call is named with what it acts on, if the cases agree on that and it is not the table that is read."""
    for name in sorted(set(map(as_earlier_call, needed))):
        calls = [call for call in needed if as_earlier_call(call) == name]
        alike = [call for call in piece.calls if as_earlier_call(call) == name]
        title, *others = set(map(_with_subject, calls))
        in_cases = ({_with_subject(c) for c in case.piece.calls[:-1] if c.function.core_name == name} for case in group)
        in_all = all(title in titles for titles in in_cases if titles)
        is_on_last_target = calls[0].named.get("target", 0) == piece.calls[-1].named.get("target")
        if others or not in_all or calls[0].error or is_on_last_target:
            title = name
        else:
            alike = [call for call in alike if _with_subject(call) == title]
        yield replace(only(AFTER, [name]), text=f"only after {'another ' if len(alike) > 1 else ''}{title}")


def _with_subject(call: Call) -> str:
    subject = call.named.get("cap", call.named.get("target"))
    return call.function.core_name if subject is None else f"{call.function.core_name}({enums.name(subject)})"
