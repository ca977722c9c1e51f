"""Runs candidate slices on a driver, many in one replay: starting a driver costs more than running them."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, TypeVar

from ...formats.trace import Context, Item, Room, Trace
from ..drivers.process import LiveDriver
from ..replaying import replay_on
from .slicing import Slice

T = TypeVar("T")
Experiment = Generator[list[Slice], list[Slice], T]
"""Yields slices, is sent them back with a driver's results, and returns what it has found."""
Pass = Callable[[Slice], Iterator[Slice]]

_CALLS_PER_ROUND = 20_000
_CANDIDATES_PER_ROUND = 64


def conduct(experiments: Sequence[Experiment[T]], run: Callable[[list[Slice]], Iterator[Slice]]) -> list[T]:
    """In step, so that each round of all the experiments is one call of `run`."""
    found: dict[int, T] = {}
    answers: dict[int, list[Slice] | None] = dict.fromkeys(range(len(experiments)))
    while answers:
        questions = {}
        for number, answer in answers.items():
            try:
                questions[number] = next(experiments[number]) if answer is None else experiments[number].send(answer)
            except StopIteration as end:
                found[number] = end.value
        results = run([piece for pieces in questions.values() for piece in pieces])
        answers = {number: list(islice(results, len(pieces))) for number, pieces in questions.items()}
    return [found[number] for number in range(len(experiments))]


def replayed(driver: LiveDriver, pieces: list[Slice], lives: float = math.inf) -> Iterator[Slice]:
    """Each in contexts of its own. Once the driver has crashed `lives` times, the rest get no results."""
    if not pieces:
        return
    items: list[Item] = []
    count = 0
    for piece in pieces:
        numbers = {context.number: count + place for place, context in enumerate(piece.contexts, 1)}
        count += len(numbers)
        items += [Context(numbers[each.number], shares=numbers.get(each.shares or -1)) for each in piece.contexts]
        items += [replace(call, context=numbers[call.context]) for call in piece.calls]
    result = replay_on(driver, Trace(pieces[0].header, items), lives)
    played = result.calls()
    for piece in pieces:
        calls = [replace(next(played), context=call.context) for call in piece.calls]
        yield replace(piece, header=result.header, calls=calls)


class Size(NamedTuple):
    """What "smaller" means: fewer calls, then fewer bytes."""

    calls: int
    bytes: int


def size(piece: Slice) -> Size:
    values = [value for call in piece.calls for value in (*call.args, call.source)]
    return Size(len(piece.calls), sum(map(_bytes_of, values)))


def _bytes_of(value: object) -> int:
    if isinstance(value, Room):
        return value.size
    return len(value) if isinstance(value, bytes) else 0


def minimum(
    piece: Slice, keeps: Callable[[Slice], bool], passes: Sequence[Pass], rounds: int = -1
) -> Experiment[Slice]:
    """Greedy: takes the smallest candidate that keeps the difference, until no pass offers one or the rounds are up."""
    candidates = _smaller(piece, passes)
    while candidates and rounds:
        batch = max(1, min(_CANDIDATES_PER_ROUND, _CALLS_PER_ROUND // len(piece.calls)))
        if kept := next(filter(keeps, (yield candidates[:batch])), None):
            piece, candidates = kept, _smaller(kept, passes)
        else:
            del candidates[:batch]
        rounds -= 1
    return piece


def _smaller(piece: Slice, passes: Sequence[Pass]) -> list[Slice]:
    return sorted((each for propose in passes for each in propose(piece) if size(each) < size(piece)), key=size)


def without_calls(piece: Slice) -> Iterator[Slice]:
    """Without those that the reference does not need, without ever shorter stretches, and without each pair, such as
    glBegin and glEnd. The last call stays.
    """
    last = len(piece.calls) - 1
    needed = {last, *(place for place, position in enumerate(piece.positions) if position in piece.needed)}
    choices = [sorted(needed)]
    stretch = last
    while stretch:
        for start in range(0, last, stretch)[:_CANDIDATES_PER_ROUND]:
            choices.append([*range(start), *range(min(start + stretch, last), last + 1)])
        stretch //= 2
    if last <= 12:
        pairs = ((first, second) for second in range(last) for first in range(second))
        choices += [[place for place in range(last + 1) if place not in pair] for pair in pairs]
    return map(piece.keeping, dict.fromkeys(map(tuple, choices)))
