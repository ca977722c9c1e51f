"""Which extensions to emulate on a driver, and what the program is then told."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from ...formats import gl
from ...formats.errors import LutraceError
from ...formats.gl import targets
from ...formats.trace import FILL, Driver, Room
from ...replayer.drivers.own_calls import POLL
from ..wire.live_context import LiveContext

MODES = ("auto", "on", "off")
_IMAGING_PARTS = ("GL_EXT_convolution", "GL_EXT_histogram", "GL_SGI_color_matrix")
_OLDER_TABLES = (targets.SGI_COLOR_TABLE, targets.COLOR_SUBTABLE)
OFFERED = (*targets.TABLE_EXTENSIONS, *_IMAGING_PARTS)

# What the emulation can only take over as a whole, and a table of each that any true implementation knows.
_FAMILIES = {
    (targets.IMAGING, *_OLDER_TABLES, *_IMAGING_PARTS): {targets.IMAGING: gl.COLOR_TABLE},
    (targets.PALETTES, targets.SHARED_PALETTE): {
        targets.PALETTES: gl.TEXTURE_2D,
        targets.SHARED_PALETTE: gl.SHARED_TEXTURE_PALETTE_EXT,
    },
    (targets.TEXTURE_TABLE,): {targets.TEXTURE_TABLE: gl.TEXTURE_COLOR_TABLE_SGI},
}


def _full_name(name: str) -> str:
    return name if name.startswith(("GL_", "*")) else f"GL_{name}"


@dataclass(frozen=True)
class Wishes:
    """What the user has asked for."""

    emulate: str = "auto"  # a mode, or the names of extensions with commas between them
    hide: Sequence[str] = ()  # names or globs
    longest_string: int | None = None  # in bytes, with the final zero

    def __post_init__(self) -> None:
        if unknown := [name for name in self.named if name not in OFFERED]:
            choices = f"one of {', '.join(MODES)}, or some of {', '.join(OFFERED)}"
            raise LutraceError(f"emulate must be {choices}; not {unknown[0].removeprefix('GL_')!r}")
        if self.longest_string is not None and self.longest_string < 1:
            raise LutraceError("the extension string needs at least 1 byte")

    @property
    def named(self) -> list[str]:
        return [] if self.emulate in MODES else [_full_name(name.strip()) for name in self.emulate.split(",")]

    def hides(self, name: str) -> bool:
        globs = [_full_name(glob.strip()) for each in self.hide for glob in each.split(",")]
        return any(fnmatchcase(name, glob) for glob in globs)


@dataclass(frozen=True)
class Offer:
    emulated: frozenset[str]
    added: tuple[str, ...]  # the names that only we advertise
    names: tuple[str, ...] | None  # all that the program is told; None for the driver's own
    string: bytes | None

    @staticmethod
    def make(wishes: Wishes, live: LiveContext) -> "Offer":
        wanted = [name for name in wishes.named or OFFERED if wishes.emulate != "off" and not wishes.hides(name)]
        emulated: set[str] = set()
        for family, tables in _FAMILIES.items():
            asked_for = any(name in family for name in wanted)
            if asked_for and (wishes.emulate != "auto" or not _driver_has(live, tables)):
                emulated.update(name for name in family if name in targets.TABLE_EXTENSIONS)
        if not live.has((1, 4)) and targets.IMAGING in wanted:  # which also promises the driver's blend functions
            wanted.remove(targets.IMAGING)
        added = tuple(name for name in dict.fromkeys(wanted) if name not in live.extensions)
        shown = [name for name in (*added, *live.extensions) if not wishes.hides(name)]
        names = sorted(shown, key=lambda name: name not in OFFERED)  # old games keep only the string's start
        string = _joined(names, wishes.longest_string)
        if shown == live.extensions and string == _joined(names, None) and not emulated:
            return Offer(frozenset(), (), None, None)
        return Offer(frozenset(emulated), added, tuple(names), string)

    def describe(self, driver: Driver) -> Driver:
        """The driver as the trace's header has it."""
        extensions = tuple(sorted({*(driver.extensions or ()), *self.emulated}))
        return replace(driver, extensions=extensions, emulated=tuple(sorted({*driver.emulated, *self.emulated})))


def _driver_has(live: LiveContext, tables: dict[str, int]) -> bool:
    """An override in the environment can make a driver advertise what it refuses to do."""
    if any(name not in live.extensions for name in tables):
        return False
    queries = [
        (f"glGetColorTableParameteriv{targets.name_suffix(target)}", target, gl.COLOR_TABLE_WIDTH, Room(1))
        for target in tables.values()
    ]
    *answers, polled = live.program.run([*queries, POLL])
    return not polled.ret and all(answer.out != FILL * 4 for answer in answers)  # a loader's stub does nothing


def _joined(names: Sequence[str], longest: int | None) -> bytes:
    """Each name has a space after it, which some programs search for too."""
    string = "".join(f"{name} " for name in names).encode()
    return string if longest is None else string[: string.rfind(b" ", 0, longest - 1) + 1]
