"""The choices and limits that the specification leaves to an implementation."""

from dataclasses import dataclass, field

from ...formats.extensions import lacking
from ...formats.gl import targets
from ...formats.gl.pixels import KNOWN_FORMATS
from ...formats.trace import Driver, Framebuffer
from .budget import Budget

REFERENCE = Driver("lutrace", "lutrace reference", "2.1", (*targets.TABLE_EXTENSIONS, targets.PIXEL_BUFFERS))

TableKind = tuple[int, int]  # target and internal format


@dataclass
class Answers:
    """What a driver has revealed of its limits, which must then stay as they are (§3.6.3)."""

    sizes: dict[tuple[TableKind, str], int] = field(default_factory=dict)
    widest: dict[TableKind, int] = field(default_factory=dict)
    assumed: set[TableKind] = field(default_factory=set)
    refused_in: set[int] = field(default_factory=set)  # contexts in which it has raised an error that it need not have
    revised: bool = False  # a size came to light after a result had been judged by another
    learnt: int = 0  # counts the changes to `sizes` and `widest`

    def stored_bits(self, kind: TableKind, component: str) -> int:
        """The size that the driver reports, or else the coarser of the size asked for and 8 bits."""
        if reported := self.sizes.get((kind, component)):
            return reported
        self.assumed.add(kind)
        return min(KNOWN_FORMATS[kind[1]].bits[component] or 8, 8)

    def doubt(self, kind: TableKind, component: str) -> float:
        """How far a size finer than the assumed one could move a value that the assumed one holds exactly."""
        return 0.0 if (kind, component) in self.sizes else 1 / (2 ** (self.stored_bits(kind, component) + 1) - 1)

    def learn_size(self, kind: TableKind, component: str, bits: int) -> None:
        if (kind, component) not in self.sizes:
            self.revised |= kind in self.assumed
            self.sizes[kind, component] = bits
            self.learnt += 1

    def learn_width(self, kind: TableKind, width: int) -> None:
        if width > self.widest.get(kind, 0):
            self.widest[kind] = width
            self.learnt += 1

    def sizes_only(self) -> "Answers":
        """What holds from the start of the trace."""
        return Answers(dict(self.sizes), refused_in=set(self.refused_in))


@dataclass(frozen=True)
class Profile:
    """The defaults are the reference's own: the reference pages' readings, at full precision."""

    absent_alpha: int = 0
    largest_table: int = 1 << 16
    largest_filter: int = 11
    largest_texture: int = 1 << 14
    version: tuple[int, int] | None = (2, 1)
    framebuffer: Framebuffer | None = None
    lacking: frozenset[str] = frozenset()
    extensions: frozenset[str] | None = None  # those about tables that a judged driver has, if that is known
    follows_driver: bool = False  # where a call may or may not fail, it does as the trace says
    judging: bool = False  # results carry all that is allowed, not the canonical value alone
    answers: Answers = field(default_factory=Answers)
    budget: Budget = field(default_factory=Budget)

    @property
    def signed_rules(self) -> tuple[bool, ...]:
        """Whether signed integers convert as from GL 4.2; either, if the version is unknown."""
        return (self.version >= (4, 2),) if self.version else (False, True)

    @staticmethod
    def judge(driver: Driver | None, framebuffer: Framebuffer | None, answers: Answers) -> "Profile":
        emulated = driver is not None and targets.IMAGING in driver.emulated
        listed = None if driver is None or driver.extensions is None else (*driver.extensions, *driver.emulated)
        return Profile(
            version=driver.gl_version if driver and not emulated else None,
            framebuffer=framebuffer,
            lacking=lacking(driver),
            extensions=None if listed is None else frozenset(listed),
            follows_driver=True,
            judging=True,
            answers=answers,
        )
