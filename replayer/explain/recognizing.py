"""Tells whether a driver's results for a changed slice show the same fault as one case does."""

from dataclasses import replace

from ...formats import gl
from ..compare.call_against_reference import observed
from . import patterns
from .cases import Case
from .slicing import Slice
from .trials import Trial, TrialRunner


class Recognizer:
    def __init__(self, case: Case, runner: TrialRunner) -> None:
        plain = runner.trial(case.piece)
        if not case.causes and patterns.is_faint(plain):  # then a variant's right values would fit the pattern too
            case = replace(case, guesses=(), description=patterns.description(plain, case.piece, runner))
        self._case, self._runner = case, runner
        self._allowed_errors = plain.outcome.allowed_errors or frozenset()
        self._errors = dict(zip(case.piece.positions, (call.error for call in case.piece.calls), strict=True))

    @property
    def predicts(self) -> bool:
        """Whether it knows which values the fault would give."""
        return bool(self._case.guesses)

    def shows(self, piece: Slice) -> bool:
        return self.verdict(piece) is True

    def verdict(self, piece: Slice) -> bool | None:
        """Whether the fault shows. None if it could not have, or if something else went wrong."""
        plain = self._runner.trial(piece)
        earlier = zip(piece.positions[:-1], piece.calls[:-1], strict=True)
        if any(call.error != self._errors[position] for position, call in earlier) or not plain.definite:
            return None
        if plain.call.crash or not observed(plain.call):
            return None
        if not self.predicts:
            return self._by_likeness(plain, piece)
        guessed = self._runner.trial(piece, self._case.guesses)
        return guessed.fits if guessed.fits != plain.fits and guessed.vagueness < 0.5 else None

    def has_wrong_pixels(self, piece: Slice) -> bool:
        if not self._case.has_pixels or any(call.error for call in piece.calls):
            return False
        return self._runner.trial(piece).miss is not None

    def _by_likeness(self, plain: Trial, piece: Slice) -> bool | None:
        case, call = self._case, plain.call
        if (gl.NO_ERROR in (plain.outcome.allowed_errors or ())) != (gl.NO_ERROR in self._allowed_errors):
            return None
        if not plain.fits:
            return (call.error == case.call.error and self._looks_alike(plain, piece)) or None
        if case.difference.kind == "error" and call.error not in self._allowed_errors:
            return None  # the variant has failed for a reason of its own
        if not case.has_pixels and (call.error, call.out, call.ret) == (case.call.error, case.call.out, case.call.ret):
            return None  # the same answer, which happens to be allowed here
        return False if call.error in (None, plain.outcome.error) else None

    def _looks_alike(self, trial: Trial, piece: Slice) -> bool:
        if self._case.difference.kind == "error":  # whose wording lists the errors that are due, and those may vary
            return trial.call.error not in (trial.outcome.allowed_errors or ())
        wanted, found = self._case.description, patterns.description(trial, piece, self._runner)
        return wanted is None or (found is not None and found.wording == wanted.wording)
