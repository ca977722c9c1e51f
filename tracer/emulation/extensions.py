"""Which extensions to emulate on a driver, and what the program is then told."""

from dataclasses import dataclass, replace

from ...formats.gl import targets
from ...formats.trace import Driver

MODES = ("auto", "on", "off")
_OLDER_NAMES = (targets.SGI_COLOR_TABLE, targets.COLOR_SUBTABLE)  # for parts of the imaging subset


@dataclass(frozen=True)
class Offer:
    emulated: frozenset[str]
    added: tuple[str, ...]  # to the driver's extension string

    @staticmethod
    def make(mode: str, native: list[str], version: tuple[int, int] | None) -> "Offer":
        if mode == "off":
            return Offer(frozenset(), ())
        emulated = {name for name in targets.TABLE_EXTENSIONS if mode == "on" or name not in native}
        if targets.IMAGING in emulated:
            emulated.update(_OLDER_NAMES)
        else:  # the driver's own functions answer to the older names
            emulated.difference_update(_OLDER_NAMES)
        if emulated & {targets.PALETTES, targets.SHARED_PALETTE}:  # one feeds the other's textures
            emulated.update((targets.PALETTES, targets.SHARED_PALETTE))
        blends = (version or (1, 0)) >= (1, 4)  # ARB_imaging also promises blend functions, which are the driver's
        offered = [name for name in targets.TABLE_EXTENSIONS if blends or name != targets.IMAGING]
        return Offer(frozenset(emulated), tuple(name for name in offered if name not in native))

    def describe(self, driver: Driver) -> Driver:
        """The driver as the trace's header has it."""
        extensions = tuple(sorted({*(driver.extensions or ()), *self.emulated}))
        return replace(driver, extensions=extensions, emulated=tuple(sorted(self.emulated)))
