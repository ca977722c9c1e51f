"""What a random program under lutrace is compared with."""

import os
import re
from dataclasses import dataclass

from lutrace.replayer.drivers.packages import MESA_7_6

from . import twin
from .actions.vocabulary import IMAGING_TABLES, OTHER_STAGES, SHARED
from .comparison import Comparison
from .generator import generate
from .running import OTHER_MEMORY, Side

SLOWLY = {"LUTRACE_FAST_PATHS": "0", **OTHER_MEMORY}
_TABLE_STEP = re.compile(r"Color(Sub)?Table|COLOR_TABLE|PALETTE|COLOR_MATRIX|POST_|INDEX_SIZE|Matrix|glScale")
_IDENTITY = "x" + bytes(value for value in range(256) for _ in "RGBA").hex()
_WIDER_TYPES = re.compile(r"\b(RGBA?|BGRA|RED|RG|LUMINANCE) (BYTE|FLOAT|HALF_FLOAT|UNSIGNED_SHORT\w*|UNSIGNED_INT\w*) ")
# It takes colors for part of an indexed image, and its tables ignore the unpack modes.
_WRONG_ON_MESA_7 = re.compile(r"gl(Copy)?TexSubImage(?!.*COLOR_INDEX)|glPixelStore")
_FLUSH = ("glDisable DITHER", "glEnable DITHER")  # which it forgets when the shared palette is switched


def without_tables(script):
    """Its indices become luminance."""
    kept = ("nothing" if _TABLE_STEP.search(line) else line for line in script)
    return [re.sub(r"COLOR_INDEX\d+_EXT", "LUMINANCE8", line).replace("COLOR_INDEX", "LUMINANCE") for line in kept]


def in_bytes(script):
    """An identity table of 256 entries rounds anything finer."""
    return [_WIDER_TYPES.sub(r"\1 UNSIGNED_BYTE ", line) for line in without_tables(script)]


def for_mesa_7(script):
    """Leaves out what GL leaves open, and what Mesa 7 does in a way of its own."""
    shared_palette = f"glColorTableEXT {SHARED} RGBA8 256 RGBA UNSIGNED_BYTE b3"  # no texture goes without a palette
    adapted, contexts = [shared_palette], {"0"}
    for line in script:
        if match := re.match(r"glTexImage.D (TEXTURE_(.D|CUBE_MAP))\w* 0 COLOR_INDEX", line):
            adapted += _past_the_tables(f"glColorTable {match[1]} RGBA8 256 RGBA UNSIGNED_BYTE b3")
        line = _WIDER_TYPES.sub(r"\1 UNSIGNED_BYTE ", line).replace(" LINEAR", " NEAREST")
        line = re.sub(r"^(glColorTable\w* \w+ \w+) \d+", r"\1 256", line)  # its widest, which no part then overruns
        name, *args = line.split()
        if _WRONG_ON_MESA_7.match(line) or (name == "glColorSubTable" and int(args[1]) + int(args[2]) > 256):
            continue
        if (
            name.startswith("glTexParameter") and "TEXTURE_MIN_FILTER" in args
        ):  # a copy would look the last bit of a blend up in a table of noise
            adapted.append(f"glTexParameteri {args[0]} TEXTURE_MAG_FILTER NEAREST")
        if name == "use_context" and args[0] not in contexts:
            contexts.add(args[0])
            adapted += [line, shared_palette]
        elif re.match(r"glColor(Sub)?Table\w* (TEXTURE|SHARED)", line):
            adapted += _past_the_tables(line)
        else:
            adapted += [*_FLUSH, line] if args == [SHARED] else [line]
    return adapted


def _past_the_tables(line):
    return ["glPushAttrib PIXEL_MODE_BIT", *(f"glDisable {table}" for table in IMAGING_TABLES), line, "glPopAttrib"]


def pushing_everything(script):
    """Mesa 22.3 forgets, at the pop of a narrow mask, what an outer push has to restore."""
    return ["glPushAttrib ALL_ATTRIB_BITS" if line.startswith("glPushAttrib") else line for line in script]


def _after(prelude, change):
    return lambda script: [*prelude, *change(script)]


@dataclass(frozen=True)
class Oracle:
    verb: tuple  # lutrace's, for the subject
    compare: object  # gives the Comparison, from the interpreter, that verb and the environment
    without: tuple = ()
    needing: tuple = ()

    def script(self, seed, without=()):
        """One unlisted call bears on all later scripts of its process, so few oracles have any."""
        return generate(seed, [*self.without, "unlisted_calls", *without], self.needing)


def _without_fast_paths(interpreter, verb, env):
    return Comparison(Side(interpreter, verb, env), Side(interpreter, verb, env | SLOWLY))


def _bare(change, prelude=()):
    def compare(interpreter, verb, env):
        sides = Side(interpreter, verb, env), Side(interpreter, env=env)
        return Comparison(*sides, _after(prelude, change), _after(["nothing"] * len(prelude), change))

    return compare


def _twin(interpreter, verb, env):
    sides = Side(interpreter, verb, env), Side(interpreter, env=env)
    return Comparison(
        *sides, pushing_everything, lambda script: twin.expanded(pushing_everything(script)), pictures_only=True
    )


def _own_tables(interpreter, verb, env):
    """Mesa 7.6.1 has colors as floats, and those of a palette differ from a texture's in the last bit."""
    env = env | {"WHOLE_PICTURES": "1"}
    sides = Side(interpreter, verb, env), Side(interpreter, env=env)
    return Comparison(*sides, for_mesa_7, for_mesa_7, pictures_only=True, within_a_step=True)


_ENABLE_EMPTY = [f"glEnable {table}" for table in ("COLOR_TABLE", "POST_COLOR_MATRIX_COLOR_TABLE")]
_ENABLE_IDENTITY = [f"glColorTable COLOR_TABLE RGBA8 256 RGBA UNSIGNED_BYTE {_IDENTITY}", "glEnable COLOR_TABLE"]
_NOT_WITH_IDENTITY = ("pixel_transfer", "frame_buffer", "textured_rectangles")  # Mesa textures no glCopyPixels
_NOT_ON_MESA_7 = (
    *("copy_table", "push_attrib", "stack_limits", "delete"),  # in which it departs from the specification
    "list_base_in_lists",  # it reads the base anew for each list of a glCallLists
    *("pixel_store", "push_client_attrib", "swap_bytes"),  # which its tables ignore
    *("generate_mipmap", "direct_access", "frame_buffer", "newer_layouts", "compressed"),  # which it lacks
    *("registry_call", "render_to_texture", "array_texture", "query_everything", "bitmap_data"),  # likewise
    "automatic_mipmaps",  # it averages indices
    *("index4", "index16", "null_data", "out_of_range", "pixel_transfer", "table_formats"),  # where GL leaves room
    *(
        "odd_sizes",
        "float_tables",
        "color_matrix",
        "table_scale_and_bias",
        "texture_table",
    ),  # where it rounds in other places
)

ORACLES = {
    "record": Oracle(("record",), _without_fast_paths),
    "off": Oracle(("record", "--emulate", "off"), _without_fast_paths),
    "run": Oracle(("run",), _without_fast_paths),
    "unlisted": Oracle(("run",), _without_fast_paths, ("generated_names",), ("registry_call", "unlisted_calls")),
    "threads": Oracle(("run",), _without_fast_paths, needing=("second_context", "threads", "at_once", "orphan")),
    "untouched": Oracle(("record",), _bare(without_tables), OTHER_STAGES),
    "empty": Oracle(("run",), _bare(without_tables, _ENABLE_EMPTY), OTHER_STAGES),
    "identity": Oracle(("run",), _bare(in_bytes, _ENABLE_IDENTITY), (*_NOT_WITH_IDENTITY, *OTHER_STAGES)),
    "twin": Oracle(("run",), _twin, (*twin.NOT_FOLLOWED, *OTHER_STAGES)),
    "mesa7": Oracle(("run", "--emulate", "on"), _own_tables, (*_NOT_ON_MESA_7, *OTHER_STAGES)),
}


def interpreter_for(name, compiler):
    if name != "mesa7":
        return compiler.build("interpreter.c", "-lOSMesa")
    library = MESA_7_6.installed_library()
    return compiler.build("interpreter.c", library, f"-Wl,-rpath,{os.path.dirname(library)}")
