"""The reason that the reference gives for each result that it does not judge."""

import struct

import pytest

from lutrace.formats import Context, Header, Room, batches, gl
from lutrace.formats.trace import Driver, Framebuffer, Offset
from lutrace.replayer.compare.call_against_reference import judged_in_full
from lutrace.replayer.reference import Answers, Doubt, Machine, Walker, doubt_about
from lutrace.replayer.reference.pixels import doubts
from support import call, load, read_back

NAN = float("nan")
RGBA8 = "RGBA", "UNSIGNED_BYTE"
INDICES = "COLOR_INDEX", "UNSIGNED_BYTE"
UNPACK, PACK = "PIXEL_UNPACK_BUFFER", "PIXEL_PACK_BUFFER"
WINDOW = Header(framebuffer=Framebuffer(8, 8))

GOOD = load(bytes(8))
SHORT = load(bytes(7), width=2)
NANS = struct.pack("<4f", NAN, 0, 0, 0)
READ = read_back(8, out=bytes(8))
DRAW = call("glDrawPixels", 1, 1, *RGBA8, bytes(4), out=bytes(4))
TEXELS = call("glGetTexImage", "TEXTURE_1D", 0, *RGBA8, Room(8), out=bytes(8))
ENABLE = call("glEnable", "COLOR_TABLE")
PALETTE = load(bytes(8), target="TEXTURE_1D")
SINK = call("glMinmax", "MINMAX", "RGBA", 1), call("glEnable", "MINMAX")


def texture(data, internal="RGBA", layout=RGBA8, border=0, **rest):
    return call("glTexImage1D", "TEXTURE_1D", 0, internal, 2, border, *layout, data, **rest)


def indexed(data):
    return texture(data, "COLOR_INDEX8_EXT", INDICES)


def sub_table(start, count, data, type="UNSIGNED_BYTE"):
    return call("glColorSubTable", "COLOR_TABLE", start, count, "RGBA", type, data)


def copy(x=0, **rest):
    return call("glCopyColorTable", "COLOR_TABLE", "RGBA", x, 0, 2, **rest)


def buffer(target):
    return call("glBindBuffer", target, 1), call("glBufferData", target, 8, None, "STATIC_DRAW")


def listed(*calls):
    return call("glNewList", 1, "COMPILE"), *calls, call("glEndList")


def last_doubt(calls, header=WINDOW):
    machine = Machine(header, Answers())
    outcome = [machine.execute(each, index) for index, each in enumerate(calls)][-1]
    return None if judged_in_full(calls[-1], outcome) else doubt_about(outcome)


FROM_BUFFER = load(Offset(0), width=2)
TEXTURE_TABLE = "TEXTURE_COLOR_TABLE_SGI"
CASES = {
    "short": ([SHORT, READ], doubts.SHORT_PAYLOAD, 0),
    "own payload": ([call("glDrawPixels", 1, 1, *RGBA8, b"", out=bytes(4))], doubts.SHORT_PAYLOAD, None),
    "null": ([load(None, width=2), READ], doubts.NULL_PAYLOAD, 0),
    "offset": ([FROM_BUFFER, READ], doubts.NO_BUFFER, 0),
    "short sub-table": ([GOOD, sub_table(1, 1, b""), READ], doubts.SHORT_PAYLOAD, 1),
    "half repaired": ([SHORT, sub_table(1, 1, bytes(4)), READ], doubts.SHORT_PAYLOAD, 0),
    "covered": ([SHORT, sub_table(0, 2, NANS * 2, "FLOAT"), READ], doubts.NOT_FINITE, 1),
    "two reasons": (
        [SHORT, sub_table(0, 1, NANS, "FLOAT"), READ],
        f"{doubts.NOT_FINITE}, or {doubts.SHORT_PAYLOAD}",
        None,
    ),
    "lookup": ([SHORT, ENABLE, DRAW], doubts.SHORT_PAYLOAD, 0),
    "lookup into a texture": ([SHORT, ENABLE, texture(bytes(8)), GOOD, TEXELS], doubts.SHORT_PAYLOAD, 0),
    "list": ([*listed(SHORT), call("glCallList", 1), READ], doubts.SHORT_PAYLOAD, 1),
    "palette": ([load(b"", width=2, target="TEXTURE_1D"), indexed(b"\0\1"), TEXELS], doubts.SHORT_PAYLOAD, 0),
    "indices": ([PALETTE, indexed(b"\0"), TEXELS], doubts.SHORT_PAYLOAD, 1),
    "filter": (
        [
            call("glConvolutionFilter2D", "CONVOLUTION_2D", "RGBA", 1, 1, *RGBA8, b""),
            call("glEnable", "CONVOLUTION_2D"),
            DRAW,
        ],
        doubts.SHORT_PAYLOAD,
        0,
    ),
    "histogram": (
        [
            *(SHORT, ENABLE, call("glHistogram", "HISTOGRAM", 2, "RGBA", 0), call("glEnable", "HISTOGRAM"), DRAW),
            call("glGetHistogram", "HISTOGRAM", 0, *RGBA8, Room(8), out=bytes(8)),
        ],
        doubts.SHORT_PAYLOAD,
        0,
    ),
    "NaN": ([load(NANS * 2, width=2, type="FLOAT"), READ], doubts.NOT_FINITE, 0),
    "NaN scale": ([call("glPixelTransferf", "RED_SCALE", NAN), DRAW], doubts.BAD_PARAMETER, None),
    "NaN matrix": ([call("glMatrixMode", "COLOR"), call("glScalef", NAN, 1.0, 1.0), DRAW], doubts.BAD_PARAMETER, None),
    "NaN map": (
        [call("glPixelMapfv", "PIXEL_MAP_R_TO_R", 1, (NAN,)), call("glPixelTransferi", "MAP_COLOR", 1), DRAW],
        doubts.BAD_PARAMETER,
        None,
    ),
    "NaN query": (
        [call("glPixelTransferf", "RED_SCALE", NAN), call("glGetFloatv", "RED_SCALE", Room(1), out=(0.0,))],
        doubts.BAD_PARAMETER,
        None,
    ),
    "buffer": ([*buffer(UNPACK), FROM_BUFFER, READ], doubts.UNDEFINED_BUFFER, 1),
    "buffer read": (
        [*buffer(UNPACK), call("glGetBufferSubData", UNPACK, 0, 8, Room(8), out=bytes(8))],
        doubts.UNDEFINED_BUFFER,
        1,
    ),
    "read-back in a buffer": (
        [
            *(GOOD, *buffer(PACK), call("glGetColorTable", "COLOR_TABLE", *RGBA8, Offset(0))),
            *(call("glBindBuffer", PACK, 0), call("glBindBuffer", UNPACK, 1), FROM_BUFFER, READ),
        ],
        doubts.PACKED_BUFFER,
        None,
    ),
    "texture": ([texture(None), TEXELS], doubts.UNDEFINED_TEXTURE, 0),
    "half a texture": (
        [texture(None), call("glTexSubImage1D", "TEXTURE_1D", 0, 0, 1, *RGBA8, bytes(4)), TEXELS],
        doubts.UNDEFINED_TEXTURE,
        0,
    ),
    "half the indices": (
        [PALETTE, indexed(None), call("glTexSubImage1D", "TEXTURE_1D", 0, 0, 1, *INDICES, b"\0"), TEXELS],
        doubts.UNDEFINED_TEXTURE,
        1,
    ),
    "empty palette": ([indexed(b"\0\1"), TEXELS], doubts.EMPTY_PALETTE, None),
    "new palette": ([read_back(8, target="TEXTURE_1D", out=bytes(8))], doubts.NEW_PALETTE, None),
    "empty filter": ([call("glEnable", "CONVOLUTION_2D"), DRAW], doubts.EMPTY_FILTER, None),
    "no source": ([copy(), READ], doubts.NO_SOURCE, 0),
    "outside": ([copy(7, source=bytes(8)), READ], doubts.OUTSIDE_WINDOW, 0),
    "sRGB": ([load(bytes(8), "SRGB8", error="NO_ERROR"), READ], doubts.SRGB_TABLE, 0),
    "texture format": ([texture(bytes(8), 0x8814), TEXELS], doubts.TEXTURE_FORMAT, 0),
    "integers": (
        [texture(bytes(8), layout=(0x8D99, "UNSIGNED_BYTE"), error=0), TEXELS],
        doubts.OTHER_LAYOUT,
        0,
    ),
    "border": ([texture(bytes(8), border=1), TEXELS], doubts.BORDER, 0),
    "half floats": (
        [texture(bytes(8)), call("glGetTexImage", "TEXTURE_1D", 0, "RGBA", "HALF_FLOAT", Room(16), out=bytes(16))],
        doubts.SMALL_FLOATS,
        None,
    ),
    "small room": ([GOOD, read_back(4, out=bytes(4))], doubts.SMALL_ROOM, None),
    "palette and sink": (
        [*SINK, PALETTE, read_back(8, target="TEXTURE_1D", out=bytes(8))],
        doubts.PALETTE_THROUGH_FILTER,
        2,
    ),
    "sunk": ([*SINK, DRAW], doubts.SUNK, None),
    "popped": (
        [
            *(call("glPushAttrib", "TEXTURE_BIT"), load(bytes(8), target=TEXTURE_TABLE), call("glPopAttrib")),
            read_back(8, target=TEXTURE_TABLE, out=bytes(8)),
        ],
        doubts.POPPED_TABLE,
        None,
    ),
    "wide lookup": (
        [
            *(load(b"\x80" * 4, "RGBA2"), load(bytes(1024), target="POST_CONVOLUTION_COLOR_TABLE")),
            *(ENABLE, call("glEnable", "POST_CONVOLUTION_COLOR_TABLE"), DRAW),
        ],
        doubts.WIDE_LOOKUP,
        None,
    ),
    "no extremes": ([call("glGetMinmax", "MINMAX", 0, *RGBA8, Room(8), out=bytes(8))], doubts.NO_EXTREMES, None),
    "proxy": (
        [call("glGetTexLevelParameteriv", "PROXY_TEXTURE_1D", 0, "TEXTURE_INDEX_SIZE_EXT", Room(1))],
        doubts.PROXY_LIMIT,
        None,
    ),
    "enable": ([call("glEnable", 0x0B71)], doubts.OTHER_ENABLE, None),
    "query": ([call("glGetIntegerv", 0x0BA2, Room(4))], doubts.OTHER_QUERY, None),
    "target": ([call("glBindTexture", 0x8C1A, 1)], doubts.OTHER_TARGET, None),
    "storage mode": ([call("glPixelStorei", 0x8758, 1)], doubts.OTHER_MODE, None),
    "matrix": ([call("glPushMatrix")], doubts.OTHER_MATRIX, None),
    "depth": ([call("glDrawPixels", 1, 1, "DEPTH_COMPONENT", "FLOAT", bytes(4))], doubts.COLORLESS_IMAGE, None),
}


@pytest.mark.parametrize("name", CASES)
def test_reason_and_origin(name):
    calls, reason, origin = CASES[name]
    assert last_doubt(calls) == Doubt(reason, origin)


def test_a_frame_buffer_that_is_deeper_than_the_source():
    header = Header(framebuffer=Framebuffer(8, 8, (10, 10, 10, 2)))
    assert last_doubt([copy(source=bytes(8)), READ], header) == Doubt(doubts.DEEP_FRAMEBUFFER, 0)


def test_a_table_that_was_repaired_is_judged():
    assert last_doubt([SHORT, sub_table(0, 2, bytes(8)), READ]) is None


def driver_with(*extensions):
    return Header(Driver(version="2.0", extensions=extensions), Framebuffer(8, 8))


IMAGING = doubts.follows_refusal("GL_ARB_imaging")
COLOR_MODE = call("glMatrixMode", "COLOR")
SCALE = call("glScalef", 2.0, 1.0, 1.0)
REFUSED = {
    "the call itself": ([GOOD], Doubt("the driver lacks GL_ARB_imaging", None)),
    "enable": ([GOOD, ENABLE, DRAW], Doubt(IMAGING, 1)),
    "disabled again": ([GOOD, ENABLE, call("glDisable", "COLOR_TABLE"), DRAW], None),
    "popped": ([call("glPushAttrib", "ENABLE_BIT"), ENABLE, call("glPopAttrib"), DRAW], None),
    "only compiled": ([*listed(ENABLE), DRAW], None),
    "the list": ([*listed(ENABLE), call("glCallList", 1)], Doubt(IMAGING, 1)),
    "after the list": ([*listed(ENABLE), call("glCallList", 1), DRAW], Doubt(IMAGING, 1)),
    "texture": ([ENABLE, texture(bytes(8)), call("glDisable", "COLOR_TABLE"), TEXELS], Doubt(IMAGING, 0)),
    "earlier texture": ([texture(bytes(8)), ENABLE, TEXELS], None),
    "filter of other images": ([call("glEnable", "CONVOLUTION_1D"), DRAW], None),
    "bias": ([call("glPixelTransferf", "POST_COLOR_MATRIX_RED_BIAS", 0.5), DRAW], Doubt(IMAGING, 0)),
    "matrix": ([COLOR_MODE, SCALE, DRAW], Doubt(IMAGING, 1)),
    "other matrix": ([COLOR_MODE, call("glMatrixMode", "MODELVIEW"), SCALE, DRAW], None),
    "popped matrix": ([COLOR_MODE, call("glPushMatrix"), SCALE, call("glPopMatrix"), DRAW], None),
    "indexed image": ([indexed(b"\0\1"), TEXELS], Doubt(doubts.follows_refusal("GL_EXT_paletted_texture"), 0)),
    "replaced image": ([indexed(b"\0\1"), texture(bytes(8)), TEXELS], None),
    "buffer": (
        [call("glBindBuffer", UNPACK, 1), texture(Offset(0)), TEXELS],
        Doubt(doubts.follows_refusal("GL_ARB_pixel_buffer_object"), 0),
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_depends_on_a_refused_call(name):
    calls, expected = REFUSED[name]
    assert last_doubt(calls, driver_with()) == expected


def test_texels_depend_on_a_refused_shared_palette():
    calls = [PALETTE, indexed(b"\0\1"), call("glEnable", gl.SHARED_TEXTURE_PALETTE_EXT), TEXELS]
    expected = Doubt(doubts.follows_refusal("GL_EXT_shared_texture_palette"), 2)
    assert last_doubt(calls, driver_with("GL_EXT_paletted_texture")) == expected


class Stretches:
    """Takes a batch in stretches wherever it can."""

    def __init__(self, machine):
        self.machine, self.effects = machine, []

    def visit_call(self, each, index):
        return self.machine.execute(each, index), None

    def doubts(self, stretch):
        return []

    def visit_stretch(self, stretch, index):
        self.effects += stretch.effects


def test_reasons_outlast_a_stretch():
    machine = Machine(WINDOW, Answers())
    machine.switch(Context(1))
    calls, visitor = [GOOD, call("glEnable", 0x0B71), SHORT] * 100, Stretches(machine)
    (batch,) = batches.gathered(calls)
    list(Walker(machine).take(batch, 1000, visitor))
    reasons = {doubt_about(effect.outcome) for effect in visitor.effects if not effect.outcome.judged}
    assert reasons == {Doubt(doubts.OTHER_ENABLE, None)}
    assert doubt_about(machine.execute(READ, 1300)) == Doubt(doubts.SHORT_PAYLOAD, 1299)
