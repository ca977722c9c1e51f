"""Runs scripts on the interpreter, bare or under lutrace, and collects all that can be observed."""

import contextlib
import itertools
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import lutrace
from support import LUTRACE

from .script import encode

PROGRAM_MARK = ("glResetMinmax", (0x7EED,))  # the interpreter's first call in each program
ALARMS = ("Traceback", "internal error", "Sanitizer", "runtime error", "encountered in", "goes on without")
# softpipe compiles no shaders, which in pictures this small would take most of llvmpipe's time.
DRIVER = {"GALLIUM_DRIVER": "softpipe"}
OTHER_MEMORY = {"OTHER_FRESH_MEMORY": "1"}
SCRIPTS_PER_PROCESS = 100


@dataclass
class Behavior:
    """All that was observed of one script in one run."""

    printed: list[str] = field(default_factory=list)
    recorded: bool = False
    calls: list = field(default_factory=list)
    findings: list = field(default_factory=list)  # of `lutrace.check`
    trouble: str | None = None
    ordinals: dict[int, int] = field(default_factory=dict)  # for each generated texture name, minus its step

    def name(self, texture):
        """Hidden textures use up names, so generated ones are compared by the step that generated them."""
        return self.ordinals.get(texture, texture)

    def add_line(self, line):
        if match := re.fullmatch(r"(\d+) (\w+) texture#(\d+)", line):
            step, kind, texture = match[1], match[2], int(match[3])
            if kind == "generated" and texture:
                self.ordinals.setdefault(texture, -int(step))
            line = f"{step} {kind} texture {self.name(texture)}"
        self.printed.append(line)

    def add_call(self, call, first_context):
        args = call.args
        if call.name == "glBegin":  # before which errors are polled only if the host is asked about it
            call = replace(call, pending=None)
        if call.name == "glBindTexture":
            args = args[0], self.name(args[1])
        elif call.name == "glDeleteTextures":
            args = args[0], tuple(map(self.name, args[1]))
        self.calls.append(replace(call, args=args, context=call.context - first_context + 1))


class Side:
    """One way to run scripts. `verb` is lutrace's command line, or empty for none.

    The process is kept from one script to the next, unless it records: a trace is read once it has ended.
    """

    def __init__(self, interpreter, verb=(), env=None):
        self._interpreter, self._verb, self._env = interpreter, verb, DRIVER | (env or {})
        self._process = None

    def behaviors(self, scripts):
        if "record" not in self._verb:
            return list(map(self._run, scripts))
        found = []
        while len(found) < len(scripts):
            found += self._record(scripts[len(found) :])
        return found

    def upsets_the_driver(self, script):
        """Whether, without lutrace, it crashes or gives what rests on fresh memory."""
        runs = []
        for memory in ({}, OTHER_MEMORY):
            with contextlib.closing(Side(self._interpreter, env=self._env | memory)) as bare:
                runs += bare.behaviors([script])
        return bool(runs[0].trouble) or runs[0] != runs[1]

    def _start(self):
        self._folder = tempfile.TemporaryDirectory()
        self._errors, self._count = Path(self._folder.name, "errors"), 0
        command = [*LUTRACE, *self._verb, "--"] if self._verb else []
        with self._errors.open("w") as errors:
            self._process = subprocess.Popen(
                ["timeout", "-s", "KILL", "600", *command, self._interpreter],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                cwd=self._folder.name,
                env=os.environ | self._env,
            )

    def _run(self, script):
        if self._process and self._count == SCRIPTS_PER_PROCESS:
            self.close()
        if not self._process:
            self._start()
        self._count += 1
        behavior = Behavior()
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(encode(script))
            self._process.stdin.flush()
        lines = (line.rstrip() for line in self._process.stdout)
        for line in itertools.takewhile(lambda line: line != "end", lines):
            behavior.add_line(line)
        said = self._errors.read_text(errors="replace")
        if behavior.printed[-1:] != ["done"] or any(alarm in said for alarm in ALARMS):
            behavior.trouble = f"after {behavior.printed[-1:]}: {said[-3000:]}"
            self.close()
        return behavior

    def _record(self, scripts):
        """As far as the first that meets trouble."""
        behaviors = []
        for script in scripts:
            behaviors.append(self._run(script))
            if behaviors[-1].trouble:
                return self._record(scripts[: len(behaviors) - 1]) + behaviors[-1:] if behaviors[1:] else behaviors
        self._finish()
        _read_trace(Path(self._folder.name, "trace.lutrace"), behaviors)
        self.close()
        return behaviors

    def _finish(self):
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.close()
        self._process.stdout.close()
        self._process.wait()

    def close(self):
        if self._process:
            self._finish()
            self._folder.cleanup()
        self._process = None


def _read_trace(trace, behaviors):
    waiting, behavior, owners = iter(behaviors), None, {}
    for call in lutrace.read(trace).calls():
        if (call.name, call.args) == PROGRAM_MARK:
            behavior, first_context = next(waiting), call.context
            behavior.recorded = True
        if not call.added:
            behavior.add_call(call, first_context)
            owners[call.context] = behavior
    for each in behaviors:
        if any(line.endswith(" together") for line in each.printed):  # so their order is left to chance
            each.calls.sort(key=lambda call: call.context)
    assert next(waiting, None) is None, "the trace lacks a program"

    report = lutrace.check(trace)
    assert not report.trouble, report.trouble
    for difference in report.differences if report.identity.emulated else ():
        owners.get(difference.context, behavior).findings.append(difference.message)
