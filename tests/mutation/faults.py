"""The faults of the mutation driver, none of which is among the deviations in docs/causes.md.

They were written before the patterns, and without sight of them. A fault's `description` is the truth against
which a cause or pattern is held. Its `witness` holds the items of a trace, for `support.trace_of`, on which the driver
differs from the reference under that fault, and not without it. `resembles` names the deviation, if any, which
reproduces some of the fault's results and would be false if it were said of the driver without a condition.
"""

import random
import struct
from typing import NamedTuple

from lutrace.formats import Context, Offset, Room, gl
from support import call, load, read_back
from support.textures import indices, texture


class Fault(NamedTuple):
    name: str
    description: str
    witness: list
    resembles: str | None = None


TABLE, POST_CONVOLUTION, POST_MATRIX = "COLOR_TABLE", "POST_CONVOLUTION_COLOR_TABLE", "POST_COLOR_MATRIX_COLOR_TABLE"
TEXTURE_TABLE, SHARED, PROXY = "TEXTURE_COLOR_TABLE_SGI", "SHARED_TEXTURE_PALETTE_EXT", "PROXY_COLOR_TABLE"
RGBA8 = "RGBA", "UNSIGNED_BYTE"
UNPACK_BUFFER = "PIXEL_UNPACK_BUFFER"


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def table(width=4, seed=0, **rest):
    return load(noise(4 * width, seed), **rest)


def round_trip(format="RGBA", type="UNSIGNED_BYTE", internal="RGBA"):
    return [load(noise(128), internal, 8, format, type), read_back(32)]


def sub_table(start, count):
    return call("glColorSubTable", TABLE, start, count, *RGBA8, noise(4 * count, seed=1))


def copy(width=4, name="glCopyColorTable"):
    return call(name, TABLE, "RGBA", 3, 2, width, source=noise(4 * width))


def scale(values=(0.5, 0.5, 0.5, 0.5), target=TABLE):
    return call("glColorTableParameterfv", target, "COLOR_TABLE_SCALE", values)


def bias():
    return call("glColorTableParameterfv", TABLE, "COLOR_TABLE_BIAS", (0.25, 0.25, 0.25, 0.25))


def query(pname, target=TABLE):
    return call("glGetColorTableParameteriv", target, "COLOR_TABLE_" + pname, Room(1))


def enabled(target=TABLE, seed=0, **rest):
    return [table(8, seed, target=target, **rest), call("glEnable", target)]


def indexed_image(values=bytes([0, 1, 2, 3]), internal="COLOR_INDEX8_EXT", type="UNSIGNED_BYTE"):
    return call("glTexImage2D", "TEXTURE_2D", 0, internal, 4, 1, 0, "COLOR_INDEX", type, values)


def palette(width=4, seed=0):
    return table(width, seed, target="TEXTURE_2D")


def from_buffer(size, offset):
    return [
        call("glBindBuffer", UNPACK_BUFFER, 1),
        call("glBufferData", UNPACK_BUFFER, size, noise(size), "STATIC_DRAW"),
        call("glColorTable", TABLE, "RGBA", 4, *RGBA8, Offset(offset)),
        READ,
    ]


def compiled(*calls):
    return [call("glNewList", 1, "COMPILE"), *calls, call("glEndList")]


def pushed(mask, *calls):
    return [call("glPushAttrib", mask), *calls, call("glPopAttrib")]


READ = read_back(16)
READ_PALETTE = read_back(16, target="TEXTURE_2D")
DRAW = call("glDrawPixels", 8, 2, *RGBA8, noise(64, seed=2))
TEXELS = call("glGetTexImage", "TEXTURE_2D", 0, *RGBA8, Room(16))
BIND = call("glBindTexture", "TEXTURE_2D", 1)
UNIT_0, UNIT_1 = call("glActiveTexture", gl.TEXTURE0), call("glActiveTexture", gl.TEXTURE0 + 1)
HALVE_RED = call("glPixelTransferf", "RED_SCALE", 0.5)
SWAP = call("glPixelStorei", "UNPACK_SWAP_BYTES", 1)
SKIP = call("glPixelStorei", "UNPACK_SKIP_PIXELS", 2)
HUGE_PROXY = load(None, width=1 << 20, target=PROXY)

_UNPACKING = [
    Fault(
        "bytes-are-divided-by-256",
        "Every unpacked GL_UNSIGNED_BYTE component is divided by 256 instead of 255, so bright ones are a step low.",
        [load("fff0e0d0"), read_back(16, type="FLOAT")],
    ),
    Fault(
        "signed-bytes-are-unsigned",
        "Every unpacked GL_BYTE component is converted as if it were GL_UNSIGNED_BYTE.",
        round_trip(type="BYTE"),
    ),
    Fault(
        "ints-use-the-unsigned-range",
        "Every unpacked GL_INT component is divided by 2^32 - 1, which makes it half of what it should be.",
        round_trip(type="INT"),
    ),
    Fault(
        "1555-rev-is-not-reversed",
        "GL_UNSIGNED_SHORT_1_5_5_5_REV pixels are unpacked as GL_UNSIGNED_SHORT_5_5_5_1.",
        round_trip(type="UNSIGNED_SHORT_1_5_5_5_REV"),
    ),
    Fault(
        "six-bit-green-has-a-five-bit-mask",
        "Green loses its top bit when either of the two 5_6_5 types is unpacked.",
        round_trip("RGB", "UNSIGNED_SHORT_5_6_5"),
    ),
    Fault(
        "nibbles-are-shifted-up",
        "A field n of either 4_4_4_4 type is unpacked as 16n/255 instead of n/15, so 15 becomes 240.",
        round_trip(type="UNSIGNED_SHORT_4_4_4_4"),
    ),
    Fault(
        "luminance-pixels-fill-red-alone",
        "Unpacking GL_LUMINANCE or GL_LUMINANCE_ALPHA pixels puts luminance in red and leaves green and blue 0.",
        round_trip("LUMINANCE"),
    ),
    Fault(
        "absent-alpha-is-zero",
        "Unpacking a format that has no alpha gives alpha 0 instead of 1; alpha that is supplied is kept.",
        round_trip("RGB"),
        resembles="zeroes-alpha",
    ),
    Fault(
        "floats-are-not-swapped",
        "GL_UNPACK_SWAP_BYTES is ignored for GL_FLOAT, and honored for every other type.",
        [SWAP, load(struct.pack(">4f", 0.25, 0.5, 0.75, 1), width=1, type="FLOAT"), read_back(4)],
        resembles="ignores-unpack-swap-bytes",
    ),
    Fault(
        "words-are-swapped-by-halves",
        "GL_UNPACK_SWAP_BYTES exchanges the bytes within each half of a 4-byte element instead of reversing all four.",
        [SWAP, *round_trip(type="UNSIGNED_INT")],
    ),
    Fault(
        "skip-pixels-counts-elements",
        "GL_UNPACK_SKIP_PIXELS and GL_PACK_SKIP_PIXELS skip that many elements instead of whole pixels.",
        [SKIP, *round_trip()],
    ),
]

_PACKING = [
    Fault(
        "shorts-are-packed-by-shifting",
        "A component packed as GL_UNSIGNED_SHORT is its 8-bit value shifted left by 8, so the low byte is always 0.",
        [table(), read_back(32, type="UNSIGNED_SHORT")],
    ),
    Fault(
        "one-overflows-an-unsigned-int",
        "A component of exactly 1 is packed as GL_UNSIGNED_INT 0, because it is multiplied by 2^32.",
        [load("ff80ff00"), read_back(16, type="UNSIGNED_INT")],
    ),
    Fault(
        "bgr-is-packed-as-rgb",
        "Pixels packed as GL_BGR come in the order of GL_RGB; unpacking and GL_BGRA are right.",
        [table(), read_back(12, "BGR")],
        resembles="swaps-red-and-blue",
    ),
    Fault(
        "blue-is-packed-from-green",
        "Pixels packed as GL_BLUE hold the green component.",
        [table(), read_back(4, "BLUE")],
    ),
    Fault(
        "packing-zeroes-the-padding",
        "Packing into client memory writes zeros after the last row, as far as GL_PACK_ALIGNMENT would pad it.",
        [table(2), read_back(8, "RGB")],
    ),
    Fault(
        "read-back-uses-unpack-modes",
        "glGetColorTable, by any name, places and swaps its output by the GL_UNPACK modes, not the GL_PACK modes.",
        [table(), call("glPixelStorei", "PACK_SKIP_PIXELS", 2), read_back(24)],
        resembles="ignores-pack-skip-pixels",
    ),
    Fault(
        "read-back-stops-at-256",
        "glGetColorTable, by any name, writes only the first 256 entries of a wider table.",
        [table(512), read_back(2048)],
    ),
    Fault(
        "read-back-applies-transfer-scale",
        "glGetColorTable, by any name, applies GL_RED_SCALE, GL_RED_BIAS and their six relatives to what it returns.",
        [table(), HALVE_RED, READ],
    ),
    Fault(
        "reading-an-unloaded-table-crashes",
        "glGetColorTable, by any name, crashes on a GL_TEXTURE_COLOR_TABLE_SGI that has never been loaded.",
        [read_back(16, target=TEXTURE_TABLE)],
    ),
]

_STORING = [
    Fault(
        "deep-formats-keep-8-bits",
        "Tables and textures whose format asks for 10 bits or more report 16 bits a component, but keep only 8.",
        [load(noise(32), "RGBA16", 4, type="UNSIGNED_SHORT"), query("RED_SIZE"), read_back(32, type="UNSIGNED_SHORT")],
    ),
    Fault(
        "rgb-is-kept-as-565",
        "Tables and textures of the unsized internal format GL_RGB are rounded to 5, 6 and 5 bits, but report 8.",
        round_trip(internal="RGB"),
    ),
    Fault(
        "luminance-is-weighted",
        "Luminance and luminance-alpha tables and textures store 0.299 R + 0.587 G + 0.114 B instead of red.",
        round_trip(internal="LUMINANCE"),
    ),
    Fault(
        "intensity-comes-from-alpha",
        "Intensity tables and textures store alpha instead of red.",
        round_trip(internal="INTENSITY"),
    ),
    Fault(
        "values-above-one-wrap",
        "A component above 1 that is stored in a table or texture wraps around instead of being clamped.",
        [scale((2.0, 2.0, 2.0, 2.0)), *round_trip()],
    ),
    Fault(
        "luminance12-alpha4-is-unknown",
        "GL_LUMINANCE12_ALPHA4 is refused, with GL_INVALID_ENUM for tables and GL_INVALID_VALUE for images.",
        round_trip(internal="LUMINANCE12_ALPHA4"),
    ),
    Fault(
        "entries-wrap-at-1024",
        "Defining a table wider than 1,024 stores pixel i in entry i mod 1,024, and leaves the later entries 0.",
        [table(2048), read_back(8192)],
    ),
    Fault(
        "width-one-is-refused",
        "Loading or copying a table or proxy of width 1 raises GL_INVALID_VALUE and changes nothing.",
        [table(1)],
    ),
    Fault(
        "width-zero-is-ignored",
        "Loading or copying a table of width 0 does nothing, so the earlier table stays.",
        [table(), table(0), query("WIDTH")],
    ),
    Fault(
        "even-widths-are-accepted",
        "A load or copy accepts any even width, such as 6, though it still refuses odd widths above 1.",
        [table(6)],
        resembles="accepts-any-width",
    ),
    Fault(
        "same-width-keeps-the-format",
        "A load or copy of the width that the table already has keeps the table's earlier internal format.",
        [table(internal="LUMINANCE"), table(seed=1), READ],
    ),
]

_SHARED_STATE = [
    Fault(
        "post-tables-share-parameters",
        "The post-convolution and post-color-matrix tables have one scale and one bias between them.",
        [scale(target=POST_CONVOLUTION), table(target=POST_MATRIX), read_back(16, target=POST_MATRIX)],
    ),
    Fault(
        "sharing-contexts-share-a-table",
        "Contexts that share objects also share the entries, width and format of GL_COLOR_TABLE.",
        [table(), Context(2, shares=1), table(seed=1, context=2), Context(1), READ],
    ),
    Fault(
        "units-share-the-texture-table",
        "All texture units have one GL_TEXTURE_COLOR_TABLE_SGI between them.",
        [
            *(table(target=TEXTURE_TABLE), UNIT_1, table(seed=1, target=TEXTURE_TABLE)),
            *(UNIT_0, read_back(16, target=TEXTURE_TABLE)),
        ],
    ),
    Fault(
        "units-share-an-enable",
        "All texture units have one enable of GL_TEXTURE_COLOR_TABLE_SGI between them.",
        [call("glEnable", TEXTURE_TABLE), UNIT_1, call("glIsEnabled", TEXTURE_TABLE)],
    ),
    Fault(
        "palette-calls-use-unit-0",
        "Table calls on a texture target reach the texture bound to unit 0, whichever unit is active.",
        [palette(), UNIT_1, BIND, palette(seed=1), UNIT_0, READ_PALETTE],
    ),
    Fault(
        "palette-outlives-its-texture",
        "A new texture that takes the name of a deleted one starts with that one's palette.",
        [BIND, palette(), call("glDeleteTextures", 1, (1,)), BIND, query("WIDTH", "TEXTURE_2D")],
    ),
]

_ALIASES = [
    Fault(
        "sgi-load-mistakes-a-target",
        "glColorTableSGI on GL_POST_CONVOLUTION_COLOR_TABLE loads GL_COLOR_TABLE instead.",
        [table(), call("glColorTableSGI", POST_CONVOLUTION, "RGBA", 4, *RGBA8, noise(16, seed=1)), READ],
    ),
    Fault(
        "sgi-copy-swaps-x-and-y",
        "glCopyColorTableSGI reads the frame buffer from (y, x) instead of (x, y).",
        [copy(name="glCopyColorTableSGI"), READ],
    ),
    Fault(
        "sgi-float-query-writes-integers",
        "glGetColorTableParameterfvSGI writes the bits of integers where floats belong.",
        [table(), call("glGetColorTableParameterfvSGI", TABLE, "COLOR_TABLE_WIDTH", Room(1))],
    ),
    Fault(
        "ext-copy-loses-start",
        "glCopyColorSubTableEXT writes from entry 0, whatever its start.",
        [table(), call("glCopyColorSubTableEXT", TABLE, 1, 3, 2, 2, source=noise(8, seed=1)), READ],
    ),
    Fault(
        "ext-read-back-misses-the-shared-palette",
        "glGetColorTableEXT on GL_SHARED_TEXTURE_PALETTE_EXT returns the palette of the bound 2D texture.",
        [palette(), table(seed=1, target=SHARED), call("glGetColorTableEXT", SHARED, *RGBA8, Room(16))],
    ),
]

_SUB_TABLES_AND_COPIES = [
    Fault(
        "sub-table-starts-at-count",
        "glColorSubTable, by any name, puts pixel i in entry count + i instead of start + i, if that entry exists.",
        [table(), sub_table(1, 2), READ],
    ),
    Fault(
        "sub-table-cannot-reach-the-end",
        "A loaded or copied sub-table raises GL_INVALID_VALUE if start + count, or in a palette start, is the width.",
        [table(), sub_table(2, 2)],
    ),
    Fault(
        "sub-tables-skip-scale-and-bias",
        "Loaded and copied sub-tables ignore the table's scale and bias, which whole loads and copies apply.",
        [table(), scale(), bias(), sub_table(1, 2), READ],
        resembles="ignores-scale-and-bias",
    ),
    Fault(
        "copies-count-rows-from-the-top",
        "Copies into tables and sub-tables read row height - 1 - y of the frame buffer instead of row y.",
        [copy(), READ],
    ),
    Fault(
        "copies-repeat-the-first-span",
        "Copies of more than 32 pixels into tables and sub-tables repeat the first 32.",
        [copy(64), read_back(256)],
    ),
    Fault(
        "copies-read-no-alpha",
        "Copies into tables and sub-tables take alpha as 1 before scale and bias; loads from memory keep alpha.",
        [copy(), READ],
        resembles="drops-alpha",
    ),
]

_PARAMETERS = [
    Fault(
        "bias-is-added-before-scaling",
        "Entries are computed as (c + bias) * scale instead of c * scale + bias.",
        [scale(), bias(), table(), READ],
    ),
    Fault(
        "parameters-are-clamped",
        "A table's scale and bias are clamped to [0, 1] when they are set.",
        [scale((2.0, 2.0, 2.0, 2.0)), table(), READ],
    ),
    Fault(
        "parameters-have-three-components",
        "Setting a table's scale or bias leaves its alpha component unchanged.",
        [scale(), table(), READ],
    ),
    Fault(
        "integer-parameters-are-normalized",
        "glColorTableParameteriv, by any name, converts its integers as colors, so small ones become nearly 0.",
        [call("glColorTableParameteriv", TABLE, "COLOR_TABLE_SCALE", (2, 1, 1, 1)), table(), READ],
    ),
    Fault(
        "load-resets-scale-and-bias",
        "Loading or copying a whole table uses its scale and bias, and then resets them to 1 and 0.",
        [scale(), table(), table(seed=1), READ],
    ),
]

_LOOKUPS = [
    Fault(
        "lookup-truncates",
        "A lookup in an imaging table rounds c * (width - 1) down instead of to nearest.",
        [*enabled(), DRAW],
    ),
    Fault(
        "lookup-scales-by-the-width",
        "A lookup in an imaging table rounds c * width instead of c * (width - 1), and stops at the last entry.",
        [*enabled(), DRAW],
    ),
    Fault(
        "intensity-lookup-leaves-alpha",
        "A lookup in an intensity table replaces red, green and blue, but not alpha.",
        [*enabled(internal="INTENSITY"), DRAW],
    ),
    Fault(
        "empty-table-gives-zero",
        "An enabled imaging table of width 0 turns every component to 0 instead of letting pixels pass.",
        [call("glEnable", TABLE), DRAW],
    ),
    Fault(
        "lookups-miss-sub-tables",
        "Lookups in tables and palettes see only the last whole load or copy; read-backs do see later sub-tables.",
        [*enabled(), sub_table(2, 4), DRAW],
    ),
    Fault(
        "lookup-precedes-transfer-scale",
        "GL_COLOR_TABLE is applied before pixel transfer's scale, bias and color maps instead of after them.",
        [*enabled(), HALVE_RED, DRAW],
    ),
    Fault(
        "post-tables-run-in-reverse",
        "The post-convolution and post-color-matrix tables are applied in each other's places.",
        [*enabled(POST_CONVOLUTION), *enabled(POST_MATRIX, seed=1), DRAW],
    ),
    Fault(
        "post-convolution-table-needs-a-filter",
        "The post-convolution table is skipped when no convolution has run; the other two work.",
        [*enabled(POST_CONVOLUTION), DRAW],
        resembles="ignores-enabled-table",
    ),
    Fault(
        "copy-pixels-transfers-twice",
        "glCopyPixels applies all of pixel transfer, lookups included, twice.",
        [*enabled(), call("glCopyPixels", 8, 4, 4, 2, gl.COLOR, source=noise(32, seed=1))],
    ),
    Fault(
        "get-tex-image-looks-up",
        "glGetTexImage passes colors through GL_COLOR_TABLE if that is enabled.",
        [call("glTexImage2D", "TEXTURE_2D", 0, "RGBA8", 4, 1, 0, *RGBA8, noise(16, seed=1)), *enabled(), TEXELS],
    ),
    Fault(
        "disable-clears-the-wrong-table",
        "glDisable of the post-color-matrix table leaves it alone, and disables the post-convolution table.",
        [call("glEnable", POST_MATRIX), call("glDisable", POST_MATRIX), call("glIsEnabled", POST_MATRIX)],
    ),
]

_PALETTES = [
    Fault(
        "indices-are-clamped",
        "A texel whose index is past the palette's end gives the last entry instead of dropping its high bits.",
        [palette(), indexed_image(bytes([4, 5, 6, 9])), TEXELS],
    ),
    Fault(
        "wide-indices-keep-8-bits",
        "Images of GL_COLOR_INDEX12_EXT and GL_COLOR_INDEX16_EXT keep only the low 8 bits of each index.",
        [
            palette(512),
            indexed_image(struct.pack("<4H", 1, 256, 300, 511), "COLOR_INDEX16_EXT", "UNSIGNED_SHORT"),
            TEXELS,
        ],
    ),
    Fault(
        "shared-palette-needs-no-enable",
        "Once the shared palette is loaded, texels go through it even while it is disabled.",
        [palette(), table(seed=1, target=SHARED), indexed_image(), TEXELS],
    ),
    Fault(
        "palette-is-applied-at-upload",
        "Texels keep the colors of the palette in force when they were uploaded, or white if that was empty.",
        [palette(), indexed_image(), palette(seed=1), TEXELS],
    ),
]

_BUFFERS = [
    Fault(
        "unpack-offset-is-ignored",
        "Pixels are read from the start of the unpack buffer, whatever the offset, which is still checked.",
        from_buffer(32, 8),
    ),
    Fault(
        "offset-zero-is-a-null-pointer",
        "Offset 0 into the unpack buffer is taken for no data, so that every component is unpacked as 0.",
        from_buffer(32, 0),
    ),
    Fault(
        "buffer-refuses-an-exact-fit",
        "A transfer that ends at the last byte of either pixel buffer raises GL_INVALID_OPERATION and does nothing.",
        from_buffer(24, 8),
    ),
]

_LISTS_AND_STACKS = [
    Fault(
        "lists-freeze-scale-and-bias",
        "A compiled glColorTable uses the scale and bias of the time when it was compiled, not when it is called.",
        [*compiled(table()), scale(), call("glCallList", 1), READ],
    ),
    Fault(
        "sub-tables-are-not-compiled",
        "glColorSubTable, by any name, runs at once while a list is being compiled, and is left out of the list.",
        [table(), *compiled(sub_table(1, 2)), READ],
    ),
    Fault(
        "pop-leaves-the-table-bias",
        "glPopAttrib of GL_PIXEL_MODE_BIT restores every table's scale, but not its bias.",
        [*pushed(gl.PIXEL_MODE_BIT, bias()), table(), READ],
    ),
    Fault(
        "enable-bit-omits-the-tables",
        "glPopAttrib restores the three imaging tables' enables for GL_PIXEL_MODE_BIT, but not for GL_ENABLE_BIT.",
        [*pushed(gl.ENABLE_BIT, call("glEnable", TABLE)), call("glIsEnabled", TABLE)],
    ),
]

_QUERIES_AND_ERRORS = [
    Fault(
        "format-query-gives-the-base",
        "GL_COLOR_TABLE_FORMAT is the base format instead of the internal format that was asked for.",
        [table(internal="RGB8"), query("FORMAT")],
    ),
    Fault(
        "size-queries-are-crossed",
        "GL_COLOR_TABLE_LUMINANCE_SIZE and GL_COLOR_TABLE_INTENSITY_SIZE give each other's values.",
        [table(internal="LUMINANCE"), query("LUMINANCE_SIZE"), query("INTENSITY_SIZE")],
    ),
    Fault(
        "proxies-are-one",
        "The proxies of the three imaging tables have one width, format and set of sizes between them.",
        [load(None, width=16, target=PROXY), query("WIDTH", "PROXY_" + POST_MATRIX)],
    ),
    Fault(
        "failed-proxy-keeps-its-width",
        "A proxy load that is too large zeroes the format and sizes, but leaves the earlier width.",
        [load(None, width=16, target=PROXY), HUGE_PROXY, query("WIDTH", PROXY)],
        resembles="failed-proxy-keeps-sizes",
    ),
    Fault(
        "failed-proxy-raises-an-error",
        "A proxy load that is too large zeroes the proxy, and also raises GL_TABLE_TOO_LARGE.",
        [HUGE_PROXY],
    ),
    Fault(
        "too-large-is-invalid-value",
        "glColorTable, by any name, raises GL_INVALID_VALUE instead of GL_TABLE_TOO_LARGE for a width above 4,096.",
        [load(bytes(8192), width=8192, format="RED")],
    ),
    Fault(
        "packed-mismatch-is-enum",
        "A packed type with a format that does not suit it raises GL_INVALID_ENUM instead of GL_INVALID_OPERATION.",
        [table(type="UNSIGNED_SHORT_5_6_5")],
    ),
]


def drawn(unit=0, target="TEXTURE_2D", level=0, filter="NEAREST", under=0, mode="REPLACE", texels=(0, 1, 2, 3)):
    return call("lutraceDrawTexels", unit, target, level, filter, under, mode, len(texels), texels)


# Unlike the others, these were written with the draws and their patterns at hand.
_DRAWS = [
    Fault(
        "first-palette-stays",
        "A palette that is loaded into a texture after its first draw does not reach later draws.",
        [*texture(1), drawn(), palette(seed=5), drawn()],
    ),
    Fault(
        "shared-palette-is-sent-once",
        "Draws keep the shared palette with which they were first made.",
        [*texture(1), *enabled(SHARED), drawn(), table(seed=5, target=SHARED), drawn()],
    ),
    Fault(
        "bind-keeps-the-palette",
        "After a bind, a unit draws with the palette of the texture before, until any table is loaded.",
        [*texture(1), *texture(2), drawn(), call("glBindTexture", "TEXTURE_2D", 1), drawn()],
    ),
    Fault(
        "load-waits-for-a-state-change",
        "A load of a palette reaches draws only after a bind, or another change to the state of texturing.",
        [*texture(1), drawn(), palette(seed=5), drawn()],
    ),
    Fault(
        "draws-miss-sub-tables",
        "A sub-table of a palette that has been drawn with does not reach draws.",
        [*texture(1), drawn(), call("glColorSubTable", "TEXTURE_2D", 1, 2, *RGBA8, noise(8, 5)), drawn()],
    ),
    Fault(
        "units-share-a-palette",
        "While unit 0 has a texture enabled, the other units draw through its palette.",
        [*texture(1), call("glActiveTexture", "TEXTURE1"), *texture(2), drawn(unit=1, under="TEXTURE_2D")],
    ),
    Fault(
        "small-levels-swap-red-and-blue",
        "Levels above 0 of an indexed texture are drawn with red and blue swapped.",
        [*texture(1), indices(b"\1\2", level=1), indices(b"\3", level=2), drawn(level=1, texels=(0, 1))],
    ),
    Fault(
        "indices-are-filtered",
        "GL_LINEAR blends two indices and then looks the result up.",
        [*texture(1), drawn(filter="LINEAR", texels=(0, 1, 2))],
    ),
    Fault(
        "volumes-skip-the-table",
        "The texture color table is not applied to 3D textures.",
        [
            *enabled(TEXTURE_TABLE),
            call("glTexImage3D", "TEXTURE_3D", 0, "RGBA8", 4, 1, 1, 0, *RGBA8, noise(16, 3)),
            drawn(target="TEXTURE_3D"),
        ],
    ),
    Fault(
        "table-follows-the-environment",
        "The texture color table is applied to the modulated fragment, and not to the texel.",
        [
            *enabled(TEXTURE_TABLE),
            call("glTexImage2D", "TEXTURE_2D", 0, "RGBA8", 4, 1, 0, *RGBA8, noise(16, 3)),
            drawn(mode="MODULATE"),
        ],
    ),
    Fault(
        "table-is-taken-at-its-enable",
        "Pixels pass through GL_COLOR_TABLE as it was at its last glEnable.",
        [*enabled(), table(8, seed=5), call("glDrawPixels", 4, 1, *RGBA8, noise(16, 3))],
    ),
]

FAULTS = [
    *_DRAWS,
    *_UNPACKING,
    *_PACKING,
    *_STORING,
    *_SHARED_STATE,
    *_ALIASES,
    *_SUB_TABLES_AND_COPIES,
    *_PARAMETERS,
    *_LOOKUPS,
    *_PALETTES,
    *_BUFFERS,
    *_LISTS_AND_STACKS,
    *_QUERIES_AND_ERRORS,
]
