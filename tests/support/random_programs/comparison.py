"""Runs scripts under lutrace with the fast paths on and off, and finds where the two runs disagree."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import lutrace
from support import cli

from .script import encode, shrink

MODES = {"record": ("record",), "off": ("record", "--emulate", "off"), "run": ("run",)}
PROGRAM_MARK = ("glResetMinmax", (0x7EED,))  # the interpreter's first call in each program
ALARMS = ("Traceback", "Sanitizer", "runtime error")
BATCH = 12  # scripts to a process; with more, `check` may find more differences than it lists
# softpipe compiles no shaders, which in pictures this small would take most of llvmpipe's time.
DRIVER = {"GALLIUM_DRIVER": "softpipe"}


@dataclass
class Behavior:
    """All that was observed of one script in one run."""

    printed: list[str] = field(default_factory=list)
    calls: list = field(default_factory=list)
    findings: Counter = field(default_factory=Counter)  # of `lutrace.check`
    trouble: str | None = None
    ordinals: dict[int, str] = field(default_factory=dict)  # of generated texture names

    def name(self, texture):
        """Hidden textures use up names, so generated ones are compared by the step that generated them."""
        return self.ordinals.get(texture, texture)

    def add_line(self, line):
        if match := re.fullmatch(r"(\d+) (\w+) texture#(\d+)", line):
            step, kind, texture = match[1], match[2], int(match[3])
            if kind == "generated" and texture:
                self.ordinals.setdefault(texture, f"of step {step}")
            line = f"{step} {kind} texture {self.name(texture)}"
        self.printed.append(line)

    def add_call(self, call, first_context):
        args = call.args
        if call.name == "glBindTexture":
            args = args[0], self.name(args[1])
        elif call.name == "glDeleteTextures":
            args = args[0], tuple(map(self.name, args[1]))
        self.calls.append(replace(call, args=args, context=call.context - first_context + 1))


@dataclass
class Mismatch:
    kind: str  # "trouble", "printed", "recorded" or "check"
    detail: str

    def __str__(self):
        return f"{self.kind}: {self.detail}"


def mismatch(fast, slow):
    if fast.trouble or slow.trouble:
        return Mismatch("trouble", f"\n  fast: {fast.trouble}\n  slow: {slow.trouble}")
    for kind, ours, theirs in (("printed", fast.printed, slow.printed), ("recorded", fast.calls, slow.calls)):
        for index, pair in enumerate(itertools.zip_longest(ours, theirs)):
            if pair[0] != pair[1]:
                return Mismatch(kind, f"item {index}\n  fast: {_brief(pair[0])}\n  slow: {_brief(pair[1])}")
    if extra := fast.findings - slow.findings:
        return Mismatch("check", f"only in the fast trace: {next(iter(extra))}")
    return None


def _brief(item):
    if not hasattr(item, "with_bytes"):
        return item
    return item.with_bytes(lambda data: f"{len(data)} bytes {data[:12].hex()}, hash {hash(data) & 0xFFFF:x}".encode())


@dataclass
class Comparison:
    interpreter: Path
    folder: Path
    mode: str
    env: dict = field(default_factory=dict)

    def mismatches(self, scripts):
        """For each script, a Mismatch or None."""
        scripts = iter(scripts)
        while batch := list(itertools.islice(scripts, BATCH)):
            yield from map(mismatch, self.behaviors(batch, fast=True), self.behaviors(batch, fast=False))

    def shrink(self, script, kind):
        def first_failing(candidates):
            found = enumerate(self.mismatches(candidates))
            return next((index for index, each in found if each and each.kind == kind), None)

        found = next(self.mismatches([script]))
        if last_step := re.search(r"fast: (\d+) ", found.detail) if kind == "printed" else None:
            script = script[: int(last_step[1])]
        return shrink(script, first_failing)

    def behaviors(self, scripts, fast):
        """One for each script. Those after a crash get a new process."""
        found = []
        while len(found) < len(scripts):
            found += self._run(scripts[len(found) :], fast)
        return found

    def _run(self, scripts, fast):
        source, trace = self.folder / "scripts.txt", self.folder / ("fast.lutrace" if fast else "slow.lutrace")
        source.write_text("".join(map(encode, scripts)))
        trace.unlink(missing_ok=True)
        output = () if self.mode == "run" else ("-o", trace)
        environment = DRIVER | self.env | {"LUTRACE_FAST_PATHS": None if fast else "0"}
        done = cli(*MODES[self.mode], *output, "--", self.interpreter, source, env=environment, timeout=60)

        behaviors = []
        for text in done.stdout.split("program\n")[1:] or [""]:
            behaviors.append(Behavior())
            for line in text.splitlines():
                behaviors[-1].add_line(line)
        finished = len(behaviors) == len(scripts) and done.stdout.endswith("end\n")
        if done.returncode or not finished or any(alarm in done.stderr for alarm in ALARMS):
            if len(scripts) > 1 and (alone := self._run_each(scripts, fast)):
                return alone
            behaviors[
                -1
            ].trouble = f"status {done.returncode} after {behaviors[-1].printed[-1:]}\n{done.stderr[-3000:]}"
        elif output:
            _read_trace(trace, behaviors)
        return behaviors

    def _run_each(self, scripts, fast):
        """Finds whose the trouble is. Gives nothing if it comes only when the scripts run together."""
        behaviors = [self._run([script], fast)[0] for script in scripts]
        return behaviors if any(behavior.trouble for behavior in behaviors) else None


def _read_trace(trace, behaviors):
    waiting, behavior, owners = iter(behaviors), None, {}
    for call in lutrace.read(trace).calls():
        if (call.name, call.args) == PROGRAM_MARK:
            behavior, first_context = next(waiting), call.context
        if not call.added:
            behavior.add_call(call, first_context)
            owners[call.context] = behavior
    assert next(waiting, None) is None, "the trace lacks a program"

    report = lutrace.check(trace)
    assert not report.trouble, report.trouble
    for difference in report.differences:
        # Indices are left out, because the two traces may hold different added calls.
        finding = difference.kind, difference.call, re.sub(r"call \d+", "a call", difference.detail)
        owners.get(difference.context, behavior).findings[finding] += 1
