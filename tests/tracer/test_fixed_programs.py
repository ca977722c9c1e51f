"""Short scripts that random programs have led to, each beside a plain one that must draw the same."""

import contextlib

import pytest

from support.random_programs.running import Side

DRAW = "glEnable TEXTURE_2D; glRecti 0 0 8 8; look"
NEAREST = "glTexParameteri TEXTURE_2D TEXTURE_MIN_FILTER NEAREST"


def indexed(index):
    return f"{NEAREST}; glTexImage2D TEXTURE_2D 0 COLOR_INDEX8_EXT 1 1 0 COLOR_INDEX UNSIGNED_BYTE x{index:02x}"


def palette(entries, target="TEXTURE_2D"):
    return f"glColorTable {target} LUMINANCE 2 LUMINANCE UNSIGNED_BYTE x{entries}"


def gray(value):
    return f"{NEAREST}; glTexImage2D TEXTURE_2D 0 LUMINANCE 1 1 0 LUMINANCE UNSIGNED_BYTE x{value}; {DRAW}"


def levels(internal, format, value, *numbers):
    sizes = [(number, max(37 >> number, 1), max(16 >> number, 1)) for number in numbers]
    return [
        f"glTexImage2D TEXTURE_2D {n} {internal} {w} {h} 0 {format} UNSIGNED_BYTE x{value * 640}" for n, w, h in sizes
    ]


MINIFIED = "glEnable TEXTURE_2D; arrays 0 1; glDrawArrays QUADS 0 4; look"
SHARED = "SHARED_TEXTURE_PALETTE_EXT"
BIND = "glBindTexture TEXTURE_2D 1"
SCRIPTS = {
    "a name is made anew while another context has it bound": (
        f"{BIND}; {indexed(0)}; use_context 1; {BIND}; {palette('1020')}; {DRAW}; use_context 0; glDeleteTextures 1; "
        f"{BIND}; {indexed(1)}; use_context 1; {BIND}; {palette('3040')}; {DRAW}",
        f"{gray('10')}; {gray('40')}",
    ),
    "contexts with shared palettes of their own take turns": (
        f"{BIND}; {indexed(0)}; glEnable {SHARED}; {palette('1020', SHARED)}; {DRAW}; "
        f"use_context 1; {BIND}; {palette('3040')}; {DRAW}; use_context 0; {DRAW}; use_context 1; {DRAW}",
        "; ".join(map(gray, ("10", "30", "10", "30"))),
    ),
    "a list enables the shared palette": (
        f"{indexed(0)}; {palette('1020')}; {palette('3040', SHARED)}; glEnable TEXTURE_2D; "
        f"glNewList 1 COMPILE; glEnable {SHARED}; glRecti 0 0 8 8; glEndList; glCallList 1; look",
        gray("30"),
    ),
    "small levels come first, and are expanded before there is a palette": (
        "; ".join([*levels("COLOR_INDEX8_EXT", "COLOR_INDEX", "01", 1, 2), "glCallList 1", palette("1020")])
        + "; ".join(["", *levels("COLOR_INDEX8_EXT", "COLOR_INDEX", "01", 0, 3, 4, 5), MINIFIED]),
        "; ".join([*levels("RGB8", "LUMINANCE", "20", *range(6)), MINIFIED]),
    ),
    "an idle unit has the texture bound too": (
        f"{indexed(1)}; {palette('00ff')}; glActiveTexture TEXTURE1; glActiveTexture TEXTURE0; "
        f"{palette('1020', 'TEXTURE_COLOR_TABLE_SGI')}; glEnable TEXTURE_COLOR_TABLE_SGI; {DRAW}",
        gray("20"),
    ),
}


def pictures(side, scripts):
    with contextlib.closing(side):
        behaviors = side.behaviors([script.split("; ") for script in scripts])
    assert not any(behavior.trouble or behavior.findings for behavior in behaviors)
    return [[line.split()[-1] for line in behavior.printed if " look " in line] for behavior in behaviors]


@pytest.mark.parametrize("fast_paths", ["1", "0"])
def test_they_draw_as_their_plain_forms(compiler, fast_paths):
    interpreter = compiler.build("interpreter.c", "-lOSMesa")
    scripts, plain = zip(*SCRIPTS.values(), strict=True)
    got = pictures(Side(interpreter, ("record",), {"LUTRACE_FAST_PATHS": fast_paths}), scripts)
    assert dict(zip(SCRIPTS, got, strict=True)) == dict(zip(SCRIPTS, pictures(Side(interpreter), plain), strict=True))
