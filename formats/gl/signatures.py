"""What a row of the call table says, and the notation that rows are written in."""

import enum
import re
from dataclasses import dataclass, field

from . import constants as gl
from .features import FEATURES, Feature

C_TYPES = {
    "void": "void",
    "enum": "uint32_t",
    "error": "uint32_t",
    "primitive": "uint32_t",
    "mask": "uint32_t",
    "client_mask": "uint32_t",
    "uint": "uint32_t",
    "int": "int32_t",
    "ushort": "uint16_t",
    "short": "int16_t",
    "bool": "uint8_t",
    "size": "intptr_t",
    "float": "float",
    "double": "double",
    "address": "void *",
}
STRUCT_CODES = {"bool": "B", "ushort": "H", "int": "i", "uint": "I", "float": "f", "double": "d"}
ENUM_KINDS = frozenset({"enum", "error", "primitive", "mask", "client_mask"})
REAL_KINDS = frozenset({"float", "double"})
MEMORY_KINDS = frozenset({"pixels", "bytes"})

VALUES_BY_PNAME = {
    gl.COLOR_TABLE_SCALE: 4,
    gl.COLOR_TABLE_BIAS: 4,
    gl.CONVOLUTION_FILTER_SCALE: 4,
    gl.CONVOLUTION_FILTER_BIAS: 4,
    gl.CONVOLUTION_BORDER_COLOR: 4,
    gl.SCISSOR_BOX: 4,
    gl.COLOR_MATRIX: 16,
    gl.TRANSPOSE_COLOR_MATRIX: 16,
}


class Role(enum.Enum):
    """What a function has to do with color tables, which decides when a recorder looks at it."""

    TABLE = enum.auto()  # loads, copies or queries a table
    IMAGING = enum.auto()  # the other stages of the imaging subset
    PIXEL_MAP = enum.auto()
    SWITCH = enum.auto()  # concerns tables for some values of its first argument
    TRANSFER = enum.auto()  # likewise, and is otherwise a SETTING
    SETTING = enum.auto()  # sets pixel storage or a binding, which recorders read when a call needs it
    MATRIX = enum.auto()
    IMAGE = enum.auto()  # sends pixels through the pipeline
    TEXTURE = enum.auto()  # queries or deletes textures
    ATTRIB = enum.auto()
    LIST = enum.auto()
    CALL_LIST = enum.auto()  # calls one or several
    BEGIN = enum.auto()
    END = enum.auto()
    GET_ERROR = enum.auto()
    UNWATCHED = enum.auto()  # may stand in a trace; a recorder adds it where needed
    # These three are lutrace's own, and no functions of GL.
    SCREENSHOT = enum.auto()
    USE = enum.auto()  # says that the program drew with a texture
    TEXELS = enum.auto()  # draws some of a texture's, and gives the pixels
    # No trace may name the rest.
    LIST_NAME = enum.auto()
    DRAW = enum.auto()  # samples textures
    MIPMAP = enum.auto()
    OPAQUE_IMAGE = enum.auto()  # defines texture images that no table has a part in
    VARIANT = enum.auto()  # of another call: with direct state access, a buffer size, or wider numbers
    TEXTURE_PARAMETER = enum.auto()  # sets a parameter of the bound texture
    TEXTURE_CHANGE = enum.auto()  # changes bindings in some other way
    TEXTURE_USE = enum.auto()  # reads or writes texels past the pixel path, or attaches them
    TEXTURE_QUERY = enum.auto()  # tells of the bound texture, or of names
    STRING = enum.auto()
    HELPER = enum.auto()  # only lutrace itself calls it


@dataclass(frozen=True)
class Param:
    """A parameter. A pointer has a `size`: the parameters or constants that give its extent."""

    name: str
    kind: str
    size: tuple[str, ...] | None = None
    out: bool = False
    limit: str = ""  # the parameter that says how many bytes may be written there

    @property
    def c_type(self) -> str:
        return "void *" if self.size is not None else C_TYPES[self.kind]


@dataclass(frozen=True, eq=False, kw_only=True)
class Traits:
    """What a function does. A row names those that hold, after its parameters."""

    defines: bool = False  # gives a table, a filter, a histogram or a texture image its size and format
    updates: bool = False  # replaces a part of one
    copies: bool = False  # takes those pixels from the frame buffer
    draws_pixels: bool = False  # makes fragments of an image
    takes_proxy: bool = False  # and with one as its target is not compiled into lists
    takes_null: bool = False  # for a null pointer it leaves the contents undefined
    sets_mode: bool = False  # and does nothing else
    switches: bool = False  # a capability, on or off
    sets_storage: bool = False  # a pixel storage mode
    selects_unit: bool = False
    selects_matrix: bool = False
    loads_matrix: bool = False  # where the others of its role multiply, push or pop
    client_state: bool = False  # which GL need not refuse to set after glBegin
    feeds_loads: bool = False  # sets something that a later load of a table reads
    selects_texture: bool = False  # changes which one later calls work on
    binds_texture: bool = False
    binds_buffer: bool = False
    writes_buffer: bool = False  # a part of the bound one
    deletes_textures: bool = False
    attaches: bool = False  # from then on, the texels may change without any call that names their texture
    pushes: bool = False  # onto an attribute stack
    pops: bool = False  # likewise
    sets_list_base: bool = False
    takes_offsets: bool = False  # an array of them, from the list base
    asks: bool = False  # gives numbers that describe state
    repeatable: bool = False  # gives stored pixels, and the same ones if it is called again
    # The forms that `variants` derives from it.
    ext_direct: bool = False
    arb_direct: bool = False
    robust: bool = False
    wide: bool = False


@dataclass(frozen=True, eq=False)
class Function(Traits):
    name: str
    core_name: str  # without EXT, SGI or ARB
    method: str  # of the reference pipeline
    params: tuple[Param, ...]
    returns: str
    role: Role
    compiled: bool  # into display lists
    feature: Feature | None = None
    names: tuple[str, ...] = field(init=False)
    inputs: tuple[Param, ...] = field(init=False)  # pixel data
    outputs: tuple[Param, ...] = field(init=False)
    limits: dict[str, str] = field(init=False)  # for each output that has a `limit`
    loads_table: bool = field(init=False)  # in whole or in part
    has_level: bool = field(init=False)  # its first two arguments name an image of the bound texture
    reads_framebuffer: bool = field(init=False)
    updates_texels: bool = field(init=False)  # from memory, as glTexSubImage does

    def __post_init__(self) -> None:
        pixels_in = tuple(param for param in self.params if param.kind == "pixels" and not param.out)
        object.__setattr__(self, "names", tuple(param.name for param in self.params))
        object.__setattr__(self, "inputs", pixels_in)
        object.__setattr__(self, "outputs", tuple(param for param in self.params if param.out))
        object.__setattr__(self, "limits", {param.name: param.limit for param in self.params if param.limit})
        object.__setattr__(self, "loads_table", self.role is Role.TABLE and (self.defines or self.updates))
        object.__setattr__(self, "has_level", self.names[:2] == ("target", "level") and self.role is not Role.VARIANT)
        object.__setattr__(self, "reads_framebuffer", self.copies or (self.role is Role.IMAGE and bool(self.outputs)))
        object.__setattr__(self, "updates_texels", self.role is Role.IMAGE and self.updates and not self.copies)

    @property
    def is_gl(self) -> bool:
        return self.role is not Role.TEXELS and not self.is_note

    @property
    def is_note(self) -> bool:
        """It tells what the program drew, and a replay makes no call for it."""
        return self.role in (Role.USE, Role.SCREENSHOT)

    @property
    def acts_on_buffer(self) -> bool:
        return self.feature is FEATURES["buffers"]


def extent(param: Param, args: dict[str, object]) -> list[int]:
    """The dimensions of what a pointer points at: width, height and depth, or a count of values."""
    sizes = [int(word) if word.isdigit() else args[word] for word in param.size or ()]
    counts = [size for size in sizes if isinstance(size, int)]
    return [VALUES_BY_PNAME.get(counts[0], 1)] if param.size == ("pname",) else counts


def parse_row(row: str, role: Role, compiled: bool) -> list[Function]:
    """The functions of one row, such as `bool glName|EXT(enum target, out pixels data[width]) @feature trait`.

    The method is the name in snake case, less its dimensions and type letters, which `:` sets off. A glGetn form
    has the method of its glGet form, and says which parameter limits an output: `room[]<=size`.
    """
    match = re.fullmatch(
        r"(?:(\w+) )?(gl|egl|wgl|lutrace)(\w+)(?::(\w+))?((?:\|\w+)*)\((.*)\)(?: @(\w+))?(.*)", " ".join(row.split())
    )
    if not match:
        raise ValueError(f"malformed row: {row}")
    returns, prefix, stem, variant, suffixes, declared, feature_name, traits = match.groups("")
    params = tuple(
        Param(name, kind, tuple(size[1:-1].split()) if size else None, bool(out), limit)
        for out, kind, name, size, limit in re.findall(r"(out )?(\w+) (\w+)(\[.*?\])?(?:<=(\w+))?(?:,|$)", declared)
    )
    core_name = f"{prefix}{stem}{variant}"
    method = re.sub(r"(?<!^)(?=[A-Z])", "_", stem.replace("Getn", "Get")).lower()
    feature, held = FEATURES[feature_name] if feature_name else None, dict.fromkeys(traits.split(), True)
    return [
        Function(core_name + suffix, core_name, method, params, returns or "void", role, compiled, feature, **held)
        for suffix in suffixes.split("|")
    ]
