"""The conformance suite, and generated sequences, as traces. Each case has fresh contexts, which bear its label."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from types import ModuleType

from ...formats.trace import Context, Framebuffer, Header, Item, Stream, Trace
from .cases import Cases, Maker, Step
from .sequences import sequences
from .topics import (
    aliases,
    buffers,
    contexts,
    copies,
    display_lists,
    drawn_textures,
    edge_values,
    errors,
    histories,
    indexed_textures,
    initial_state,
    internal_formats,
    isolation,
    least_sizes,
    lists_and_stacks,
    lookups,
    mixtures,
    packing,
    pairs,
    palettes,
    partial_loads,
    pipeline,
    pixel_store,
    proxies,
    queries,
    random,
    reloads,
    scale_and_bias,
    sizes,
    stacks,
    storage_paths,
    sub_tables,
    targets,
    texture_objects,
    unpacking,
)

# Baselines name contexts and calls by number, so a new topic goes last. These share one stream of random bytes.
_FIRST_TOPICS = (
    unpacking,
    packing,
    internal_formats,
    pixel_store,
    scale_and_bias,
    sub_tables,
    copies,
    proxies,
    errors,
    buffers,
    lookups,
    palettes,
    lists_and_stacks,
)
_LATER_TOPICS = (
    initial_state,
    sizes,
    aliases,
    targets,
    partial_loads,
    queries,
    edge_values,
    pipeline,
    indexed_textures,
    reloads,
    isolation,
    texture_objects,
    contexts,
    display_lists,
    stacks,
    pairs,
    mixtures,
    random,
    drawn_textures,
    histories,
    storage_paths,
    least_sizes,
)
_HEADER = Header(framebuffer=Framebuffer(528, 16))  # holds a copy of 512 entries, and old drivers can still open it
_NAME = "conformance suite"  # of generated sequences too, so that one baseline serves both


def suite(seed: int = 0) -> Trace:
    """Each context's label is its topic, a colon, and its case."""
    shared = Maker(seed)
    topics = [(_title(topic), topic.cases(shared)) for topic in _FIRST_TOPICS]
    topics += [(_title(topic), topic.cases(Maker(f"{seed} {_title(topic)}"))) for topic in _LATER_TOPICS]
    return Trace(_HEADER, list(_items(topics)), _NAME)


def random_suite(count: int, seed: int) -> Trace:
    """Generated sequences alone, as the topic "random"."""
    return Trace(_HEADER, Stream(lambda: _items([(_title(random), sequences(count, seed))])), _NAME)


def _title(topic: ModuleType) -> str:
    return topic.__name__.rpartition(".")[2].replace("_", " ")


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
