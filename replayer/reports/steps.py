"""The commands that take a reader from a finding to a small program, a view of it, or a baseline."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...formats.describe import printable
from ..compare.report import IN_FIRST, RECORDED, Difference, Report
from ..conformance.failures import file_stem
from ..conformance.scorecard import Suite

_NEW_BASELINE = "known.toml"


class Step(NamedTuple):
    purpose: str
    command: str


def quoted(words: Sequence[object]) -> str:
    """For this system's shells."""
    return " ".join((_for_windows if os.name == "nt" else _for_posix)(str(word)) for word in words)


def _for_posix(word: str) -> str:
    if printable(word) == word:
        return shlex.quote(word)
    plain = re.compile(rb"[\w ./-]")
    spelt = (chr(byte) if plain.match(bytes([byte])) else f"\\{byte:03o}" for byte in os.fsencode(word))
    return f"$'{''.join(spelt)}'"


def _for_windows(word: str) -> str:
    """cmd and PowerShell agree on double quotes, but expand %, $ and ` in them. PowerShell takes single ones too."""
    if re.fullmatch(r"[\w.:/\\=+-]+", word):
        return word
    if not re.search('[%$`"\u201c-\u201e]', word):
        return f'"{word}"'
    doubled = re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word)  # PowerShell takes curly quotes for straight ones
    return f"'{doubled}'"


@dataclass(frozen=True)
class Origin:
    """The command that made some reports. Each list of words has only the flags that were given."""

    words: Sequence[str]
    traces: Mapping[str, str] = field(default_factory=dict)  # by its name in reports, how a command names each input
    second: str | None = None  # of a diff
    baseline: str | None = None
    leeway: Sequence[str] = ()
    replay: Sequence[str] = ()
    judging: Sequence[str] = ()  # the other flags that decide what is found, and that `view` takes too
    suite: Suite | None = None  # of conformance

    @property
    def command(self) -> str:
        return _command(*self.words)

    def steps(self, report: Report, difference: Difference) -> list[Step]:
        steps = []
        if self.suite and difference.kind != "extension":
            steps += self._for_a_case(report, difference.label or "")
        elif not self.suite:
            steps += [] if difference._is_of_second else [self.view(report, difference.index)]
            steps += self._shrinking(report, difference)
            for other in difference._second_faults:
                cutting, *rest = self._shrinking(report, other)
                steps += [Step(f"Cut it down to a second fault: {other.cause}", cutting.command), *rest]
        if difference.known is None:
            steps.append(Step("Accept it in a baseline", self._again(report, "--accept", difference.index)))
        return steps

    def update(self, report: Report) -> Step:
        return Step("Bring the baseline up to date", self._again(report, "--update-baseline"))

    def view(self, report: Report, index: int) -> Step:
        subject = self._subject(report) if self.second else [*self._subject(report)[:1], "--driver", report.driver]
        return Step("See it in the viewer", _command("view", *subject, *self._terms(report), "--call", index))

    def case(self, report: Report, label: str) -> str:
        """The command that shrinks one case into a file."""
        return _command("conformance", *self._subject(report), *self._terms(report), "--case", label, "--failures", ".")

    def _for_a_case(self, report: Report, label: str) -> list[Step]:
        stem = file_stem(label)
        return [
            Step("Cut this case down, into a file", self.case(report, label)),
            _export(stem),
            Step("See it in the viewer", _command("view", f"{stem}.jsonl", "--driver", RECORDED, *self.leeway)),
        ]

    def _shrinking(self, report: Report, difference: Difference) -> list[Step]:
        """A change in what a program does has no driver to blame, and a missing extension no call."""
        if difference.is_change or difference.kind == "extension":
            return []
        trace, index, which = self.traces[report.first_trace or report.trace], difference.index, "the trace"
        if self.second and difference.second_index is not None and not _blames_first(difference):
            trace, index, which = self.second, difference.second_index, "the second trace"
        driver = [] if report.driver == RECORDED else ["--driver", report.driver, *self.replay]
        shrink = _command("shrink", trace, *driver, *self.leeway, "--call", index, "-o", f"repro-{index}.jsonl")
        return [Step(f"Cut {which} down to it", shrink), _export(f"repro-{index}")]

    def _again(self, report: Report, *flags: object) -> str:
        verb, baseline = self.words[0], self.baseline or _NEW_BASELINE
        cases = [word for each in (self.suite.patterns if self.suite else ()) for word in ("--case", each)]
        return _command(verb, *self._subject(report), *cases, *self._terms(report), "--baseline", baseline, *flags)

    def _subject(self, report: Report) -> list[str]:
        if self.second:
            return [self.traces[report.first_trace or ""], self.second]
        driver = [] if report.driver == RECORDED else ["--driver", report.driver]
        return [*driver, *self.suite.flags] if self.suite else [self.traces[report.trace], *driver]

    def _terms(self, report: Report) -> list[str]:
        return [*self.leeway, *self.judging, *(() if report.driver == RECORDED else self.replay)]


def _export(stem: str) -> Step:
    return Step("Write that as a C program", _command("export", f"{stem}.jsonl", "-o", f"{stem}.c"))


def _blames_first(difference: Difference) -> bool:
    return any(text.startswith(IN_FIRST) for text in (difference.cause, difference.pattern, difference.detail) if text)


def _command(*words: object) -> str:
    return quoted(["lutrace", *words])
