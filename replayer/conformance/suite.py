"""The conformance suite: one context for each format, type, internal format, storage mode and error."""

from dataclasses import replace

from ...formats.trace import Context, Framebuffer, Header, Item, Trace
from .cases import Maker
from .topics import (
    buffers,
    copies,
    errors,
    internal_formats,
    lists_and_stacks,
    lookups,
    packing,
    palettes,
    pixel_store,
    proxies,
    scale_and_bias,
    sub_tables,
    unpacking,
)

# A new topic goes last, so that the others keep their random bytes.
_TOPICS = (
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


def suite(seed: int = 0) -> Trace:
    """Each context's label is its topic, a colon, and its case."""
    maker = Maker(seed)
    items: list[Item] = []
    number = 0
    for topic in _TOPICS:
        title = topic.__name__.rpartition(".")[2].replace("_", " ")
        for label, calls in topic.cases(maker):
            number += 1
            items.append(Context(number, f"{title}: {label}"))
            items += [replace(call, context=number) for call in calls]
    return Trace(Header(framebuffer=Framebuffer(64, 16)), items, "conformance suite")
