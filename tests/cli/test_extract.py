"""Files are read back by Pillow, pngcheck, OpenColorIO and numpy.

No light program reads .pal or .act, so these are parsed here, in the layout that GIMP 2.10's importers accept.
"""

import io
import json
import re
import shutil
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PIL.GimpPaletteFile import GimpPaletteFile

import lutrace
from lutrace.formats import Context, Room
from support import TRACES, call, load, replayed, run, trace_of
from support.inspecting import bind, colors, command, image, sub_image, sub_table
from support.shell import Terminal, bash

pytestmark = pytest.mark.usefixtures("folder")
PCSXR = TRACES / "pcsxr.lutrace"
SHARED = "SHARED_TEXTURE_PALETTE_EXT"
OPAQUE = colors(16) | np.array([0, 0, 0, 255], np.uint8)
MAGENTA = [255, 0, 255, 0]


def extract(calls, flags):
    lutrace.write("in.lutrace", trace_of(*calls))
    return command("extract", "in.lutrace", *flags.split())


def warnings_of(calls, flags):
    done = extract(calls, flags)
    assert done.status == 0, done.err
    return done.err


def palette(entries, target="TEXTURE_2D", **rest):
    return load(entries.tobytes(), target=target, **rest)


def png(mode=None):
    """The pixels of a.png, as they are or in another mode."""
    if shutil.which("pngcheck"):
        checked = run("pngcheck", "a.png")
        assert checked.returncode == 0, checked.stdout
    with Image.open("a.png") as picture:
        return np.asarray(picture.convert(mode) if mode else picture)


def gpl():
    """Older versions of Pillow count a field or a comment as an entry."""
    lines = re.sub(rb"(?m)^(\w+:|#).*\n", b"", Path("a.gpl").read_bytes())
    return np.frombuffer(GimpPaletteFile(io.BytesIO(lines)).getpalette()[0], np.uint8).reshape(-1, 3)


def pal():
    magic, version, count, *rows, end = Path("a.pal").read_bytes().decode().split("\r\n")
    assert (magic, version, int(count), end) == ("JASC-PAL", "0100", len(rows), "")
    return np.loadtxt(rows, int)


def act():
    data = Path("a.act").read_bytes()
    count, _ = struct.unpack(">HH", data[768:])
    return np.frombuffer(data, np.uint8, 3 * count).reshape(-1, 3)


READERS = {
    "png": lambda: png("RGB")[0],
    "gpl": gpl,
    "pal": pal,
    "act": act,
    "npy": lambda: np.load("a.npy")[:, :3] * 255,
}


@pytest.mark.parametrize("format", READERS)
@pytest.mark.parametrize(("internal", "channels"), [("RGBA8", [0, 1, 2]), ("LUMINANCE", [0, 0, 0])])
def test_a_table_reads_back(format, internal, channels):
    assert not warnings_of([load(OPAQUE.tobytes(), internal)], f"--table color_table -o a.{format}")
    assert np.allclose(READERS[format]()[:16], OPAQUE[:, channels])


@pytest.mark.parametrize("width", [1, 16])
def test_a_cube_file_maps_colors_as_the_table_does(width):
    ocio = pytest.importorskip("PyOpenColorIO")
    ocio.ClearAllCaches()
    assert not warnings_of([load(OPAQUE[:width].tobytes())], "--table color_table -o a.cube")
    lut = ocio.FileTransform(str(Path("a.cube").resolve()), interpolation=ocio.INTERP_LINEAR)
    processor = ocio.Config.CreateRaw().getProcessor(lut).getDefaultCPUProcessor()
    mapped = [processor.applyRGB([level] * 3) for level in np.linspace(0, 1, width)]
    assert np.allclose(mapped, OPAQUE[:width, :3] / 255, atol=1e-5)


def test_alpha_is_kept_where_the_format_has_it():
    assert not warnings_of([load(colors(4).tobytes())], "--table color_table -o a.png")
    assert (png()[0] == colors(4)).all()
    assert not warnings_of([load("010203ff04050600")], "--table color_table -o a.act")
    assert Path("a.act").read_bytes()[768:] == b"\0\2\0\1"


DEEP = load(struct.pack("<2H", 1000, 2000), "LUMINANCE16", 2, "LUMINANCE", "UNSIGNED_SHORT")
HALF_DEFINED = [load(None, width=2), sub_table(0, b"\1\2\3\xff")]


@pytest.mark.parametrize(
    ("calls", "format", "warning", "entries"),
    [
        *(([load("0102030405060708")], each, "has no alpha", [[1, 2, 3], [5, 6, 7]]) for each in ("gpl", "pal", "act")),
        ([load("0102030405060708", "ALPHA")], "gpl", "written as gray", [[4] * 3, [8] * 3]),
        ([DEEP], "png", "rounded to 8 bits", [[4] * 3, [8] * 3]),
        ([DEEP], "npy", "", [[1000 / 257] * 3, [2000 / 257] * 3]),
        (HALF_DEFINED, "pal", "1 of 2 entries is undefined", [[1, 2, 3], MAGENTA[:3]]),
        (HALF_DEFINED, "npy", "written as NaN", [[1, 2, 3], [np.nan] * 3]),
        ([load(b"\xff" * 2048)], "pal", "no more than 256", [[255] * 3] * 2),
    ],
)
def test_what_a_format_loses_is_said(calls, format, warning, entries):
    said = warnings_of(calls, f"--table color_table -o a.{format}")
    assert (warning in said, said.count("\n")) == (True, bool(warning))
    assert np.allclose(READERS[format]()[:2], entries, equal_nan=True)


TEXTURE = [bind(1), image([[0, 1]]), palette(OPAQUE)]
TWO_CONTEXTS = [load(bytes(4)), Context(2), load(b"\xff" * 4, context=2), Context(3), bind(0, context=3)]
DEFAULTS = [image([[0, 1]]), image([2, 3], target="TEXTURE_1D")]


@pytest.mark.parametrize(
    ("calls", "flags", "message"),
    [
        ([load(bytes(2048))], "--table color_table -o a.act", ".act holds 256"),
        ([load(bytes(4), "ALPHA")], "--table color_table -o a.cube", "only alpha"),
        (HALF_DEFINED, "--table color_table -o a.cube", "cannot mark them"),
        (HALF_DEFINED, "--table color_table --call 0 -o a.png", "all entries are undefined"),
        (TEXTURE, "--table color_table -o a.png", "has no entries after call 2; --texture can be 1"),
        (TEXTURE, "--table rgba -o a.png", "is no table"),
        (TEXTURE, "--texture 2 -o a.png", "--texture can be 1"),
        (TEXTURE, "--texture 1:texture_3d -o a.png", "texture 1 of GL_TEXTURE_3D has no"),
        (TEXTURE, "--texture 1 --level 1 -o a.png", "no indexed level 1; it has level 0"),
        (TEXTURE, "--texture 1 --face px -o a.png", "no cube map"),
        (TEXTURE, "--texture 1 --flip -o a.gpl", "are for a texture as .png"),
        (TEXTURE, "--texture 1 -o a.jpg", "names no format"),
        (TEXTURE, "--texture 1 -o a.png --format npy", "contradicts"),
        (TEXTURE, "--texture 1 -o in.lutrace --format png", "would overwrite the input"),
        ([*TEXTURE, call("glDeleteTextures", 1, (1,))], "--texture 1 -o a.png", "deleted by call 3"),
        ([image([[0, 0]], given=False)], "--texture 0 -o a.png", "all texels are undefined"),
        (DEFAULTS, "--texture 0 -o a.png", "0:GL_TEXTURE_1D or 0:GL_TEXTURE_2D"),
        (TWO_CONTEXTS, "--table color_table -o a.png", "contexts 1, 2 each have their own"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(calls, flags, message):
    done = extract(calls, flags)
    assert (done.status, done.err.count("\n"), message in done.err) == (2, 1, True), done.err
    assert not list(Path().glob("a.*"))


UNITS = [*TEXTURE, call("glActiveTexture", "TEXTURE1"), bind(2), palette(colors(2))]


@pytest.mark.parametrize(
    ("calls", "flags", "expected"),
    [
        (TWO_CONTEXTS, "--table color_table --context 1", [0, 0, 0]),
        (TWO_CONTEXTS, "--table color_table --call 1", [255] * 3),
        (UNITS, "--table texture_2d", colors(2)[0, :3]),
        (UNITS, "--table texture_2d --unit 0", OPAQUE[0, :3]),
        (UNITS, "--texture 1", OPAQUE[0, :3]),
    ],
)
def test_the_table_that_is_meant_is_found(calls, flags, expected):
    warnings_of(calls, f"{flags} -o a.gpl")
    assert (gpl()[0] == expected).all()


@pytest.mark.parametrize(
    ("bits", "width", "values", "warning", "indexed"),
    [
        (8, 256, range(256), "", True),
        (4, 16, range(16), "", True),
        (1, 2, range(2), "", True),
        (8, 16, range(200), "are repeated", True),
        (8, 1024, range(256), "only the first 256", True),
        (12, 4096, range(0, 4096, 20), "renumbered", True),
        (16, 65536, range(0, 65536, 20), "this is RGBA", False),
        (16, 16, range(0, 65536, 7), "wrap", True),
    ],
)
def test_a_texture_has_the_colors_that_gl_reads_back(bits, width, values, warning, indexed):
    indices = np.random.default_rng(0).choice(values, (16, 32))
    calls = [bind(1), image(indices, bits), palette(colors(width))]
    said = warnings_of(calls, "--texture 1 -o a.png")
    assert (warning in said, bool(said), png().ndim == 2) == (True, bool(warning), indexed)
    reading = call("glGetTexImage", "TEXTURE_2D", 0, "RGBA", "UNSIGNED_BYTE", Room(4 * indices.size))
    assert png("RGBA").tobytes() == replayed(*calls, reading)[-1].out
    if max(values) < 256:
        assert (png() == indices).all()
    assert not warnings_of(calls, "--texture 1 -o a.npy")
    assert (np.load("a.npy") == indices).all()


def test_the_shared_palette_counts_while_it_is_enabled():
    calls = [*TEXTURE, palette(colors(2, 1), SHARED), call("glEnable", SHARED)]
    assert "with the shared palette" in extract(calls, "--texture 1 -o a.png").out
    assert (png("RGBA")[0] == colors(2, 1)).all()
    assert "with its own palette" in extract(calls, "--texture 1 --call 3 -o a.png").out
    assert (png("RGBA")[0] == OPAQUE[:2]).all()


CUBE = [
    bind(1, "TEXTURE_CUBE_MAP"),
    image([[2, 3], [3, 3]], target="TEXTURE_CUBE_MAP_NEGATIVE_Z"),
    image([[0, 1], [1, 1]], target="TEXTURE_CUBE_MAP_POSITIVE_X"),
]


@pytest.mark.parametrize(
    ("calls", "flags", "rows"),
    [
        (DEFAULTS, "0:texture_1d", [[2, 3]]),
        ([image([[0, 1], [2, 3]])], "0 --flip", [[2, 3], [0, 1]]),
        ([image([[0] * 4] * 2), image([[5, 6]], level=1)], "0 --level 1", [[5, 6]]),
        ([image([[[0, 1]], [[2, 3]]], target="TEXTURE_3D")], "0", [[0, 1], [2, 3]]),
        (CUBE, "1", [[0, 1], [1, 1], [2, 3], [3, 3]]),
        (CUBE, "1 --face nz", [[2, 3], [3, 3]]),
    ],
)
def test_rows_slices_and_faces(calls, flags, rows):
    assert "a gray ramp stands in" in warnings_of(calls, f"--texture {flags} -o a.png")
    assert png().tolist() == png("L").tolist() == rows


@pytest.mark.parametrize("width", [2, 16, 256, 1024])
def test_undefined_texels_are_transparent(width):
    calls = [image([[0, 0]] * 2, given=False), sub_image(0, 1, [[1, 255]]), palette(colors(width))]
    assert "2 of 4 texels are undefined" in warnings_of(calls, "--texture 0 -o a.png")
    assert png("RGBA").tolist() == [[MAGENTA] * 2, colors(width)[[1, 255 % width]].tolist()]
    assert png()[1].tolist() == [1, 255]


def test_a_texture_of_pcsxr_through_pipes():
    done = bash(f"cat {PCSXR} | lutrace extract - --call 7 --texture 199 --format png -o - | cat > a.png")
    calls = list(lutrace.read(PCSXR).calls())
    assert (done.returncode, png().tobytes()) == (0, calls[6].args[-1])
    assert (png("RGBA") == np.frombuffer(calls[7].args[-1], np.uint8).reshape(-1, 4)[png()]).all()


def test_a_terminal_gets_no_binary_file():
    with Terminal() as terminal:
        done = bash(
            f"lutrace extract {PCSXR} --texture 199 --format png -o - >&{terminal.device}", pass_fds=[terminal.device]
        )
        assert (done.returncode, "binary" in done.stderr, terminal.text()) == (2, True, "")


def test_all_textures_include_those_that_were_deleted():
    calls = [bind(7), image([[1, 2]]), image([[3, 3]], level=1), palette(OPAQUE), call("glDeleteTextures", 1, (7,))]
    calls += [bind(7), image([[300, 5]], bits=16), bind(8), image([[0, 0]], given=False)]
    calls += [palette(colors(512), SHARED), call("glEnable", SHARED)]
    done = extract(calls, "--all -o out/art")
    listed = json.loads(Path("out/art/textures.json").read_text())["textures"]
    assert [each["files"] for each in listed] == [
        ["texture-7.png"],
        ["texture-7.level-1.png"],
        ["texture-7-2.png", "texture-7-2.indices.npy", "texture-7-2.palette.npy"],
        [],
    ]
    assert [(each["shared_palette"], (each["deleted_by"] or {}).get("call")) for each in listed[1:3]] == [
        (False, 4),
        (True, None),
    ]
    with Image.open("out/art/texture-7.png") as picture:
        assert (np.array(picture).tolist(), picture.getpalette()) == ([[1, 2]], OPAQUE[:, :3].ravel().tolist())
    assert np.load("out/art/texture-7-2.indices.npy").tolist() == [[300, 5]]
    assert (done.status, "texture 8 (GL_TEXTURE_2D): all texels are undefined" in done.err) == (0, True)
    assert extract(calls, "--all --call 3 -o early").out.count(".png") == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [("-o in.lutrace", "not a folder"), ("-o out --level 1", "leave out"), ("-o out --call 0", "no indexed texture")],
)
def test_all_textures_are_refused_and_leave_nothing(flags, message):
    done = extract([bind(7), image([[1, 2]])], f"--all {flags}")
    assert (done.status, message in done.err, Path("out").exists()) == (2, True, False)
