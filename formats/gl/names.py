"""Which version or extension brings each name of a function, and so which name to call on a driver.

A loader such as glvnd gives an address for any name. Only what the driver advertises shows which ones do something.
"""

import functools
import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from . import targets
from .calls import ALL_FUNCTIONS
from .features import ANY_VERSION, FEATURES, Source, Version
from .signatures import Function, Role


class Alias(NamedTuple):
    name: str
    source: Source


class Advertised(NamedTuple):
    """What a driver's version and extension strings say."""

    version: Version
    extensions: frozenset[str]

    def includes(self, source: Source) -> bool:
        return source in self.extensions if isinstance(source, str) else source <= self.version


def names_palette(function: Function, args: Sequence[object]) -> bool:
    """Whether a call's target is a palette, which some drivers reach by other functions than their tables."""
    if function.role is not Role.TABLE or not isinstance(target := args[0], int):
        return False
    return targets.PROXIES.get(target, target) in targets.PALETTE_TARGETS


@functools.cache
def aliases(name: str, palette: bool = False) -> tuple[Alias, ...]:
    """The names to try for a call, in order. A driver gets the first whose source it advertises.

    The call's own name leads, so that a fault in just that one shows.
    """
    core_name, feature = ALL_FUNCTIONS[name].core_name, ALL_FUNCTIONS[name].feature
    if not (feature and (row := feature.names)):
        return (Alias(name, ANY_VERSION),)
    suffixes = dict.fromkeys([name.removeprefix(core_name), "EXT" if palette else "", *row])
    found = [
        Alias(core_name + suffix, source)
        for suffix in suffixes
        if core_name + suffix in ALL_FUNCTIONS
        for source in row[suffix]
    ]
    if targets.IMAGING in row[""]:
        # A driver without the imaging subset is asked all the same: its refusal is a result (§3.6.2).
        found += [Alias(each, ANY_VERSION) for each in dict.fromkeys((name, core_name))]
    return tuple(found)


def usable_names(name: str, palette: bool, advertised: Advertised | None) -> list[str]:
    """Best first. Where a driver's strings are not known, any name may do."""
    return [each.name for each in aliases(name, palette) if advertised is None or advertised.includes(each.source)]


_KNOWN_EXTENSIONS = {
    *targets.HEADER_EXTENSIONS,
    *(each for feature in FEATURES.values() for each in chain(*feature.names.values()) if isinstance(each, str)),
}
_BY_LOWER_CASE = {name.lower(): name for name in _KNOWN_EXTENSIONS}
_BY_LOWER_CASE |= {"gl_" + name.split("_", 2)[2]: name for name in targets.TABLE_EXTENSIONS}  # without the vendor


def parse_extension(word: str) -> str:
    """An extension's name as drivers spell it, from one in any case and with or without `GL_`."""
    if known := _BY_LOWER_CASE.get("gl_" + word.lower().removeprefix("gl_")):
        return known
    match = re.fullmatch(r"(?:GL_)?(?!(?:GL|GLX|WGL|EGL)_)([A-Z0-9]+)_(\w+)", word, re.IGNORECASE | re.ASCII)
    if not match:
        return word
    vendor, rest = match.groups()
    return f"GL_{vendor.upper()}_{rest.lower() if rest.isupper() else rest}"
