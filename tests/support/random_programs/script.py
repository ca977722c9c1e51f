"""A script is a list of steps. A step is a line of words such as `glEnable TEXTURE_2D`."""

import functools
import re
import subprocess


def step(name, *arguments):
    return " ".join(map(str, (name, *arguments)))


@functools.cache
def constants():
    """From the headers, so that the test does not rest on lutrace's own list."""
    macros = subprocess.check_output(["cc", "-dM", "-E", "-"], input="#include <GL/gl.h>", text=True)
    return {name: int(value, 0) for name, value in re.findall(r"#define GL_(\w+) (0x[0-9A-Fa-f]+|\d+)\n", macros)}


def encode(script):
    """As the interpreter reads it, with numbers for enums and masks."""

    def number(match):
        return str(sum(constants()[name] for name in set(match[0].split("|"))))

    return "".join(re.sub(r"(?<= )[A-Z][\w|]*", number, line) + "\n" for line in ["program", *script, "end"])


def listing(script):
    """Numbered as the interpreter's output is."""
    return "\n".join(f"{line:<100} # {number}" for number, line in enumerate(script, 1))


def parse(text):
    lines = (line.partition("#")[0].strip() for line in text.splitlines())
    return [line for line in lines if line]


def shrink(script, fails):
    """Removes stretches of steps, down to single ones, for as long as the script still fails."""
    size = len(script) // 2
    while size:
        before = len(script)
        for stop in range(before, 0, -size):  # from the back, where nothing depends on a step
            if fails(candidate := script[: max(stop - size, 0)] + script[stop:]):
                script = candidate
        size = 2 if size == 1 and len(script) < before else size // 2
    return script
