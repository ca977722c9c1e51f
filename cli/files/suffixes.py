"""What a file's name promises of its content."""

import enum
import warnings
from pathlib import PurePath

from ...formats.errors import TraceWarning


class Content(enum.Enum):
    TRACE = "a trace"
    JSON = "a JSON report"
    JUNIT = "a JUnit report"
    HTML = "an HTML report"
    BASELINE = "a baseline"
    C = "a C program"
    EXTRACT = "a table or a texture"


_OURS = {
    Content.TRACE: (".lutrace", ".jsonl"),
    Content.JSON: (".json",),
    Content.JUNIT: (".xml", ".junit"),
    Content.HTML: (".html", ".htm"),
    Content.BASELINE: (".toml",),
    Content.C: (".c",),
    Content.EXTRACT: (".png", ".gpl", ".pal", ".act", ".cube", ".npy"),
}
_FOREIGN = (
    *(".trace", ".txt", ".md", ".csv", ".yaml", ".yml", ".ndjson", ".py", ".sh"),
    *(".png", ".jpg", ".svg", ".pdf", ".gz", ".bz2", ".xz", ".zst", ".zip", ".tar"),
)
_KNOWN = {*_FOREIGN, *(suffix for suffixes in _OURS.values() for suffix in suffixes)}


def doubt(name: str, content: Content) -> None:
    """Warns if the name promises another format. A suffix that means nothing to us promises nothing."""
    suffix = PurePath(name).suffix.lower()
    if suffix not in _KNOWN or suffix in _OURS[content]:
        return
    if content is Content.TRACE:
        truth = "a trace in the msgpack form; end its name in .lutrace, or in .jsonl for text"
    else:
        truth = f"{content.value}; end its name in {_OURS[content][0]}"
    warnings.warn(f"{name}: despite {suffix}, this will be {truth}", TraceWarning, 2)
