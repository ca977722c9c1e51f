"""The cases on which a driver failed, each as a trace of its own."""

import fnmatch
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...formats.errors import LutraceError, quoted, suggestion
from ...formats.files import scratch
from ...formats.files.access import write
from ...formats.trace import Call, Context, Item, Trace, unrolled
from ..compare.report import Difference, Report


@dataclass(frozen=True)
class Failure:
    label: str
    trace: Trace  # the case alone, without results
    index: int  # in `trace`, of the call with the first new difference
    difference: Difference


def failures(suite: Trace, report: Report) -> list[Failure]:
    """A difference that the baseline knows is none, and neither is a missing extension."""
    first: dict[str | None, Difference] = {}
    for difference in sorted(report.new_differences, key=lambda each: each.index):
        if difference.kind != "extension":
            first.setdefault(difference.label, difference)
    if not first:
        return []
    return [
        Failure(label, Trace(suite.header, items, label), first[label].index - start, first[label])
        for label, start, items in cases_in(suite)
        if label in first
    ]


def cases_in(suite: Trace) -> Iterator[tuple[str, int, list[Item]]]:
    """Each label, with the index of its first call and its items."""
    label, start = "", 0
    items: list[Item] = []
    for item in unrolled(suite.items):
        if isinstance(item, Context) and item.label not in (None, label):
            if items:
                yield label, start, items
            label, start, items = item.label or "", start + sum(isinstance(each, Call) for each in items), []
        items.append(item)
    yield label, start, items


def chosen(suite: Trace, patterns: Sequence[str]) -> Trace:
    """The cases with these labels, in which * stands for any text."""
    cases = {label: items for label, _, items in cases_in(suite)}
    labels = set()
    for pattern in patterns:
        if not (matching := fnmatch.filter(cases, pattern.replace("[", "[[]"))):
            raise LutraceError(f"there is no case {quoted(pattern)}{suggestion(pattern, cases)}")
        labels.update(matching)
    return replace(suite, items=[item for label, items in cases.items() if label in labels for item in items])


def file_stem(label: str) -> str:
    return "-".join(re.findall(r"\w+", label.lower().replace("gl_", "")))


def save(trace: Trace, label: str, folder: Path) -> Path:
    """Writes a file that is named after the label. An earlier file stays, and serves if it holds the same."""
    items = [replace(each, label=label) if isinstance(each, Context) else each for each in trace.items]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with scratch.folder() as drafts:
            write(draft := Path(drafts, "failure.jsonl"), replace(trace, items=items))
            return _put(draft.read_bytes(), folder, file_stem(label))
    except OSError as error:
        raise LutraceError(f"cannot write into {folder}: {error.strerror or error}") from None


def _put(text: bytes, folder: Path, stem: str) -> Path:
    paths = (folder / (f"{stem}.{number}.jsonl" if number > 1 else f"{stem}.jsonl") for number in itertools.count(1))
    return next(path for path in paths if _created(path, text) or (path.is_file() and path.read_bytes() == text))


def _created(path: Path, text: bytes) -> bool:
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(text)
    except BaseException:
        path.unlink()
        raise
    return True
