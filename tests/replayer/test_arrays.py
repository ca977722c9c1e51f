"""The API that takes and gives numpy arrays."""

import numpy as np
import pytest

import lutrace
from lutrace import LutraceError
from lutrace.formats import Call, Context, Room, gl
from lutrace.formats.landmarks import with_landmarks
from support import TRACES, call, load, replayed, trace_of
from support.inspecting import bind, image

BYTES = "GL_RGBA", "GL_UNSIGNED_BYTE"
PALETTE = np.arange(16, dtype=np.uint8).reshape(4, 4) * 17
INDICES = np.array([[0, 1, 2, 3], [3, 3, 0, 1]], np.uint8)


def test_a_call_takes_names_and_arrays_and_keeps_a_copy():
    entries = np.ones((4, 3), np.float32)
    made = Call(
        "glColorTable", ["GL_COLOR_TABLE", "RGB", np.int64(4), gl.RGB, "GL_FLOAT", entries], error="GL_NO_ERROR"
    )
    assert made == Call("glColorTable", (gl.COLOR_TABLE, gl.RGB, 4, gl.RGB, gl.FLOAT, entries.tobytes()), error=0)
    entries[:] = 0
    assert replayed(made, Call("glGetColorTable", ("GL_COLOR_TABLE", "RGB", BYTES[1], Room(12))))[1].out == b"\xff" * 12
    scale = Call("glColorTableParameterfv", ("GL_COLOR_TABLE", "GL_COLOR_TABLE_SCALE", np.full(4, 0.5, np.float32)))
    assert repr(scale.args[2]) == "(0.5, 0.5, 0.5, 0.5)"
    swapped = Call("glDrawPixels", (1, 1, "GL_RED", "GL_UNSIGNED_SHORT", np.array([0x1234], ">u2")))
    assert swapped.args[-1] == b"\x34\x12"
    assert Call("glDrawPixels", (2, 1, *BYTES, PALETTE[::-2])).args[-1] == PALETTE[[3, 1]].tobytes()


@pytest.mark.parametrize(
    ("name", "args", "message"),
    [
        ("glColorTable", ("GL_COLOR_TABEL", "RGB", 1, *BYTES, b""), "did you mean GL_COLOR_TABLE"),
        ("glColorTable", ("COLOR_TABLE", "RGB", 1, "RGB", "FLOAT", np.ones(3)), "array of float32, not of float64"),
        ("glColorTable", ("COLOR_TABLE", "RGB", 1, *BYTES, [1, 2, 3, 4]), "data: expected a numpy array or bytes"),
        ("glColorTable", ("COLOR_TABLE", "RGB", 1, *BYTES, np.array([None])), "an array of numbers"),
        ("glColorTable", ("COLOR_TABLE", "RGB", 1.5, *BYTES, b""), "width: expected a whole number"),
        ("glGetColorTable", ("COLOR_TABLE", *BYTES, PALETTE), "expected a Room"),
        ("glColourTable", (1,), "did you mean glColorTable"),
        ("glEnable", (), "takes 1 arguments"),
        ("glEnable", (b"",), "cap: expected a number"),
        ("glDrawPixels", (1, 1, gl.RGBA, gl.UNSIGNED_BYTE, 7), "data: expected data"),
    ],
)
def test_what_a_call_cannot_take_is_refused(name, args, message):
    with pytest.raises(LutraceError, match=message):
        replayed(Call(name, args))


@pytest.fixture
def textured():
    context = lutrace.Reference()
    context.glColorTableEXT("GL_TEXTURE_2D", "GL_RGBA8", 4, *BYTES, PALETTE)
    context.glTexImage2D("GL_TEXTURE_2D", 0, "GL_COLOR_INDEX8_EXT", 4, 2, 0, "GL_COLOR_INDEX", "UNSIGNED_BYTE", INDICES)
    return context


def test_the_reference_gives_arrays_in_their_own_shape_and_type(textured):
    assert np.array_equal(textured.glGetTexImage("GL_TEXTURE_2D", 0, *BYTES), PALETTE[INDICES])
    floats = textured.glGetColorTable("GL_TEXTURE_2D", "GL_RGB", "GL_FLOAT")
    assert (floats.dtype, floats.shape) == (np.float32, (4, 3))
    assert np.allclose(floats, PALETTE[:, :3] / 255)
    packed = textured.glGetColorTable("GL_TEXTURE_2D", "GL_RGBA", "GL_UNSIGNED_SHORT_4_4_4_4")
    assert packed.tolist() == [0x0123, 0x4567, 0x89AB, 0xCDEF]
    assert textured.glGetColorTableParameteriv("GL_TEXTURE_2D", "GL_COLOR_TABLE_WIDTH") == 4
    assert textured.glGetColorTableParameterfv("GL_COLOR_TABLE", "GL_COLOR_TABLE_SCALE").tolist() == [1] * 4
    assert textured.glIsEnabled("GL_COLOR_TABLE") == 0


def test_a_drawn_texture_passes_the_texture_color_table(textured):
    ramp = np.arange(255, -1, -1, dtype=np.uint8)
    textured.glColorTable("GL_TEXTURE_COLOR_TABLE_SGI", "GL_LUMINANCE8", 256, "GL_LUMINANCE", "GL_UNSIGNED_BYTE", ramp)
    assert np.array_equal(textured.draw_texture(), PALETTE[INDICES])
    textured.glEnable("GL_TEXTURE_COLOR_TABLE_SGI")
    assert np.array_equal(textured.draw_texture()[..., :3], 255 - PALETTE[INDICES][..., :3])


def test_pixels_go_through_a_table_that_was_copied_from_the_frame_buffer():
    context, picture = lutrace.Reference(), np.random.default_rng(0).integers(0, 256, (1, 4, 4), np.uint8)
    context.glCopyColorTable("GL_COLOR_TABLE", "GL_RGBA", 0, 0, 256, source=np.arange(256)[::-1].repeat(4).astype("u1"))
    context.glEnable("GL_COLOR_TABLE")
    assert np.array_equal(context.glDrawPixels(4, 1, *BYTES, picture), 255 - picture)


@pytest.mark.parametrize(
    ("name", "args", "message"),
    [
        ("glColorTable", ("GL_COLOR_TABLE", "GL_RGB", 3, *BYTES, PALETTE), "raises GL_INVALID_VALUE"),
        ("glDrawPixels", (3, 2, "GL_RGB", "GL_UNSIGNED_BYTE", bytes(18)), "reads 21 bytes, with a GL_UNPACK_ALIGNMENT"),
        ("glReadPixels", (0, 0, 1, 1, *BYTES), "is undefined"),
        ("glGetColorTable", ("GL_COLOR_TABLE",), r"takes 3 arguments \(target, format, type\)"),
        ("glColorTableParameterfv", ("GL_COLOR_TABLE", "GL_COLOR_TABLE_SCALE", [0.5]), "expected 4 values, not 1"),
        ("draw_texture", ("GL_TEXTURE_1D",), "has no image at level 0"),
    ],
)
def test_the_reference_refuses_and_goes_on(textured, name, args, message):
    with pytest.raises(LutraceError, match=message):
        getattr(textured, name)(*args)
    assert textured.glGetError() == 0
    assert np.array_equal(textured.draw_texture(), PALETTE[INDICES])


def test_the_reference_agrees_with_a_real_driver(textured, mesa7):
    calls = [load(PALETTE.tobytes(), target="TEXTURE_2D"), image(INDICES.tolist())]
    calls += [call("glGetTexImage", "TEXTURE_2D", 0, "RGBA", "UNSIGNED_BYTE", Room(32))]
    assert replayed(*calls, driver="mesa-7.6")[-1].out == textured.glGetTexImage("GL_TEXTURE_2D", 0, *BYTES).tobytes()


def test_state_at_a_call_a_frame_and_the_end():
    shared = "SHARED_TEXTURE_PALETTE_EXT"
    calls = [bind(7), image(INDICES.tolist()), load(PALETTE.tobytes(), target="TEXTURE_2D")]
    calls += [load(PALETTE[::-1].tobytes(), target=shared), call("glEnable", shared)]
    trace = with_landmarks(trace_of(*calls, Context(2), load(None, width=2, context=2)), [3, 5])
    assert np.array_equal(lutrace.state(trace, call=1).textures[7].indices, INDICES)
    with pytest.raises(LutraceError, match="no palette"):
        lutrace.state(trace, call=1).textures[7].rgba  # noqa: B018
    first, second = (lutrace.state(trace, frame=frame) for frame in (0, 1))
    assert (first.call, first.tables, first.enabled, second.enabled) == (2, {}, set(), {f"GL_{shared}"})
    assert np.array_equal(first.textures[7].rgba, PALETTE[INDICES])
    assert np.array_equal(second.textures[7].rgba, PALETTE[::-1][INDICES])
    assert np.allclose(second.tables[f"GL_{shared}"], PALETTE[::-1] / 255)
    assert np.isnan(lutrace.state(trace).tables["GL_COLOR_TABLE"]).all()
    assert list(lutrace.state(trace, context=1).textures) == [7]


@pytest.mark.parametrize(
    "point", [{"call": -1}, {"frame": "3"}, {"call": 1, "frame": 1}, {"frame": 999}, {"context": 9}]
)
def test_state_refuses_a_point_that_is_none(point):
    with pytest.raises(LutraceError):
        lutrace.state(TRACES / "pcsxr.lutrace", **point)
