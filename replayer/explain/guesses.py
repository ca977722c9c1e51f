"""One way in which a driver might behave: a deviation from the catalog, or a pattern that was fitted to its results."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

from ...formats.trace import Call
from ..reference import Model
from ..reference.deviations import CATALOG, Deviation, Need
from ..reference.pixels.colors import Colors
from .slicing import Slice

Transform = Callable[[Colors], Colors]

_MOST_PARTICULARS = 4


@dataclass(frozen=True)
class Guess:
    """It changes the model, the calls or the last result. With none of the three, it only describes that result."""

    wording: str  # guesses with the same wording are one finding, and their particulars go where it has {}
    particular: str = ""
    variant: Hashable = None  # tells apart guesses that read alike
    deviation: str | None = None  # the identifier in the catalog
    where: str = ""  # opens the finding, if all its guesses have it
    kin: str = field(default="", compare=False)  # keeps apart findings that have the same wording
    freedom: float = field(default=0, compare=False)  # how many wrong values it might set right by chance
    vagueness: float = field(default=0, compare=False)  # the share of a result that it may leave open
    needs: tuple[Need, ...] = field(default=(), compare=False)
    override: Callable[[Slice], type[Model]] | None = field(default=None, compare=False)
    rewrite: Callable[[Slice], list[Call]] | None = field(default=None, compare=False)
    on_result: Transform | None = field(default=None, compare=False)

    @property
    def predicts(self) -> bool:
        return bool(self.override or self.rewrite or self.on_result)

    def reads_like(self, other: "Guess") -> bool:
        return (self.where, self.wording) == (other.where, other.wording)

    def may_show_in(self, calls: Iterable[Call]) -> bool:
        return all(any(map(need, calls)) for need in self.needs)


Guesses = tuple[Guess, ...]


def _cause(deviation: Deviation) -> Guess:
    return Guess(
        deviation.wording, deviation=deviation.name, needs=deviation.needs, override=lambda _: deviation.override
    )


CAUSES = {name: _cause(deviation) for name, deviation in CATALOG.items()}
_ORDER = {guess: place for place, guess in enumerate(CAUSES.values())}


def with_one_more(guesses: Guesses, added: Guess) -> Guesses:
    """Causes in the catalog's order, then the pattern."""
    return tuple(sorted((*guesses, added), key=lambda guess: _ORDER.get(guess, len(_ORDER))))


def causes_named(names: Iterable[str]) -> Guesses:
    return tuple(CAUSES[name] for name in names)


def causes_in(guesses: Iterable[Guess]) -> Guesses:
    return tuple(guess for guess in guesses if guess.deviation)


def pattern_in(guesses: Guesses) -> Guess | None:
    return next((guess for guess in guesses if not guess.deviation), None)


def worded(alike: Iterable[Guess]) -> str:
    """One sentence for guesses of the same wording, the commonest first."""
    first, *others = alike
    particulars = list(dict.fromkeys(guess.particular for guess in (first, *others)))
    particulars = [
        each for each in particulars if "(" not in each or not each.startswith(tuple(set(particulars) - {each}))
    ]
    if len(particulars) > _MOST_PARTICULARS:
        particulars[_MOST_PARTICULARS - 1 :] = ["the like"]
    where = f"{first.where}, " if first.where and all(each.where == first.where for each in others) else ""
    return where + first.wording.replace("{}", listed(particulars, "or"))


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    *first, last = words
    return f"{', '.join(first)} {conjunction} {last}" if first else last
