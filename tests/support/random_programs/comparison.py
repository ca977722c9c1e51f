"""Runs each script in two ways, and finds where they disagree."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass

from .running import Side
from .script import shrink

BATCH = 12  # scripts to a trace; with more, `check` may find more differences than it lists


@dataclass
class Mismatch:
    kind: str  # "trouble", "printed", "recorded" or "check"
    detail: str

    def __str__(self):
        return f"{self.kind}: {self.detail}"


def mismatch(got, expected):
    """None too if the driver does not survive the script by itself."""
    if expected.trouble and not got.printed[len(expected.printed) :] and "internal error" not in expected.trouble:
        return None
    if got.trouble or expected.trouble:
        return Mismatch("trouble", f"\n  got: {got.trouble}\n  expected: {expected.trouble}")
    calls = (got.calls, expected.calls) if expected.recorded else ((), ())
    for kind, (ours, theirs) in (("printed", (got.printed, expected.printed)), ("recorded", calls)):
        for index, pair in enumerate(itertools.zip_longest(ours, theirs)):
            if pair[0] != pair[1]:
                return Mismatch(kind, f"item {index}\n  got: {_brief(pair[0])}\n  expected: {_brief(pair[1])}")
    if extra := got.findings - expected.findings:
        return Mismatch("check", next(iter(extra)))
    return None


def _brief(item):
    if not hasattr(item, "with_bytes"):
        return item
    return item.with_bytes(lambda data: f"{len(data)} bytes {data[:12].hex()}, hash {hash(data) & 0xFFFF:x}".encode())


def _unchanged(script):
    return script


@dataclass
class Comparison:
    """Each side gets its own version of a script."""

    subject: Side
    oracle: Side
    for_subject: Callable = _unchanged
    for_oracle: Callable = _unchanged
    pictures_only: bool = False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.subject.close()
        self.oracle.close()

    def mismatches(self, scripts):
        """For each script, a Mismatch or None."""
        scripts = iter(scripts)
        while batch := list(itertools.islice(scripts, BATCH)):
            got = self.subject.behaviors(list(map(self.for_subject, batch)))
            expected = self.oracle.behaviors(list(map(self.for_oracle, batch)))
            for behavior in (*got, *expected) if self.pictures_only else ():
                behavior.printed = [line.partition(" ")[2] for line in behavior.printed if " look " in line]
            yield from map(mismatch, got, expected)

    def shrink(self, script, found):
        def fails(candidate):
            again = next(self.mismatches([candidate]))
            return again is not None and again.kind == found.kind

        if (step := re.search(r"got: (\d+) ", found.detail)) and fails(script[: int(step[1])]):
            script = script[: int(step[1])]
        return shrink(script, fails)
