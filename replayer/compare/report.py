"""What `check` and `diff` find."""

from array import array
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from ...formats.describe import counted, printable
from ...formats.landmarks import Caller
from ...formats.trace import Driver, Trace
from .pictures import Pictures
from .sightings import Sightings

SIDES = ("first", "second")  # the traces of a diff
IN_FIRST = "in the first trace, "  # before what a diff says of that one alone
RECORDED = "recorded"  # in place of a driver's name: the results that a trace holds
MOST_DIFFERENCES = 1000
MOST_CONSEQUENCES = 20
MOST_UNJUDGED = 100  # that are listed for each reason
WRONG_VALUES = "wrong values"  # a symptom
ADDED = "added"  # the symptom of calls that only the second trace of a diff has


@dataclass(frozen=True, slots=True)
class Fault:
    """What is wrong with one call. A `Difference` adds where it stands, and why."""

    kind: str
    detail: str
    pictures: Pictures | None = None
    symptom: str = WRONG_VALUES  # the detail, less all that may vary from run to run


@dataclass(frozen=True)
class StreamRow:
    """A call near a difference, with the errors expected of it and seen."""

    index: int
    call: str
    expected: str
    actual: str
    differs: bool
    added: str | None = None  # why lutrace made the call


@dataclass
class Evidence:
    """What a report shows beside the message."""

    pictures: Pictures | None = None
    stream: list[StreamRow] = field(default_factory=list)
    state_summary: dict[str, str] = field(default_factory=dict)
    effect: tuple[str, Pictures] | None = None  # the first image among its consequences, with that one's signature


@dataclass
class Difference:
    """`kind` is "error", "output", "return", "crash", "extension", "calls" or "screenshot"."""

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
    symptom: str = ""  # the detail, less all that may vary from run to run
    arguments: str = ""  # the call's enums
    loaded_by: str | None = None  # the call at `origin`, with its enums
    second_index: int | None = None  # of the call in the second trace of a diff
    unlisted: int = 0  # later differences of its kind, past the most that are kept
    pattern: str | None = None  # what the wrong result looks like
    conditions: tuple[str, ...] = ()  # what it takes; the cause, or else the pattern, ends with these
    frame: int | None = None  # these four where the trace has them
    caller: Caller | None = None
    origin_frame: int | None = None
    origin_caller: Caller | None = None
    _lasting_pattern: str | None = None  # as a baseline has it, if values that vary from run to run cannot give it
    _followed_by: set[str] = field(default_factory=set)  # the other kinds among all its consequences
    _result: str = ""  # a digest of what was wrong, where that is more than an error code
    _more_results: set[str] = field(default_factory=set)  # of its consequences, and of unlisted ones like it
    _symptom_pattern: str | None = None  # what it had before it was joined with others, which may be ""
    _withdrawn: tuple[str, ...] = ()  # deviations that reproduce it, but that other results contradict
    _unlisted_positions: "array[int]" = field(default_factory=lambda: array("q"), repr=False, compare=False)
    _is_of_second: bool = False  # `index` counts in the second trace of a diff
    _change: Hashable = None  # in a diff, equal for the changes that are one item
    _stands_under: "Difference | None" = field(default=None, repr=False, compare=False)  # if it is not listed
    _last_unlisted: int | None = None  # the index of such a change
    _last_frame: int | None = None  # and its frame
    _unlisted_are_known: bool = False
    _position: int = 0  # in the trace that was judged, which may hold probes that `index` does not count
    _evidence: Evidence = field(default_factory=Evidence, repr=False, compare=False)

    @property
    def message(self) -> str:
        where = "probe after call" if self.probe else "call"
        if self.symptom == ADDED:
            where = "before call"
        if self._is_of_second:
            where = "the second trace's call"
        origin = "" if self.origin is None else f"; loaded by call {self.origin}"
        if self.origin_frame not in (None, self.frame):
            origin += f" in frame {self.origin_frame}"
        if self.frame is not None:
            where = f"frame {self.frame}, {where}"
        return f"context {self.context}, {where} {self.index} {self.signature}: {printable(self.detail)}{origin}"

    @property
    def likeness(self) -> Hashable:
        """Equal for differences of one kind, wherever they stand in a trace and whatever their values."""
        what = self.detail if self.is_about_errors else self.symptom
        return self.deviations or (self.call, self.kind, what, self.arguments, self.loaded_by)

    @property
    def _kind(self) -> Hashable:
        """As `likeness`, but an explanation does not change it."""
        return self.call, self.kind, self.symptom, self.arguments

    @property
    def is_about_errors(self) -> bool:
        """Then the detail names error codes alone, and holds from run to run."""
        return self.kind == "error" or (self.kind, self.call) == ("return", "glGetError")

    @property
    def fault(self) -> Hashable:
        """Equal for the differences that a report shows as one item."""
        if self.kind == "extension":
            return id(self)
        if self.is_change:
            return self._change or id(self)
        is_query = "Parameter" in self.call
        return self.cause or self.pattern or (self.kind, self.symptom, self.conditions, is_query)

    @property
    def is_change(self) -> bool:
        """Of what the program did, and not of what a driver made of it."""
        return self.kind in ("calls", "screenshot")

    @property
    def is_draw(self) -> bool:
        """One that lutrace added."""
        return self.probe and self.call in ("lutraceDrawTexels", "glDrawPixels")

    @property
    def _own_results(self) -> set[str]:
        return {self._result} if self._result else set()

    @property
    def unexplained_results(self) -> set[str]:
        """The digests of the wrong results, its own and those under it, that no cause or pattern reproduces."""
        everything = set() if self.kind == "error" else self._own_results | self._more_results
        if not self.deviations and not self._lasting_pattern:
            return everything
        shown = (each for each in self.consequences if not each.deviations and not each._lasting_pattern)
        return {each._result for each in shown} & everything

    def has_other_cause_than(self, consequence: "Difference") -> bool:
        """Then the later one shows a second fault in the same table."""
        return bool(self.cause and consequence.cause) and set(self.deviations).isdisjoint(consequence.deviations)

    @property
    def _second_faults(self) -> list["Difference"]:
        """The first consequence with each other cause."""
        by_cause = {each.cause: each for each in reversed(self.consequences) if self.has_other_cause_than(each)}
        return sorted(by_cause.values(), key=lambda each: each._position)

    def lead_to(self, other: "Difference") -> None:
        """Absorbs a difference that may follow from this one. That is a guess, so a baseline is told of its kind."""
        self.absorb(other)
        if (other.kind, other.call) == ("return", "glGetError"):
            symptom = other.detail.partition(",")[0]
            is_implied = symptom.split()[-1] in f"{self.detail} GL_NO_ERROR"
        else:
            symptom = other.symptom
            left_another_table = self.kind == "error" and symptom == WRONG_VALUES
            is_implied = left_another_table or (other.call, symptom) == (self.call, self.symptom)
            is_implied |= other.is_draw and symptom == WRONG_VALUES
        if not is_implied:
            self._followed_by.add(f"{other.call}: {symptom}")

    def absorb(self, other: "Difference") -> None:
        """Folds another difference, and its consequences, under this one."""
        self.consequence_count += 1 + other.consequence_count
        self.consequences += [other, *other.consequences]
        self.consequences.sort(key=lambda difference: difference._position)
        del self.consequences[MOST_CONSEQUENCES:]
        self.unlisted += other.unlisted
        self._unlisted_positions += other._unlisted_positions
        self._followed_by |= other._followed_by
        self._more_results |= other._more_results | other._own_results
        other.consequences, other.consequence_count, other.unlisted, other._evidence = [], 0, 0, Evidence()


def flattened(differences: Iterable[Difference]) -> list[Difference]:
    """Each one, followed by its listed consequences."""
    return [each for root in differences for each in (root, *root.consequences)]


@dataclass(frozen=True)
class UnjudgedCall:
    context: int
    index: int
    call: str
    signature: str
    probe: bool
    origin: int | None  # the earlier call that is to blame


@dataclass
class Unjudged:
    """The calls that were not judged for one reason."""

    reason: str
    count: int = 0
    calls: list[UnjudgedCall] = field(default_factory=list)  # the first of them


@dataclass
class Remark:
    """Something about a call that is no difference: a warning about the program, or a refusal that is allowed."""

    context: int
    index: int
    call: str
    signature: str
    detail: str
    more: int = 0  # later calls of which the same could be said
    effect: str | None = None  # of a refusal, on a later result
    frame: int | None = None
    caller: Caller | None = None
    _side: int = 0  # which of a diff's traces it is about

    @property
    def message(self) -> str:
        frame = "" if self.frame is None else f"frame {self.frame}, "
        return f"context {self.context}, {frame}call {self.index} {self.signature}: {printable(self.detail)}"


@dataclass
class Report:
    """The result for one trace on one driver, or for two traces."""

    trace: str
    driver: str  # as it was asked for, or RECORDED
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
    unjudged: list[Unjudged] = field(default_factory=list)
    only_emulated: bool = False  # no table call that was compared had its result from a driver
    strict: bool = False
    warnings: list[Remark] = field(default_factory=list)
    refusals: list[Remark] = field(default_factory=list)
    draws: int = 0  # that lutrace made with textures
    draws_read_back: int = 0
    screenshots: int = 0  # pairs of them that were compared
    first_trace: str | None = None  # of a diff
    _sightings: Sightings = field(default_factory=Sightings, repr=False, compare=False)

    @staticmethod
    def of_diff(first: Trace, second: Trace) -> "Report":
        return Report(f"{first.name} and {second.name}", RECORDED, second.header.driver, first_trace=first.name)

    @property
    def refusal_count(self) -> int:
        return sum(1 + each.more for each in self.refusals)

    @property
    def new_differences(self) -> list[Difference]:
        return [difference for difference in self.differences if difference.known is None]

    @property
    def new_unlisted(self) -> int:
        return self.unlisted - sum(each.unlisted for each in self.differences if each._unlisted_are_known)

    @property
    def objections(self) -> list[str]:
        """What fails a strict run, besides differences."""
        objections = []
        if self.not_judged:
            objections.append(f"{counted(self.not_judged, 'call')} not judged")
        if self.refusals:
            objections.append(counted(self.refusal_count, "allowed refusal"))
        if self.only_emulated:
            objections.append("only emulated results")
        return objections if self.strict and not self.trouble else []

    @property
    def status(self) -> int:
        """0 for no new difference, 1 for some, 2 for trouble."""
        if self.trouble:
            return 2
        return 1 if self.new_differences or self.new_unlisted or self.stale or self.objections else 0

    @property
    def ok(self) -> bool:
        return self.status == 0

    @property
    def verdict(self) -> str:
        if self.trouble:
            return "trouble"
        new = len(self.new_differences) + self.new_unlisted
        known = len(self.differences) + self.unlisted - new
        nothing = "no new differences" if known else "no differences"
        parts = [counted(new, "difference") if new else nothing]
        if known:
            parts.append(f"{known:,} known")
        if self.stale:
            parts.append(counted(len(self.stale), "stale baseline entry", "stale baseline entries"))
        if self.objections:
            parts.append(f"fails as strict ({', '.join(self.objections)})")
        return ", ".join(parts)

    @property
    def summary(self) -> str:
        if self.trouble:
            return printable(self.trouble)
        counts = f"{counted(self.compared, 'call')} compared, {counted(self.read_backs, 'read-back')} among them"
        if self.screenshots:
            counts = f"{counted(self.screenshots, 'screenshot')} compared"
        if self.not_judged:
            counts += f"; {self.not_judged:,} not judged"
        if self.refusals:
            counts += f"; {counted(self.refusal_count, 'allowed refusal')}"
        if self.warnings:
            counts += f"; {counted(len(self.warnings), 'warning')}"
        return f"{self.verdict}; {counts}"
