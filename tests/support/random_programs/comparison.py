"""Runs each script in two ways, and finds where they disagree."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .running import Side
from .script import shrink

BATCH = 12  # scripts to a trace; with more, `check` may find more differences than it lists
_PAIRS = (("glNewList", "glEndList"), ("glBegin", "glEnd"), ("together", "join"))


@dataclass
class Mismatch:
    kind: str  # "trouble", "printed", "recorded" or "check"
    detail: str

    def __str__(self):
        return f"{self.kind}: {self.detail}"


def mismatch(got, expected):
    """Whatever `check` finds in an emulated recording is a fault too."""
    if got.trouble or expected.trouble:
        return Mismatch("trouble", f"\n  got: {got.trouble}\n  expected: {expected.trouble}")
    calls = (got.calls, expected.calls) if expected.recorded else ((), ())
    for kind, (ours, theirs) in (("printed", (got.printed, expected.printed)), ("recorded", calls)):
        for index, pair in enumerate(itertools.zip_longest(ours, theirs)):
            if pair[0] != pair[1]:
                return Mismatch(kind, f"item {index}\n  got: {_brief(pair[0])}\n  expected: {_brief(pair[1])}")
    return Mismatch("check", got.findings[0]) if got.findings else None


def _brief(item):
    if not hasattr(item, "with_bytes"):
        return str(item)[:200]
    return item.with_bytes(lambda data: f"{len(data)} bytes {data[:12].hex()}, hash {hash(data) & 0xFFFF:x}".encode())


def _as_if_equal(look, other):
    """The other picture, if this one is within a step of it."""
    ours, theirs = (np.frombuffer(bytes.fromhex(each.split()[1]), np.uint8).astype(int) for each in (look, other))
    return other if np.abs(ours - theirs).max() <= 1 else look


def _unpaired(script, opening, closing):
    names = [line.partition(" ")[0] for line in script]
    return abs(names.count(opening) - names.count(closing))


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
    within_a_step: bool = False  # which needs whole pictures

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.subject.close()
        self.oracle.close()

    def mismatches(self, scripts, excusing=True):
        """For each script, a Mismatch or None."""
        scripts = iter(scripts)
        while batch := list(itertools.islice(scripts, BATCH)):
            got = self.subject.behaviors(list(map(self.for_subject, batch)))
            expected = self.oracle.behaviors(list(map(self.for_oracle, batch)))
            for behavior in (*got, *expected) if self.pictures_only else ():
                behavior.printed = [line.partition(" ")[2] for line in behavior.printed if " look " in line]
            for ours, theirs in zip(got, expected, strict=True) if self.within_a_step else ():
                ours.printed[: len(theirs.printed)] = map(_as_if_equal, ours.printed, theirs.printed)
            for script, found in zip(batch, map(mismatch, got, expected), strict=True):
                excused = found and excusing and self.subject.upsets_the_driver(self.for_subject(script))
                yield None if excused else found

    def shrink(self, script, found):
        def fails(candidate):
            if any(_unpaired(candidate, *pair) > _unpaired(script, *pair) for pair in _PAIRS):
                return False  # it would soon fail for another reason
            again = next(self.mismatches([candidate], excusing=False))
            return again is not None and again.kind == found.kind

        if (step := re.search(r"got: (\d+) ", found.detail)) and fails(script[: int(step[1])]):
            script = script[: int(step[1])]
        return shrink(script, fails)
