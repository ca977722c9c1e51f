"""Known differences, so that CI fails only on new ones and on those that have gone."""

import functools
import os
import re
import tomllib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import tomli_w

from ...formats.errors import LutraceError, quoted, suggestion
from ...formats.files.output import PathLike, write_text
from ...formats.files.text import encoding_of
from ...formats.gl.calls import FUNCTIONS
from .report import Difference, Report

FORMAT_VERSION = 1
_KINDS = ("error", "output", "return", "crash", "extension")
_REQUIRED = ("driver", "reason")


@dataclass(frozen=True)
class Entry:
    """It covers the differences that agree with all that it gives."""

    driver: str  # as given to --driver, or a part of the driver's vendor, renderer and version
    reason: str
    trace: str | None = None  # relative to the baseline file
    context: int | None = None
    index: int | None = None
    call: str | None = None
    kind: str | None = None
    cause: str | None = None
    detail: str | None = None
    consequences: int | None = None

    def covers(self, difference: Difference, report: Report) -> bool:
        facts = _facts(difference)
        if report.driver != "recorded" and self.consequences is not None:  # how many there are depends on the probes
            facts["consequences"] = max(facts["consequences"], self.consequences)
        return all(getattr(self, key) in (None, value) for key, value in facts.items())


def _facts(difference: Difference) -> dict[str, Any]:
    names = ("context", "index", "call", "kind", "cause", "detail")
    return {name: getattr(difference, name) for name in names} | {"consequences": difference.consequence_count}


class Baseline:
    def __init__(self, path: PathLike, missing_ok: bool = False) -> None:
        self.path = Path(path)
        self.entries = [] if missing_ok and not self.path.exists() else _read(self.path)
        self._trace_name = functools.cache(self._relative_name)  # asked for each entry and difference

    def _relative_name(self, trace: str) -> str:
        if not Path(trace).exists():
            return trace
        return Path(os.path.relpath(Path(trace).resolve(), self.path.resolve().parent)).as_posix()

    def _applies(self, entry: Entry, report: Report) -> bool:
        identity = report.identity
        described = f"{identity.vendor} {identity.renderer} {identity.version}" if identity else ""
        same_driver = entry.driver == report.driver or entry.driver in described
        named = None if entry.trace is None else Path(entry.trace.replace("\\", "/")).as_posix()
        return not report.trouble and same_driver and named in (None, self._trace_name(report.trace))

    def apply(self, reports: Iterable[Report], whole_run: bool = True) -> None:
        """Marks the known differences, and the entries for these traces and drivers that none matched.

        An entry that names no trace can be found stale only by a `whole_run`.
        """
        reports, used = list(reports), set()
        for report in reports:
            for entry in (entry for entry in self.entries if self._applies(entry, report)):
                for difference in (each for each in report.differences if entry.covers(each, report)):
                    difference.known = difference.known or entry.reason
                    used.add(entry)
        for entry in (entry for entry in self.entries if entry not in used and (whole_run or entry.trace)):
            if first := next((report for report in reports if self._applies(entry, report)), None):
                given = ", ".join(
                    f"{key} {value}"
                    for key, value in asdict(entry).items()
                    if value is not None and key not in ("driver", "trace", "detail")
                )
                first.stale.append(f"no longer occurs: {given}")

    def update(self, reports: list[Report]) -> None:
        """Rewrites the entries for these traces and drivers. Other entries stay, and so do reasons."""
        found = [(report, difference) for report in reports for difference in report.differences]
        tested = [entry for entry in self.entries if any(self._applies(entry, report) for report in reports)]
        self.entries = [
            entry
            for entry in self.entries
            if entry not in tested
            or any(self._applies(entry, report) and entry.covers(each, report) for report, each in found)
        ]
        for report, difference in found:
            if not any(self._applies(entry, report) and entry.covers(difference, report) for entry in self.entries):
                earlier = (
                    entry
                    for entry in tested
                    if self._applies(entry, report)
                    and replace(entry, detail=None, consequences=None).covers(difference, report)
                )
                reason = next((entry.reason for entry in earlier), difference.cause or "not explained yet")
                self.entries.append(
                    Entry(_driver_name(report), reason, self._trace_name(report.trace), **_facts(difference))
                )
        tables = [{key: value for key, value in asdict(entry).items() if value is not None} for entry in self.entries]
        write_text(
            self.path,
            "\n".join([f"lutrace = {FORMAT_VERSION}\n", *(f"[[known]]\n{tomli_w.dumps(table)}" for table in tables)]),
        )


def _driver_name(report: Report) -> str:
    """The renderer, less details such as LLVM's version that change from one machine to the next."""
    renderer = report.identity.renderer.partition(" (")[0] if report.identity else ""
    return renderer or report.driver


def _read(path: Path) -> list[Entry]:
    try:
        data = path.read_bytes()
        text = data.decode(encoding_of(data[:4]) if data else "utf-8").replace("\r\n", "\n").replace("\r", "\n")
        document = tomllib.loads(text)
    except OSError as error:
        raise LutraceError(f"cannot read {path}: {error.strerror}; `--update-baseline` writes one") from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise LutraceError(f"{path}: line {line}: not valid Unicode text; save the file as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise LutraceError(f"{path}: not TOML: {error}") from None
    lines = text.splitlines()

    def fail(message: str, key: str, start: int = 0) -> LutraceError:
        pattern = rf"\s*\[*\s*[\"']?{re.escape(key)}\b"
        line = next((number for number in range(start, len(lines)) if re.match(pattern, lines[number])), start)
        return LutraceError(f"{path}: line {line + 1}: {message}")

    version, tables = document.pop("lutrace", FORMAT_VERSION), document.pop("known", [])
    if version != FORMAT_VERSION:
        raise fail(
            f"baseline version {quoted(version)} is not one that this lutrace reads ({FORMAT_VERSION})", "lutrace"
        )
    for key in document:
        raise fail(f"unknown key {quoted(key)}{suggestion(key, ('known', 'lutrace'))}", key)
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise fail("each entry begins with [[known]], in double brackets", "known")
    starts = [number for number, line in enumerate(lines) if re.match(r"\s*\[\[", line)]
    starts += [0] * len(tables)  # an entry written inline has no such line
    entries = []
    for table, start in zip(tables, starts, strict=False):
        for key in (*table, *_REQUIRED):
            if problem := _problem(key, table.get(key)):
                raise fail(problem, key if key in table else "known", start)
        entries.append(Entry(**table))
    return entries


def _problem(key: str, value: object) -> str | None:
    types = {field.name: int if "int" in str(field.type) else str for field in fields(Entry)}
    if key not in types:
        return f"unknown key {quoted(key)}{suggestion(key, types)}"
    if value is None or (key in _REQUIRED and isinstance(value, str) and not value.strip()):
        return f"this entry needs a {key}"
    if type(value) is not types[key]:
        return f"{key} must be {'a whole number' if types[key] is int else 'a string'}, not {quoted(value)}"
    choices = {"call": tuple(FUNCTIONS), "kind": _KINDS}.get(key)
    return (
        f"unknown {key} {quoted(value)}{suggestion(str(value), choices)}" if choices and value not in choices else None
    )
