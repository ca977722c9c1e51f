"""What `check` and `diff` find."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...formats.describe import counted, printable
from ...formats.trace import Driver

MOST_DIFFERENCES = 1000
MOST_CONSEQUENCES = 20


@dataclass(frozen=True)
class Pictures:
    """Both sides of a differing read-back, as (height, width, components), perhaps cut down."""

    components: str
    expected: NDArray[np.float64]
    actual: NDArray[np.float64]
    wrong: NDArray[np.bool_]
    full_scale: NDArray[np.float64]
    corner: tuple[int, int]  # of what is shown, as x and y in the whole
    noun: str


@dataclass(frozen=True)
class StreamRow:
    """A call near a difference, with the errors expected of it and seen."""

    index: int
    call: str
    expected: str
    actual: str
    differs: bool


@dataclass
class Evidence:
    """What a report shows beside the message."""

    pictures: Pictures | None = None
    stream: list[StreamRow] = field(default_factory=list)
    state_summary: dict[str, str] = field(default_factory=dict)


@dataclass
class Difference:
    """`kind` is "error", "output", "return", "crash", "extension" or "calls"."""

    context: int
    index: int
    call: str
    kind: str
    signature: str
    detail: str
    label: str | None = None
    probe: bool = False
    origin: int | None = None  # the call that loaded what was read
    cause: str | None = None
    consequences: list["Difference"] = field(default_factory=list)
    consequence_count: int = 0  # may be more than are listed
    known: str | None = None  # the baseline's reason
    deviations: tuple[str, ...] = ()  # the identifiers behind `cause`
    _position: int = 0  # in the trace that was judged, which may hold probes that `index` does not count
    _evidence: Evidence = field(default_factory=Evidence, repr=False, compare=False)

    @property
    def message(self) -> str:
        where = "probe after call" if self.probe else "call"
        origin = "" if self.origin is None else f"; loaded by call {self.origin}"
        return f"context {self.context}, {where} {self.index} {self.signature}: {printable(self.detail)}{origin}"

    def absorb(self, other: "Difference") -> None:
        """Folds another difference, and its consequences, under this one."""
        self.consequence_count += 1 + other.consequence_count
        self.consequences += [other, *other.consequences]
        self.consequences.sort(key=lambda difference: difference._position)
        del self.consequences[MOST_CONSEQUENCES:]
        other.consequences, other.consequence_count, other._evidence = [], 0, Evidence()


@dataclass
class Report:
    """The result for one trace on one driver, or for two traces."""

    trace: str
    driver: str  # as it was asked for, or "recorded"
    identity: Driver | None = None
    differences: list[Difference] = field(default_factory=list)
    unlisted: int = 0  # differences past the most that are kept
    calls: int = 0
    table_calls: int = 0
    compared: int = 0  # calls with a result that was compared
    read_backs: int = 0  # those among them that returned pixels
    not_judged: int = 0
    notes: list[str] = field(default_factory=list)
    trouble: str | None = None
    stale: list[str] = field(default_factory=list)  # baseline entries that no longer occur

    @property
    def new_differences(self) -> list[Difference]:
        return [difference for difference in self.differences if difference.known is None]

    @property
    def status(self) -> int:
        """0 for no new difference, 1 for some, 2 for trouble."""
        return 2 if self.trouble else int(bool(self.new_differences or self.unlisted or self.stale))

    @property
    def ok(self) -> bool:
        return self.status == 0

    @property
    def verdict(self) -> str:
        if self.trouble:
            return "trouble"
        new, known = len(self.new_differences) + self.unlisted, len(self.differences) - len(self.new_differences)
        nothing = "no new differences" if known else "no differences"
        parts = [counted(new, "difference") if new else nothing]
        if known:
            parts.append(f"{known:,} known")
        if self.stale:
            parts.append(counted(len(self.stale), "stale baseline entry", "stale baseline entries"))
        return ", ".join(parts)

    @property
    def summary(self) -> str:
        if self.trouble:
            return printable(self.trouble)
        counts = f"{counted(self.compared, 'call')} compared, {counted(self.read_backs, 'read-back')} among them"
        if self.not_judged:
            counts += f"; {self.not_judged:,} not judged"
        return f"{self.verdict}; {counts}"
