"""The conformance suite, and generated sequences, as traces. Each case has fresh contexts, which bear its label."""

import importlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...formats.trace import Context, Framebuffer, Header, Item, Stream, Trace
from .cases import Cases, Maker, Step
from .sequences import sequences

# Baselines name contexts and calls by number, so a new topic goes last. These share one stream of random bytes.
_FIRST_TOPICS = (
    "unpacking",
    "packing",
    "internal formats",
    "pixel store",
    "scale and bias",
    "sub tables",
    "copies",
    "proxies",
    "errors",
    "buffers",
    "lookups",
    "palettes",
    "lists and stacks",
)
_LATER_TOPICS = (
    "initial state",
    "sizes",
    "aliases",
    "targets",
    "partial loads",
    "queries",
    "edge values",
    "pipeline",
    "indexed textures",
    "reloads",
    "isolation",
    "texture objects",
    "contexts",
    "display lists",
    "stacks",
    "pairs",
    "mixtures",
    "random",
    "drawn textures",
    "histories",
    "storage paths",
    "least sizes",
)
_HEADER = Header(framebuffer=Framebuffer(528, 16))  # holds a copy of 512 entries, and old drivers can still open it
_NAME = "conformance suite"  # of generated sequences too, so that one baseline serves both


def suite(seed: int = 0) -> Trace:
    """Each context's label is its topic, a colon, and its case."""
    shared = Maker(seed)
    topics = [(topic, _cases_of(topic, shared)) for topic in _FIRST_TOPICS]
    topics += [(topic, _cases_of(topic, Maker(f"{seed} {topic}"))) for topic in _LATER_TOPICS]
    return Trace(_HEADER, list(_items(topics)), _NAME)


def random_suite(count: int, seed: int) -> Trace:
    """Generated sequences alone, as the topic "random"."""
    return Trace(_HEADER, Stream(lambda: _items([("random", sequences(count, seed))])), _NAME)


def _cases_of(topic: str, maker: Maker) -> Cases:
    """From the module of that name in `topics`."""
    cases: Cases = importlib.import_module(f".topics.{topic.replace(' ', '_')}", __package__).cases(maker)
    return cases


def _items(topics: Iterable[tuple[str, Cases]]) -> Iterator[Item]:
    used = 0
    for title, cases in topics:
        for label, steps in cases:
            yield from _numbered(f"{title}: {label}", steps, used)
            used += max((step.number for step in steps if isinstance(step, Context)), default=1)


def _numbered(label: str, steps: Sequence[Step], used: int) -> Iterator[Item]:
    """A case's steps, in contexts whose numbers follow the `used` ones."""
    number = used + 1
    yield Context(number, label)
    for step in steps:
        if isinstance(step, Context):
            number = used + step.number
            yield Context(number, label, None if step.shares is None else used + step.shares)
        else:
            yield replace(step, context=number)
