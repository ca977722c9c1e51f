"""Repeats one generated frame with new data each time, and finds the calls that still wait for the host."""

import os
import re
import subprocess
import sys
import tempfile

from support import counting_host

from .actions.vocabulary import ACTIONS
from .generator import Program
from .running import ALARMS, DRIVER
from .script import encode, step

WARM_UP, COUNTED = 4, 2
NOT_STEADY = ("unbalanced_state", "generated_names")  # with which no two frames start alike
VERBS = {"run": ("run",), "record": ("record",), "probe": ("record", "--probe"), "off": ("record", "--emulate", "off")}


def script(seed, without=()):
    program = Program(seed, [*NOT_STEADY, *without], ())
    setup = list(program.set_up())
    for _ in range(program.pick(6, 10, 14)):
        getattr(program, program.choose_action(ACTIONS))()
    frame = program.steps[len(setup) :]
    starts = (
        [step("glResetMinmax", counting_host.MARKS + number), step("new_noise")] for number in range(WARM_UP + COUNTED)
    )
    return setup + [line for start in starts for line in (*start, *frame)]


def is_query(name):
    return name.startswith(("glGet", "glIs"))


def waits(interpreter, verb, scripts):
    """For each script, the calls of its last frames that waited and are no queries."""
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            ["timeout", "-s", "KILL", "600", sys.executable, counting_host.__file__, *verb, "--", interpreter],
            input="".join(map(encode, scripts)),
            capture_output=True,
            text=True,
            cwd=folder,
            env=os.environ | DRIVER,
        )
    said = re.sub(r"(?m)^(waited|followed|marked) .*\n", "", done.stderr)
    assert done.returncode == 0, said
    assert not any(alarm in said for alarm in ALARMS), said
    found, frame = [], 0
    for kind, rest in re.findall(r"(?m)^(waited|marked) (.*)", done.stderr):
        if kind == "marked":
            frame = int(rest)
            found += [[]] * (frame == 0)
        elif rest.startswith(f"glResetMinmax {0x7EED}"):
            frame = 0
        elif frame >= WARM_UP and not is_query(rest):
            found[-1].append(rest)
    assert len(found) == len(scripts)
    return found
