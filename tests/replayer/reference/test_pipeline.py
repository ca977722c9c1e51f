import struct
from collections import Counter

import pytest

from lutrace.formats import Context, Room, gl
from lutrace.formats.gl.calls import FUNCTIONS
from lutrace.replayer.reference import Model
from support import call, load, read_back, replayed
from support.random_calls import CORE, RandomCalls

RGBA8 = "RGBA", "UNSIGNED_BYTE"
INDICES = "COLOR_INDEX", "UNSIGNED_BYTE"
RAMP = bytes([10, 11, 12, 13, 20, 21, 22, 23, 30, 31, 32, 33, 40, 41, 42, 43])


def floats(*values):
    return struct.pack(f"<{len(values)}f", *values)


def draw_red(*reds, height=1):
    return call("glDrawPixels", len(reds) // height, height, "RED", "UNSIGNED_BYTE", bytes(reds))


def reds(*calls):
    return list(replayed(*calls)[-1].out[::4])


def test_each_function_has_a_method_and_no_two_parts_share_a_name():
    assert all(hasattr(Model, function.method) for function in FUNCTIONS.values() if not function.is_note)
    names = Counter(name for part in Model.__mro__ for name in vars(part) if not name.startswith("__"))
    assert {name for name, count in names.items() if count > 1} == {
        "capture",
        "submit",
        "check_features",
        "refused",
    }


@pytest.mark.parametrize(
    ("base", "expected"),
    [
        ("ALPHA", [0, 85, 170, 43]),
        ("LUMINANCE", [10, 20, 30, 255]),
        ("LUMINANCE_ALPHA", [10, 20, 30, 43]),
        ("INTENSITY", [10, 20, 30, 40]),
        ("RGB", [10, 21, 32, 255]),
        ("RGBA", [10, 21, 32, 43]),
    ],
)
def test_lookup_replaces_each_component_by_its_own_value(base, expected):
    drawing = call("glDrawPixels", 1, 1, *RGBA8, bytes([0, 85, 170, 255]))
    assert list(replayed(load(RAMP, base), call("glEnable", "COLOR_TABLE"), drawing)[-1].out) == expected


@pytest.mark.parametrize(
    ("mode", "expected"),
    [("REDUCE", [50, 100]), ("CONSTANT_BORDER", [148, 50, 100, 168]), ("REPLICATE_BORDER", [30, 50, 100, 120])],
)
def test_border_modes(mode, expected):
    setup = [
        call("glConvolutionFilter2D", "CONVOLUTION_2D", "LUMINANCE", 3, 1, "RED", "FLOAT", floats(0.5, 0, 0.5)),
        call("glConvolutionParameteri", "CONVOLUTION_2D", "CONVOLUTION_BORDER_MODE", mode),
        call("glConvolutionParameterfv", "CONVOLUTION_2D", "CONVOLUTION_BORDER_COLOR", (1.0, 0, 0, 0)),
        call("glEnable", "CONVOLUTION_2D"),
    ]
    assert reds(*setup, draw_red(20, 40, 80, 160)) == expected


def test_a_separable_filter_is_row_times_column_and_yields_to_2d():
    separable = call(
        "glSeparableFilter2D", "SEPARABLE_2D", "RGBA", 2, 2, "RED", "FLOAT", floats(1, 0.5), floats(0.5, 0.25)
    )
    setup = [separable, call("glEnable", "SEPARABLE_2D"), call("glPixelStorei", "UNPACK_ALIGNMENT", 1)]
    image = draw_red(8, 16, 32, 64, height=2)
    assert reds(*setup, call("glPixelTransferf", "POST_CONVOLUTION_RED_SCALE", 2.0), image) == [2 * (4 + 4 + 8 + 8)]
    plain = call("glConvolutionFilter2D", "CONVOLUTION_2D", "RGBA", 1, 1, "RED", "FLOAT", floats(2))
    assert reds(*setup, plain, call("glEnable", "CONVOLUTION_2D"), image) == [16, 32, 64, 128]
    reading = call("glGetSeparableFilter", "SEPARABLE_2D", "RED", "FLOAT", Room(8), Room(8), None)
    assert replayed(separable, reading)[-1].out == floats(1, 0.5, 0.5, 0.25)


def test_the_1d_filter_acts_on_1d_textures_alone():
    setup = [
        call("glConvolutionFilter1D", "CONVOLUTION_1D", "RGBA", 2, "RED", "FLOAT", floats(1, 1)),
        call("glEnable", "CONVOLUTION_1D"),
    ]
    image = call("glTexImage1D", "TEXTURE_1D", 0, "RGBA", 3, 0, "RED", "UNSIGNED_BYTE", bytes([1, 2, 4]))
    assert reds(*setup, image, call("glGetTexImage", "TEXTURE_1D", 0, *RGBA8, Room(8))) == [3, 6]
    assert reds(*setup, draw_red(1, 2, 4)) == [1, 2, 4]


def test_the_color_matrix_and_its_stack():
    setup = [
        call("glMatrixMode", "COLOR"),
        call("glScalef", 2.0, 1.0, 1.0),
        call("glPushMatrix"),
        call("glTranslatef", 0.2, 0.0, 0.0),
    ]
    assert reds(*setup, draw_red(10)) == [2 * (10 + 51)]
    assert reds(*setup, call("glPopMatrix"), draw_red(10)) == [20]
    assert replayed(*setup, call("glPopMatrix"), call("glPopMatrix"))[-1].error == gl.STACK_UNDERFLOW
    turned = replayed(call("glMatrixMode", "COLOR"), call("glRotatef", 90.0, 0.0, 0.0, 1.0), draw_red(10))
    assert list(turned[-1].out) == [0, 10, 0, 255]


def test_indices_are_shifted_and_mapped_and_skip_scale():
    setup = [
        call("glPixelMapfv", "PIXEL_MAP_I_TO_R", 4, (0, 0.2, 0.4, 0.6)),
        call("glPixelTransferf", "RED_SCALE", 0.0),
    ]
    setup += [call("glPixelTransferi", "INDEX_SHIFT", -1), call("glPixelTransferi", "INDEX_OFFSET", 1)]
    assert reds(*setup, call("glDrawPixels", 3, 1, *INDICES, bytes([0, 2, 6]))) == [51, 102, 0]


def test_histogram_and_minmax_count_then_sink():
    setup = [call("glHistogram", "HISTOGRAM", 4, "RGB", 0), call("glMinmax", "MINMAX", "RGB", 1)]
    setup += [call("glEnable", "HISTOGRAM"), call("glEnable", "MINMAX"), draw_red(10, 90, 100, 250)]
    histogram = call("glGetHistogram", "HISTOGRAM", 1, "RED", "UNSIGNED_BYTE", Room(4))
    results = replayed(*setup, histogram, histogram, call("glGetMinmax", "MINMAX", 0, "RED", "UNSIGNED_BYTE", Room(2)))
    assert [each.out for each in results[-4:]] == [None, bytes([1, 2, 0, 1]), bytes(4), bytes([10, 250])]


def test_read_pixels_sums_luminance_and_copy_pixels_passes_once():
    reading = call(
        "glReadPixels", 0, 0, 2, 1, "LUMINANCE", "UNSIGNED_BYTE", Room(2), source=bytes([1, 2, 3, 0, 200, 200, 0, 0])
    )
    assert list(replayed(reading)[-1].out) == [6, 255]
    assert reds(
        call("glPixelTransferf", "RED_SCALE", 2.0), call("glCopyPixels", 0, 0, 1, 1, "COLOR", source=RAMP[:4])
    ) == [20]


def test_each_cube_face_uses_the_one_palette():
    face = "TEXTURE_CUBE_MAP_NEGATIVE_Y"
    image = call("glTexImage2D", face, 0, "COLOR_INDEX4_EXT", 1, 1, 0, *INDICES, b"\x12")
    assert reds(load(RAMP, target="TEXTURE_CUBE_MAP"), image, call("glGetTexImage", face, 0, *RGBA8, Room(4))) == [30]


def test_indices_are_cut_to_their_format_and_can_be_replaced():
    image = call("glTexImage1D", "TEXTURE_1D", 0, "COLOR_INDEX2_EXT", 4, 0, *INDICES, bytes([4, 5, 6, 7]))
    part = call("glTexSubImage1D", "TEXTURE_1D", 0, 1, 1, *INDICES, b"\3")
    assert list(replayed(image, part, call("glGetTexImage", "TEXTURE_1D", 0, *INDICES, Room(4)))[-1].out) == [
        0,
        3,
        2,
        3,
    ]
    assert replayed(image, call("glCopyTexSubImage1D", "TEXTURE_1D", 0, 0, 0, 0, 1))[-1].error == gl.INVALID_OPERATION


def test_a_palette_gets_pixel_transfer_and_shortens_a_sub_table():
    loading = [call("glPixelTransferf", "RED_SCALE", 2.0), load(RAMP[:8], target="TEXTURE_2D")]
    part = call("glColorSubTableEXT", "TEXTURE_2D", 1, 2, *RGBA8, RAMP[8:])
    assert reds(*loading, part, read_back(8, target="TEXTURE_2D")) == [20, 60]


def test_the_texture_color_table_is_per_unit():
    query = call("glGetColorTableParameteriv", "TEXTURE_COLOR_TABLE_SGI", "COLOR_TABLE_WIDTH", Room(1))
    results = replayed(load(RAMP, target="TEXTURE_COLOR_TABLE_SGI"), query, call("glActiveTexture", "TEXTURE1"), query)
    assert (results[1].out, results[3].out) == ((4,), (0,))


def test_a_copy_in_a_list_reads_when_the_list_runs():
    compiling = [
        call("glNewList", 1, "COMPILE"),
        call("glCopyColorTable", "COLOR_TABLE", "RGBA", 0, 0, 1),
        call("glEndList"),
    ]
    assert reds(*compiling, call("glCallList", 1, source=RAMP[4:8]), read_back(4)) == [20]


def test_a_list_that_calls_itself_stops_at_the_nesting_limit():
    body = [call("glTranslatef", 1.0, 0.0, 0.0), call("glCallList", 1)]
    calls = [
        call("glMatrixMode", "COLOR"),
        call("glNewList", 1, "COMPILE"),
        *body,
        call("glEndList"),
        call("glCallList", 1),
    ]
    assert replayed(*calls, call("glGetFloatv", "COLOR_MATRIX", Room(16)))[-1].out[12] == 64


def test_the_attribute_stack_restores_bindings_and_has_two_ends():
    calls = [call("glPushAttrib", "TEXTURE_BIT"), call("glBindTexture", "TEXTURE_2D", 3), call("glPopAttrib")]
    assert replayed(*calls, call("glGetIntegerv", "TEXTURE_BINDING_2D", Room(1)))[-1].out == (0,)
    assert [each.error for each in replayed(call("glPopAttrib"), *[calls[0]] * 17)] == [
        gl.STACK_UNDERFLOW,
        *[0] * 16,
        gl.STACK_OVERFLOW,
    ]


def test_a_shared_texture_outlives_its_deletion_where_it_is_still_bound():
    calls = [call("glBindTexture", "TEXTURE_2D", 1), load(RAMP, target="TEXTURE_2D"), Context(2, shares=1)]
    assert reds(*calls, call("glDeleteTextures", 1, (1,), context=2), read_back(16, target="TEXTURE_2D")) == [
        10,
        20,
        30,
        40,
    ]


def test_the_first_error_is_latched_until_it_is_read():
    poll = call("glGetError")
    results = replayed(load(RAMP, width=3), load(RAMP, "BGRA"), poll, poll, load(RAMP, pending="OUT_OF_MEMORY"), poll)
    assert [each.ret for each in results if each.name == "glGetError"] == [gl.INVALID_VALUE, 0, gl.OUT_OF_MEMORY]


@pytest.mark.parametrize(
    "function",
    [each for each in CORE if each.method not in ("end", "call_list", "call_lists") and each.is_gl],
    ids=lambda each: each.name,
)
def test_after_begin_every_other_call_fails_at_end(function):
    maker = RandomCalls(1, 0, lambda each: each is function)
    *_, inside, end = replayed(call("glPushClientAttrib", 1), call("glBegin", "POINTS"), maker.call(), call("glEnd"))
    assert (inside.error, end.error) == (None, gl.INVALID_OPERATION)
