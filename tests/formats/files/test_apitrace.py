import os
import random
from pathlib import Path

import pytest

import lutrace
from lutrace.formats import Context, Offset, Room, TraceError, TraceWarning, limits
from lutrace.formats.gl.calls import FUNCTIONS
from lutrace.formats.gl.signatures import Role
from lutrace.formats.landmarks import landmarks
from support import call, cli, load, read_back, run
from support.captures import Capture, Pointer, Text
from support.native import GLX
from support.shell import bash

pytestmark = pytest.mark.filterwarnings("ignore:.*from an apitrace capture come", "ignore:.*no context current")

RGBA8 = "RGBA", "UNSIGNED_BYTE"
ONE, TWO, THREE, ANY = map(Pointer, (0x1000, 0x2000, 0x3000, 0x9000))


@pytest.fixture
def traced(apitrace, display, compiler, tmp_path):
    def traced(scenario):
        program = compiler.build(Path(__file__).with_name("apitraced.c"), *GLX, "-pthread")
        assert run("apitrace", "trace", "-o", tmp_path / "in.trace", program, scenario).returncode == 0
        return lutrace.read(tmp_path / "in.trace")

    return traced


@pytest.fixture
def imported(apitrace, tmp_path):
    return lambda capture: lutrace.read(capture.write(tmp_path / "in.trace"))


@pytest.fixture
def in_a_context(imported):
    """The calls that come of these, each a name and its arguments."""

    def in_a_context(*calls):
        capture = Capture()
        capture.call("glXMakeCurrent", ANY, 1, ONE, ret=1)
        for each in calls:
            capture.call(*each)
        return list(imported(capture).calls())

    return in_a_context


def mark(capture, value, thread=0):
    capture.call("glColorTable", "COLOR_TABLE", "RGBA", 1, *RGBA8, bytes([value] * 4), thread=thread)


def marks(trace):
    """The context of each mark."""
    return {each.args[-1][0]: each.context for each in trace.calls()}


def sharing(trace):
    return {item.number: item.shares for item in trace.items if isinstance(item, Context)}


def test_a_capture_converts_and_replays(apitrace, display, compiler, tmp_path):
    program = compiler.build("memory.c", *GLX)
    assert (
        run("apitrace", "trace", "-o", tmp_path / "in.trace", program, "buffer_offsets", cwd=tmp_path).returncode == 0
    )
    done = cli("convert", tmp_path / "in.trace", tmp_path / "out.lutrace")
    assert done.returncode == 0
    assert "no read-backs" in done.stderr
    assert "replay it on a driver" in cli("check", tmp_path / "out.lutrace").stderr
    results = [call.out for call in lutrace.replay(tmp_path / "out.lutrace").calls() if call.name == "glGetColorTable"]
    assert results == [bytes(range(8)), bytes(range(16, 24)), None]


def test_a_damaged_capture_is_trouble(apitrace, tmp_path):
    (tmp_path / "in.trace").write_bytes(b"at" + bytes(range(100)))
    done = cli("convert", tmp_path / "in.trace", tmp_path / "out.lutrace")
    assert (done.returncode, (tmp_path / "out.lutrace").exists()) == (2, False)


def test_without_apitrace_the_message_names_it(tmp_path, monkeypatch):
    (tmp_path / "in.trace").write_bytes(b"at\0\0")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(lutrace.LutraceError, match="needs `apitrace` on PATH"):
        lutrace.read(tmp_path / "in.trace")


def test_pointers_masks_and_booleans_of_a_real_capture(traced):
    assert list(traced("pointers").calls()) == [
        load(None, width=256, target="PROXY_COLOR_TABLE"),
        call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 2, 2, 0, "COLOR_INDEX", "UNSIGNED_BYTE", None),
        call("glTexImage1D", "TEXTURE_1D", 0, 0xFFFFFFFF, 4, 0, "COLOR_INDEX", "UNSIGNED_BYTE", b"\0\1\2\3"),
        call("glDeleteTextures", 0, None),
        call("glColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_SCALE", (0.5, 1, 2, 4)),
        call("glPushAttrib", 0xFFFFFFFF),
        call("glMinmax", "MINMAX", "RGB", 1),
        call("glBindBuffer", "PIXEL_UNPACK_BUFFER", 1),
        call("glBufferData", "PIXEL_UNPACK_BUFFER", 8, None, "STATIC_DRAW"),
        load(Offset(0), width=1),
        call("glDeleteBuffers", 1, (1,)),
        load("07070707"),
        read_back(4),
        call("glGetColorTable", "COLOR_TABLE", *RGBA8, None),
    ]


def test_call_lists_of_a_real_capture(traced):
    replay = lutrace.replay(traced("lists"))
    assert [each.out for each in replay.calls() if each.name == "glGetColorTable"] == [b"\2" * 4, b"\1" * 4]


def test_writes_through_mappings_of_a_real_capture(traced):
    calls = list(lutrace.replay(traced("mappings")).calls())
    assert [each.out for each in calls if each.name == "glGetColorTable"] == [b"abcd", b"efgh", b"ijkl"]
    assert not any(each.error for each in calls)


def test_threads_of_a_real_capture(traced):
    trace = traced("threads")
    assert (marks(trace), sharing(trace)) == ({1: 1, 2: 2, 3: 1, 4: 3}, {1: None, 2: 1, 3: None})


def test_any_pointer_may_be_null(in_a_context):
    def argument(param):
        if param.size is not None:
            return None
        firsts = {"target": "PIXEL_PACK_BUFFER", "pname": "COLOR_MATRIX"}
        return firsts.get(param.name, 1)

    functions = [each for each in FUNCTIONS.values() if any(param.size is not None for param in each.params)]
    functions = [each for each in functions if each.role is not Role.TEXTURE]
    calls = [(each.name, *(argument(param) for param in each.params)) for each in functions]
    found = in_a_context(("glEnable", "COLOR_TABLE"), ("glMatrixMode", "COLOR"), *calls)
    assert found[2:] == [call(*each) for each in calls]


def test_a_long_call_lists_becomes_several(in_a_context):
    count = limits.ARRAY_VALUES + 1
    first, second = in_a_context(("glCallLists", count, "UNSIGNED_BYTE", bytes(count - 1) + b"\5"))
    assert (first.args[0], second) == (limits.ARRAY_VALUES, call("glCallLists", 1, "UNSIGNED_INT", (5,)))


def test_output_buffers_follow_sizes_and_the_client_stack(in_a_context):
    get_table = ("glGetColorTable", "COLOR_TABLE", *RGBA8, ANY)
    found = in_a_context(
        ("glColorTable", "COLOR_TABLE", "RGBA", 2, *RGBA8, bytes(8)),
        ("glPixelStorei", "PACK_SKIP_PIXELS", 3),
        ("glPushClientAttrib", "CLIENT_PIXEL_STORE_BIT"),
        ("glPixelStorei", "PACK_SKIP_PIXELS", 0),
        ("glPixelStoref", "PACK_ROW_LENGTH", float("inf")),
        ("glPixelStorei", "PACK_ALIGNMENT", 7),
        ("glConvolutionFilter2D", "CONVOLUTION_2D", "RGBA", 2, 3, *RGBA8, bytes(24)),
        ("glGetConvolutionFilter", "CONVOLUTION_2D", *RGBA8, ANY),
        ("glSeparableFilter2D", "SEPARABLE_2D", "RGBA", 2, 3, *RGBA8, bytes(8), bytes(12)),
        ("glGetSeparableFilter", "SEPARABLE_2D", *RGBA8, ANY, ANY, None),
        ("glGetMinmax", "MINMAX", 0, *RGBA8, ANY),
        ("glBindBuffer", "PIXEL_PACK_BUFFER", 1),
        get_table,
        ("glPopClientAttrib",),
        get_table,
    )
    rooms = [[arg for arg in each.args if not isinstance(arg, int)] for each in found if each.function.outputs]
    assert rooms == [[Room(24)], [Room(8), Room(12), None], [Room(8)], [Offset(ANY.address)], [Room(20)]]


ENABLE, DISABLE = ("glEnable", "COLOR_TABLE"), ("glDisable", "COLOR_TABLE")
NEW_LIST = ("glNewList", 1, "COMPILE")


@pytest.mark.parametrize(
    ("before", "kept"),
    [
        ([ENABLE], True),
        ([ENABLE, DISABLE], False),
        ([ENABLE, ("glPushAttrib", "ENABLE_BIT"), DISABLE, ("glPopAttrib",)], True),
        ([ENABLE, NEW_LIST, DISABLE, ("glEndList",)], True),
        ([NEW_LIST], True),
        ([("glPixelTransferf", "POST_COLOR_MATRIX_RED_BIAS", 0.5)], True),
        ([("glMatrixMode", "COLOR"), ("glScalef", 2.0, 1.0, 1.0)], True),
        ([("glMatrixMode", "COLOR"), ("glScalef", 2.0, 1.0, 1.0), ("glLoadIdentity",)], False),
        ([NEW_LIST, ENABLE, ("glEndList",), DISABLE, ("glCallList", 1)], True),
    ],
)
def test_an_image_is_kept_if_a_table_may_be_enabled(in_a_context, before, kept):
    assert (in_a_context(*before, ("glDrawPixels", 1, 1, *RGBA8, b"abcd"))[-1].name == "glDrawPixels") == kept


def test_the_matrix_mode_comes_back_from_the_attribute_stack(in_a_context):
    away = [("glPushAttrib", "TRANSFORM_BIT"), ("glMatrixMode", "MODELVIEW"), ("glScalef", 1.0, 1.0, 1.0)]
    found = in_a_context(("glMatrixMode", "COLOR"), *away, ("glPopAttrib",), ("glScalef", 2.0, 2.0, 2.0))
    assert [each.args for each in found if each.name == "glScalef"] == [(2, 2, 2)]


def test_a_call_that_never_returned_is_kept(imported):
    capture = Capture()
    capture.call("eglMakeCurrent", ANY, ANY, ANY, ONE, ret=1)
    capture.call("glGetColorTableParameterfv", "COLOR_TABLE", "COLOR_TABLE_BIAS", ..., returns=False)
    assert [each.args[-1] for each in imported(capture).calls()] == [Room(4)]


@pytest.mark.parametrize("bad", [("glColorTable", 1, 2), ("glEnable", [1]), ("glDeleteTextures", 1, b"abcd")])
def test_a_call_that_cannot_be_converted_is_named(in_a_context, bad):
    with pytest.raises(TraceError, match="cannot convert this apitrace capture: its call 1: "):
        in_a_context(bad)


SHARED = object()
CREATORS = {
    "glXCreateContext": (ANY, ANY, SHARED, 1),
    "glXCreateNewContext": (ANY, ANY, 0x8014, SHARED, 1),
    "glXCreateContextAttribsARB": (ANY, ANY, SHARED, 1, [0]),
    "glXCreateContextWithConfigSGIX": (ANY, ANY, 0x8014, SHARED, 1),
    "glXImportContextEXT": (ANY, 5),
    "eglCreateContext": (ANY, ANY, SHARED, [0x3038]),
    "wglCreateContext": (ANY,),
    "wglCreateLayerContext": (ANY, 0),
    "wglCreateContextAttribsARB": (ANY, SHARED, [0]),
    "wglCreateAssociatedContextAMD": (1,),
    "wglCreateAssociatedContextAttribsAMD": (1, SHARED, ANY),
}
SWITCHERS = {
    "glXMakeCurrent": (ANY, 1),
    "glXMakeContextCurrent": (ANY, 1, 1),
    "glXMakeCurrentReadSGI": (ANY, 1, 1),
    "eglMakeCurrent": (ANY, ANY, ANY),
    "wglMakeCurrent": (ANY,),
    "wglMakeContextCurrentARB": (ANY, ANY),
    "wglMakeContextCurrentEXT": (ANY, ANY),
    "wglMakeAssociatedContextCurrentAMD": (),
    "CGLSetCurrentContext": (),
}


@pytest.mark.parametrize("name", CREATORS)
def test_each_creation_gives_a_new_context_unless_it_fails(imported, name):
    capture = Capture()
    for handle, shares in [(ONE, None), (None, None), (TWO, ONE), (ONE, None)]:
        capture.call(name, *(shares if arg is SHARED else arg for arg in CREATORS[name]), ret=handle)
    capture.call("glXMakeCurrent", ANY, 1, ONE, ret=1)
    mark(capture, 1)
    trace = imported(capture)
    assert (sharing(trace), marks(trace)) == ({1: None, 2: 1 if SHARED in CREATORS[name] else None, 3: None}, {1: 3})


def test_cgl_returns_an_error_code_and_stores_the_context(imported):
    capture = Capture()
    capture.call("CGLCreateContext", ANY, None, [ONE], ret=0)
    capture.call("CGLCreateContext", ANY, None, [THREE], ret=10002)
    capture.call("CGLCreateContext", ANY, ONE, [TWO], ret=0)
    capture.call("CGLSetCurrentContext", TWO, ret=0)
    mark(capture, 1)
    trace = imported(capture)
    assert (sharing(trace), marks(trace)) == ({1: None, 2: 1}, {1: 2})


@pytest.mark.parametrize("name", SWITCHERS)
def test_each_switch_counts_unless_it_fails(imported, name):
    success, failure = (0, 10004) if name.startswith("CGL") else (1, 0)
    capture = Capture()
    for value, (handle, ret) in enumerate([(ONE, success), (TWO, success), (ONE, failure), (None, success)]):
        capture.call(name, *SWITCHERS[name], handle, ret=ret)
        mark(capture, value)
    after_failure = {} if name == "wglMakeCurrent" else {2: 2}
    assert marks(imported(capture)) == {0: 1, 1: 2} | after_failure


@pytest.mark.parametrize(
    ("name", "args", "ret", "expected"),
    [
        ("glXDestroyContext", (ANY, ONE), ..., {1: 1, 2: 1}),
        ("eglDestroyContext", (ANY, ONE), 1, {1: 1, 2: 1}),
        ("wglDeleteContext", (ONE,), 1, {2: 2}),
        ("wglDeleteContext", (ONE,), 0, {1: 1, 2: 1}),
        ("CGLDestroyContext", (ONE,), 0, {2: 2}),
        ("eglReleaseThread", (), 1, {2: 1}),
    ],
)
def test_destroying_the_current_context(imported, name, args, ret, expected):
    capture = Capture()
    capture.call("glXMakeCurrent", ANY, 1, ONE, ret=1)
    capture.call(name, *args, ret=ret)
    mark(capture, 1)
    capture.call("glXMakeCurrent", ANY, 1, ONE, ret=1)
    mark(capture, 2)
    assert marks(imported(capture)) == expected


@pytest.mark.parametrize("pair", [(ONE, THREE), (THREE, ONE)])
def test_wgl_shares_lists_between_contexts_that_are_already_in_use(imported, pair):
    capture = Capture()
    for handle in (ONE, TWO, THREE):
        capture.call("wglCreateContext", ANY, ret=handle)
        capture.call("wglMakeCurrent", ANY, handle, ret=1)
        mark(capture, 0)
    capture.call("wglShareLists", ONE, TWO, ret=0)
    capture.call("wglShareLists", *pair, ret=1)
    capture.call("glNewList", 1, "COMPILE")
    mark(capture, 9)
    capture.call("glEndList")
    capture.call("wglMakeCurrent", ANY, ONE, ret=1)
    capture.call("glCallList", 1)
    capture.call("glGetColorTable", "COLOR_TABLE", *RGBA8, ANY)
    trace = imported(capture)
    assert sharing(trace) == {1: None, 2: None, 3: 1}
    assert list(lutrace.replay(trace).calls())[-1].out == b"\x09" * 4


def test_each_thread_has_its_own_current_context(imported):
    capture = Capture()
    capture.call("wglMakeCurrent", ANY, ONE, ret=1, thread=10)
    capture.call("glGetString", "VENDOR", ret=Text(b"caf\xe9\n2 @b "), thread=10)
    capture.call("wglMakeCurrent", ANY, TWO, ret=1, thread=11)
    for thread in (10, 11, 12):
        mark(capture, thread, thread)
    assert marks(imported(capture)) == {10: 1, 11: 2}


def test_copied_state_is_not_left_out_in_silence(in_a_context):
    with pytest.warns(TraceWarning, match="the state that glXCopyContext copies is left out"):
        in_a_context(("glXCopyContext", ANY, TWO, ONE, 0xFFFFF))


BIND = "glBindBuffer", "PIXEL_UNPACK_BUFFER", 7
FROM_BUFFER = "glColorTable", "COLOR_TABLE", "RGBA", 1, *RGBA8, None
PALETTE = "glColorTable", "TEXTURE_2D", "RGBA", 1, *RGBA8, b"abcd"
DIRECT_IMAGE = "glTextureSubImage2D", 1, 0, 0, 0, 1, 1


@pytest.mark.parametrize(
    ("calls", "words"),
    [
        ([("glBindBuffer", "ARRAY_BUFFER", 7), BIND, FROM_BUFFER], "glColorTable reads a buffer"),
        ([("glNamedBufferDataEXT", 7, 4, b"abcd", "STATIC_DRAW"), BIND, FROM_BUFFER], "glColorTable reads a buffer"),
        ([("glCopyNamedBufferSubData", 1, 7, 0, 0, 4), BIND, FROM_BUFFER], "glColorTable reads a buffer"),
        ([BIND, ("glBufferStorage", BIND[1], 4, b"abcd", 0), FROM_BUFFER], "glColorTable reads a buffer"),
        ([("glBindTextureUnit", 0, 1), PALETTE], "glBindTextureUnit is left out"),
        ([(*DIRECT_IMAGE, "COLOR_INDEX", "UNSIGNED_BYTE", b"a")], "glTextureSubImage2D is left out"),
        ([ENABLE, (*DIRECT_IMAGE, *RGBA8, b"abcd")], "glTextureSubImage2D is left out"),
    ],
)
def test_nor_is_a_call_that_a_result_may_depend_on(in_a_context, calls, words):
    with pytest.warns(TraceWarning, match=words):
        in_a_context(*calls)


def test_nor_is_a_table_call_without_a_context(imported):
    mark(capture := Capture(), 1)
    with pytest.warns(TraceWarning, match="table calls that were made with no context current"):
        assert marks(imported(capture)) == {}


@pytest.mark.filterwarnings("error:.*left out")
def test_calls_that_bear_on_no_table_are_left_out_in_silence(in_a_context):
    others = ("glBindBuffer", "ARRAY_BUFFER", 8), ("glBindTextureUnit", 0, 1), (*DIRECT_IMAGE, *RGBA8, b"abcd")
    assert len(in_a_context(*others, BIND, FROM_BUFFER)) == 2


@pytest.mark.parametrize("options", [(), ("--brotli",), ("--zlib",)])
def test_a_repacked_capture_reads_the_same(imported, tmp_path, options):
    capture = Capture()
    capture.call("wglMakeCurrent", ANY, ONE, ret=1)
    mark(capture, 1)
    done = run("apitrace", "repack", *options, capture.write(tmp_path / "in.trace"), tmp_path / "packed.trace")
    assert done.returncode == 0
    assert marks(lutrace.read((tmp_path / "packed.trace").rename(tmp_path / "any.lutrace"))) == {1: 1}
    assert bash("cat any.lutrace | lutrace dump -", cwd=tmp_path).stdout.count("glColorTable") == 1
    assert "would overwrite an apitrace capture" in cli("record", "-o", tmp_path / "any.lutrace", "--", "true").stderr


@pytest.mark.parametrize("options", [(), ("--brotli=1",), ("--zlib",)])
def test_a_capture_that_is_cut_gives_what_stands_before_the_cut(apitrace, tmp_path, options):
    capture, noise, cut = Capture(), random.Random(0), tmp_path / "cut"
    capture.call("wglMakeCurrent", ANY, ONE, ret=1)
    tables = [noise.randbytes(1024) for _ in range(2500)]
    for table in tables:
        capture.call("glColorTable", "COLOR_TABLE", "RGBA", 256, *RGBA8, table)
    assert run("apitrace", "repack", *options, capture.write(tmp_path / "in.trace"), cut).returncode == 0
    os.truncate(cut, cut.stat().st_size * 3 // 4)
    with pytest.warns(TraceWarning, match="the capture is cut short"):
        saved = [each.args[-1] for each in lutrace.read(cut).calls()]
    assert saved == tables[: run("apitrace", "dump", cut).stdout.count("glColorTable")] != []


def test_errors_are_kept_where_a_recorder_keeps_them(in_a_context):
    poll, bind = ("glGetError",), ("glBindTexture", "TEXTURE_2D", 1)
    found = in_a_context(poll, bind, poll, ENABLE, bind, poll, poll)
    assert [each.name for each in found] == [bind[0], ENABLE[0], bind[0], poll[0]]


@pytest.mark.parametrize("scenario", ["prepared", "lists", "mappings", "threads"])
def test_a_capture_and_a_recording_have_the_same_calls_and_frames(traced, compiler, tmp_path, scenario):
    capture, program = traced(scenario), compiler.build(Path(__file__).with_name("apitraced.c"), *GLX, "-pthread")
    assert cli("record", "-o", tmp_path / "recorded", "--", program, scenario).returncode == 0
    recording = lutrace.read(tmp_path / "recorded")
    for pair in ((capture, recording), (recording, lutrace.replay(capture))):
        assert [each.message for each in lutrace.diff(*pair).differences if each.kind == "calls"] == []
    assert landmarks(capture).frame_count == landmarks(recording).frame_count
    assert scenario != "prepared" or landmarks(capture).frame_count == 3


@pytest.mark.parametrize("change", ["SKIP", "BIND", "BUFFER", "LIST", "POP"])
def test_they_differ_if_a_call_finds_another_state(traced, compiler, tmp_path, change):
    capture, program = traced("prepared"), compiler.build(Path(__file__).with_name("apitraced.c"), *GLX, "-pthread")
    assert cli("record", "-o", tmp_path / "recorded", "--", program, "prepared", env={change: "1"}).returncode == 0
    assert any(each.kind == "calls" for each in lutrace.diff(capture, tmp_path / "recorded").differences)


@pytest.mark.parametrize(
    ("switch", "swap", "success"),
    [
        ("glXMakeCurrent", "glXSwapBuffers", ...),
        ("eglMakeCurrent", "eglSwapBuffers", 1),
        ("wglMakeCurrent", "wglSwapBuffers", 1),
        ("CGLSetCurrentContext", "CGLFlushDrawable", 0),
    ],
)
def test_frames_end_at_swaps_or_else_at_flushes(imported, switch, swap, success):
    capture = Capture()
    capture.call(switch, ONE, ret=success)
    capture.call(switch, TWO, ret=success, thread=1)
    mark(capture, 0)
    capture.call("glFlush")
    capture.call("glShaderSource", Text(b'a "\\\n7 @1 b\nBacktrace:\nc'))
    mark(capture, 0)
    capture.call(swap, ONE, ret=success)
    if success is not ...:
        capture.call(swap, ONE, ret=1 - success)
    mark(capture, 1)
    capture.call("glFinish", thread=1)
    found = landmarks(imported(capture))
    assert (list(found.frame_ends), found.has_callers) == ([2, 3], False)


def test_backtraces_become_callers(apitrace, display, compiler, tmp_path):
    program = compiler.build("landmarks.c", *GLX, "-pthread", "-ldl", "-g")
    run("apitrace", "trace", "-o", tmp_path / "in.trace", program, "places", env={"APITRACE_BACKTRACE": "glEnable"})
    trace = lutrace.read(tmp_path / "in.trace")
    found = landmarks(trace)
    callers = {each.name: found.caller_of(index) for index, each in enumerate(trace.calls())}
    assert callers["glPushAttrib"] is callers["glPopAttrib"] is None
    caller = callers["glEnable"]
    assert (caller.module, caller.function) == (program.name, "draw_sky")
    assert "/* enable */" in Path(caller.file).read_text().splitlines()[caller.line - 1]
