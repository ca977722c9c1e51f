"""Fits a function of the expected color to each wrong channel."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from ....formats.describe import counted
from ....formats.trace import FILL
from ...reference.pixels.conversion import Floats
from ..guesses import listed
from .samples import SMALL_ERROR, STEP, Fit, Sample

NAMES = ("red", "green", "blue", "alpha")
_ALL = [0, 1, 2, 3]
_MULTIPLIED, _OFFSET, _BOTH = "is multiplied by {}", "is offset by {}", "is scaled and offset, by {}"


@dataclass(frozen=True)
class _Rule:
    """Gives one channel from the expected colors. Rules with the same wording and variant are the same."""

    singular: str  # follows the name of one channel
    apply: Callable[[Floats, int], Floats]
    freedom: float = 0.5
    particular: str = ""
    variant: object = None
    margin: float = 0  # for a result that the driver rounds once more

    @property
    def linear(self) -> bool:
        return self.singular in (_MULTIPLIED, _OFFSET, _BOTH)

    @property
    def plural(self) -> str:
        verb, rest = self.singular.split(" ", 1)
        return f"{'are' if verb == 'is' else verb.removesuffix('s')} {rest}"

    def holds(self, sample: Sample, channel: int) -> bool:
        error = np.abs(self.apply(sample.expected, channel) - sample.actual[:, channel])
        return not (error > sample.slack[:, channel] + self.margin).any()


Rules = Callable[[Sample, int], Iterator[_Rule]]


def plain(sample: Sample) -> Iterator[Fit]:
    return _fits(sample, _plain_rules)


def with_constants(sample: Sample) -> Iterator[Fit]:
    if sample.largest_error > SMALL_ERROR:
        yield from _fits(sample, lambda sample, channel: chain(_plain_rules(sample, channel), _fitted(sample, channel)))


def _fits(sample: Sample, rules: Rules) -> Iterator[Fit]:
    """One rule for all channels, or else the likeliest for each."""
    holding = {}
    for channel in sample.wrong_channels:
        holding[channel] = [rule for rule in rules(sample, channel) if rule.holds(sample, channel)]
        if not holding[channel]:
            return
    for rule in (rule for found in holding.values() for rule in found):
        if all(rule.holds(sample, channel) for channel in holding):
            for_all = len(holding) > 1 and all(rule.holds(sample, channel) for channel in _ALL)
            yield _fit(dict.fromkeys(_ALL if for_all else holding, rule))
            return
    chosen = {channel: found[0] for channel, found in holding.items()}
    if not any(rule.particular for rule in chosen.values()):
        yield _fit(chosen)
    elif all(any(rule.linear for rule in found) for found in holding.values()):
        fit = _fit({channel: next(rule for rule in found if rule.linear) for channel, found in holding.items()})
        wording = "each channel is scaled or offset by an amount of its own"
        yield Fit(wording, fit.function, freedom=fit.freedom + 2, variant=fit.wording)


def _fit(rules: dict[int, _Rule]) -> Fit:
    def function(colors: Floats) -> Floats:
        channels = [rules[at].apply(colors, at) if at in rules else colors[..., at] for at in _ALL]
        return np.stack(channels, axis=-1)

    alike: dict[tuple[str, str], list[int]] = {}
    for channel, rule in rules.items():
        alike.setdefault((rule.singular, rule.particular), []).append(channel)
    clauses = [(_clause(rules[channels[0]], channels), particular) for (_, particular), channels in alike.items()]
    freedom = sum(rules[channels[0]].freedom for channels in alike.values())
    variant = tuple(rule.variant for rule in rules.values())
    if len(clauses) == 1:
        return Fit(clauses[0][0], function, clauses[0][1], freedom, variant)
    wording = _permutation(rules) or listed(clause.replace("{}", particular) for clause, particular in clauses)
    return Fit(wording, function, "", freedom, variant)


def _clause(rule: _Rule, channels: list[int]) -> str:
    subject = "values" if channels == _ALL else listed(NAMES[channel] for channel in channels)
    return f"{subject} {rule.singular if len(channels) == 1 else rule.plural}"


def _permutation(rules: dict[int, _Rule]) -> str | None:
    sources = [_COPIES.index(rule) for rule in rules.values() if rule in _COPIES]
    if sorted(sources) != list(rules):
        return None
    if len(rules) == 2:
        return f"{listed(NAMES[channel] for channel in rules)} are swapped"
    order = (dict(zip(rules, sources, strict=True)).get(channel, channel) for channel in _ALL)
    return f"channels are permuted: RGBA holds {''.join('RGBA'[channel] for channel in order)}"


def _constant(value: float, colors: Floats, channel: int) -> Floats:
    return 0 * colors[..., channel] + value


def _mixed(weights: tuple[float, ...], colors: Floats, channel: int) -> Floats:
    return np.asarray(np.clip(colors @ np.array(weights), 0, 1))


def _each(function: Callable[[Floats], Floats]) -> Callable[[Floats, int], Floats]:
    return lambda colors, channel: np.clip(function(colors[..., channel]), 0, 1)


_COPIES = [_Rule(f"equals {name}", partial(_mixed, tuple(np.eye(4)[at]))) for at, name in enumerate(NAMES)]
_FIXED = [
    _Rule("is 0", partial(_constant, 0)),
    _Rule("is at the maximum", partial(_constant, 1)),
    *_COPIES,
    _Rule("is inverted", _each(lambda values: 1 - values)),
    _Rule(_MULTIPLIED, _each(lambda values: values / 2), 2, "0.5", margin=STEP),
    _Rule(_MULTIPLIED, _each(lambda values: values * 2), 2, "2", margin=STEP),
    _Rule("is multiplied by alpha", lambda colors, at: colors[..., at] * colors[..., 3], 1, margin=STEP),
    _Rule("equals the sum of red, green and blue", partial(_mixed, (1, 1, 1, 0)), 2, margin=2 * STEP),
    _Rule("equals the mean of red, green and blue", partial(_mixed, (1 / 3, 1 / 3, 1 / 3, 0)), 2, margin=STEP),
    _Rule("equals the luma of red, green and blue", partial(_mixed, (0.3, 0.59, 0.11, 0)), 2, margin=STEP),
    _Rule("equals the greatest of red, green and blue", lambda colors, _: colors[..., :3].max(axis=-1), 3),
]


def _top_bits(values: Floats, bits: int, of: int) -> Floats:
    return np.floor(np.floor(values * (2.0**of - 1) + 0.5) / 2.0 ** (of - bits))


_ROUNDINGS: dict[str, Callable[[int, Floats], Floats]] = {
    "nearest": lambda bits, values: np.floor(values * (2**bits - 1) + 0.5) / (2**bits - 1),
    "top bits": lambda bits, values: _top_bits(values, bits, 8 if bits < 8 else 16) / (2**bits - 1),
    "byte mask": lambda bits, values: _top_bits(values, bits, 8) * 2.0 ** (8 - bits) / 255,
    "short mask": lambda bits, values: _top_bits(values, bits, 16) * 2.0 ** (16 - bits) / 65535,
    "down": lambda bits, values: np.floor(values * (2**bits - 1) + 1e-6) / (2**bits - 1),
    "up": lambda bits, values: np.ceil(values * (2**bits - 1) - 1e-6) / (2**bits - 1),
}


def _plain_rules(sample: Sample, channel: int) -> Iterator[_Rule]:
    yield from (rule for rule in _FIXED if rule is not _COPIES[channel])
    # Keeping n bits moves a value by less than 1 / (2^n - 1), and leaves at most 2^n distinct ones.
    error = np.abs(sample.expected - sample.actual)[:, channel].max()
    distinct = len(np.unique(sample.actual[:, channel]))
    for bits in (bits for bits in range(1, 16) if distinct <= 2**bits and 1 / 8 < error * (2**bits - 1) < 1.1):
        for name, rounding in _ROUNDINGS.items():
            if (name, bits) == ("down", 1):  # which is 0 for nearly any value
                continue
            yield _Rule(f"keeps only {counted(bits, 'bit')}", _each(partial(rounding, bits)), 3, variant=name)


def _fitted(sample: Sample, channel: int) -> Iterator[_Rule]:
    expected, actual, wrong = sample.expected[:, channel], sample.actual[:, channel], sample.wrong[:, channel]
    was, now = expected[wrong], actual[wrong]
    if np.abs(now).max() > 1e6:
        return
    old, new = float(np.median(was)), float(np.median(now))
    if abs(new - FILL[0] / 255) > 1e-6:  # which is a value that was not written
        yield _Rule("is always {}", partial(_constant, new), 2, _fraction(new))
    replaced = _each(lambda values: np.where(np.abs(values - old) < 1e-6, new, values))
    yield _Rule(f"is {_fraction(new)} in place of {_fraction(old)}", replaced, 0.5 if old in (0, 1) else 3)
    yield _Rule("is cut off above {}", _each(lambda values: np.minimum(values, new)), 2, _fraction(new))
    yield _Rule("is cut off below {}", _each(lambda values: np.maximum(values, new)), 2, _fraction(new))
    if abs((drop := old - new) - 0.5) < 0.1:
        halved = _each(lambda values: np.where(values > 0.5, values - drop, values))
        yield _Rule("is short of the top bit", halved, 2, variant=round(drop, 2), margin=STEP)
    if (top := actual > 0.5).any() and not top.all():
        edge = float(expected[top].min() + expected[~top].max()) / 2
        yield _Rule(
            "is either 0 or the maximum", _each(lambda values: np.where(values > edge, 1.0, 0.0)), 4, variant=edge
        )
    inside = (actual > 0) & (actual < 1) & (expected > 0)  # the others may have been clamped
    if inside.sum() > 1:
        yield from _curves(expected[inside], actual[inside])


def _curves(was: Floats, now: Floats) -> Iterator[_Rule]:
    factor, term = _rounded(float(was @ now / (was @ was))), _rounded(float(np.mean(now - was)))
    yield _Rule(_MULTIPLIED, _each(lambda values: values * factor), 2, f"{factor:g}", margin=STEP)
    yield _Rule(_OFFSET, _each(lambda values: values + term), 2, f"{term:+g}", margin=STEP)
    if np.ptp(was) > 0.1 and np.ptp(now) > SMALL_ERROR:
        slope, offset = (_rounded(float(each)) for each in np.polyfit(was, now, 1))
        line = _each(lambda values: values * slope + offset)
        yield _Rule(_BOTH, line, 4, f"{slope:g} and {offset:+g}", margin=STEP)
    if (middle := (was > 0.1) & (was < 0.9)).any():
        power = round(float(np.median(np.log(now[middle]) / np.log(was[middle]))), 2)
        curve = _each(lambda values: np.abs(values) ** power)
        yield _Rule("is raised to the power of {}", curve, 3, f"{power:g}", margin=2 * STEP)


def _rounded(number: float) -> float:
    """To a simple fraction if the noise of rounding could hide one, so that all results agree on it."""
    simple = round(number * 8) / 8
    return simple if simple not in (0, 1) and abs(simple - number) < 0.006 else round(number, 4)


def _fraction(value: float) -> str:
    return {0.0: "0", 1.0: "the maximum"}.get(round(value, 6), f"{value:.3g}")


def extremes_wording(values: Floats) -> str:
    """Says which of four values are 0, and which are 1."""
    clauses = []
    for value, word in enumerate(("0", "at the maximum")):
        if names := [name for name, each in zip(NAMES, values, strict=True) if each == value]:
            clauses.append(
                f"{'all values' if len(names) == 4 else listed(names)} {'are' if names[1:] else 'is'} {word}"
            )
    return listed(clauses)
