"""What a random program under lutrace is compared with."""

import os
import re
from dataclasses import dataclass

from support.native import PROGRAMS

from . import twin
from .comparison import Comparison
from .generator import generate
from .running import Side

SLOWLY = {"LUTRACE_FAST_PATHS": "0"}
_TABLE_STEP = re.compile(r"Color(Sub)?Table|COLOR_TABLE|PALETTE|COLOR_MATRIX|POST_|INDEX_SIZE|Matrix|glScale")
_IDENTITY = "x" + bytes(value for value in range(256) for _ in "RGBA").hex()
_WIDER_TYPES = re.compile(r"\b(RGBA?|BGRA|RED|RG|LUMINANCE) (BYTE|FLOAT|HALF_FLOAT|UNSIGNED_SHORT\w*|UNSIGNED_INT\w*) ")


def without_tables(script):
    """Its indices become luminance."""
    kept = ("nothing" if _TABLE_STEP.search(line) else line for line in script)
    return [re.sub(r"COLOR_INDEX\d+_EXT", "LUMINANCE8", line).replace("COLOR_INDEX", "LUMINANCE") for line in kept]


def in_bytes(script):
    """An identity table of 256 entries rounds anything finer."""
    return [_WIDER_TYPES.sub(r"\1 UNSIGNED_BYTE ", line) for line in without_tables(script)]


def _after(prelude, change):
    return lambda script: [*prelude, *change(script)]


@dataclass(frozen=True)
class Oracle:
    verb: tuple  # lutrace's, for the subject
    compare: object  # gives the Comparison, from the interpreter, that verb and the environment
    without: tuple = ()

    def script(self, seed, without=()):
        return generate(seed, [*self.without, *without])


def _without_fast_paths(interpreter, verb, env):
    return Comparison(Side(interpreter, verb, env), Side(interpreter, verb, env | SLOWLY))


def _bare(change, prelude=()):
    def compare(interpreter, verb, env):
        sides = Side(interpreter, verb, env), Side(interpreter, env=env)
        return Comparison(*sides, _after(prelude, change), _after(["nothing"] * len(prelude), change))

    return compare


def _twin(interpreter, verb, env):
    sides = Side(interpreter, verb, env), Side(interpreter, env=env)
    return Comparison(*sides, for_oracle=twin.expanded, pictures_only=True)


def _own_tables(interpreter, verb, env):
    return Comparison(Side(interpreter, verb, env), Side(interpreter, env=env), pictures_only=True)


_ENABLE_EMPTY = [f"glEnable {table}" for table in ("COLOR_TABLE", "POST_COLOR_MATRIX_COLOR_TABLE")]
_ENABLE_IDENTITY = [f"glColorTable COLOR_TABLE RGBA8 256 RGBA UNSIGNED_BYTE {_IDENTITY}", "glEnable COLOR_TABLE"]
# What Mesa 7.0.4 lacks, gets wrong, or does where the emulation is documented to differ.
_NOT_ON_MESA_7 = ("generate_mipmap", "direct_access", "frame_buffer", "newer_layouts", "compressed", "texture_table")

ORACLES = {
    "record": Oracle(("record",), _without_fast_paths),
    "off": Oracle(("record", "--emulate", "off"), _without_fast_paths),
    "run": Oracle(("run",), _without_fast_paths),
    "untouched": Oracle(("record",), _bare(without_tables)),
    "empty": Oracle(("run",), _bare(without_tables, _ENABLE_EMPTY)),
    "identity": Oracle(("run",), _bare(in_bytes, _ENABLE_IDENTITY), ("pixel_transfer", "frame_buffer")),
    "twin": Oracle(("run",), _twin, twin.NOT_FOLLOWED),
    "mesa7": Oracle(("run", "--emulate", "on"), _own_tables, _NOT_ON_MESA_7),
}


def interpreter_for(name, compiler):
    """Mesa 7.0.4 puts an m before the name of each function."""
    if name != "mesa7":
        return compiler.build("interpreter.c", "-lOSMesa")
    library = os.path.abspath(os.environ["LUTRACE_TEST_MESA7"])
    functions = sorted(set(re.findall(r"\bgl[A-Z]\w+", (PROGRAMS / "interpreter.c").read_text())))
    header = compiler.folder / "mangled.h"
    header.write_text("".join(f"#pragma redefine_extname {each} m{each}\n" for each in functions))
    return compiler.build("interpreter.c", "-include", header, library, f"-Wl,-rpath,{os.path.dirname(library)}")
