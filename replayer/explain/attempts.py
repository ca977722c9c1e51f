"""Tries guesses, and combinations of them, on one slice."""

from collections.abc import Iterable, Iterator
from itertools import islice

from .guesses import Guess, Guesses, pattern_in, with_one_more
from .slicing import Slice
from .trials import Trial, TrialRunner

_MOST_COMBINED = 3
_MOST_LEFT_OPEN = 0.75
_HELD_BYTES = 1 << 24


class Attempt:
    """The trials of one slice."""

    def __init__(self, runner: TrialRunner, piece: Slice) -> None:
        self._runner, self._piece = runner, piece
        self._trials: dict[Guesses, Trial] = {}

    def trial(self, guesses: Guesses) -> Trial:
        if guesses not in self._trials:
            if len(self._trials) * len(self._piece.calls[-1].out or ()) > _HELD_BYTES:  # each holds an image
                self._trials.clear()
            self._trials[guesses] = self._runner.trial(self._piece, guesses)
        return self._trials[guesses]

    def accepts(self, guesses: Guesses, definite: bool = False) -> bool:
        """A cause may say that anything goes, as when a driver checks nothing. A pattern has to predict values."""
        trial = self.trial(guesses)
        if pattern := pattern_in(guesses):
            return trial.fits and trial.vagueness < 1 and trial.vagueness <= self._allowed_vagueness(pattern)
        return trial.fits and (trial.definite or not definite)

    def _allowed_vagueness(self, pattern: Guess) -> float:
        """It must not fit by leaving nearly all the wrong rows open, however few those are."""
        plain = self.trial(())
        wrong = float(plain.miss.wrong.any(axis=-1).mean()) if plain.miss else 1
        return plain.vagueness + min(pattern.vagueness, _MOST_LEFT_OPEN * wrong)

    def changes_prediction(self, guesses: Guesses, before: Guesses = ()) -> bool:
        return self.trial(guesses).prediction != self.trial(before).prediction

    def combined(self, candidates: list[Guess], likely: Guesses = (), *, most_trials: int) -> Guesses:
        """The fewest candidates that reproduce the result, and if possible with definite values."""
        fallback: Guesses = ()
        first: list[Guesses] = [likely] if len(likely) == 1 and likely[0] in candidates else []
        for guesses in islice(self._widening(first, candidates), most_trials):
            if self.accepts(guesses, definite=True):
                return guesses
            if not fallback and self.accepts(guesses):
                fallback = guesses
        return fallback

    def _widening(self, first: list[Guesses], candidates: list[Guess]) -> Iterator[Guesses]:
        """Single guesses, then pairs, then triples, each built on one that changed the prediction."""
        yield from first
        frontier: list[Guesses] = [()]
        seen = set(frontier)
        for _ in range(_MOST_COMBINED):
            tried = []
            for before in frontier:
                for wider in (each for each in _wider(before, candidates) if each not in seen):
                    seen.add(wider)
                    yield wider
                    tried.append((wider, before))
            frontier = [wider for wider, before in tried if self.changes_prediction(wider, before)]


def _wider(guesses: Guesses, candidates: Iterable[Guess]) -> Iterator[Guesses]:
    """With at most one pattern."""
    for added in candidates:
        if added not in guesses and (added.deviation or not pattern_in(guesses)):
            yield with_one_more(guesses, added)
