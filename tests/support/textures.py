"""Calls for traces that draw with indexed textures."""

import random

from lutrace.formats import Header
from support import call, load, trace_of

SHARED = "SHARED_TEXTURE_PALETTE_EXT"


def bind(name):
    return call("glBindTexture", "TEXTURE_2D", name)


def indices(values=bytes(range(4)), level=0):
    return call(
        "glTexImage2D",
        "TEXTURE_2D",
        level,
        "COLOR_INDEX8_EXT",
        len(values),
        1,
        0,
        "COLOR_INDEX",
        "UNSIGNED_BYTE",
        values,
    )


def palette(seed=0, width=4, target="TEXTURE_2D", **rest):
    return load(random.Random(seed).randbytes(4 * width), target=target, **rest)


def texture(name):
    return [bind(name), palette(name), indices()]


def use(name, unit=0, by_list=0):
    return call("lutraceUse", unit, "TEXTURE_2D", name, by_list, added="use")


def with_uses(*calls):
    return trace_of(*calls, header=Header(uses=True))


def without_uses(*calls):
    """As a release before uses would have recorded it."""
    return trace_of(*(each for each in calls if getattr(each, "name", "") != "lutraceUse"))
