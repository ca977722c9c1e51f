import pytest

import lutrace
from lutrace.formats import Context, Offset, Room, gl
from lutrace.replayer import DriverError
from support import BAD_ACCESS, TRACES, WINDOWS, call, load, read_back, replayed, trace_of

RGBA8 = "RGBA", "UNSIGNED_BYTE"
BACKENDS = pytest.mark.parametrize("driver", ["wgl", "glfw"] if WINDOWS else ["glfw", "egl", "osmesa", "glx"])


@BACKENDS
def test_pixels_pass_through_a_real_driver(display, driver):
    source = bytes(range(8, 136, 4))
    calls = [
        call("glPixelTransferf", "RED_SCALE", 0.5),
        call("glPixelStorei", "UNPACK_SKIP_PIXELS", 1),
        call("glEnable", "BLEND"),
        call("glReadPixels", 100, 20, 4, 2, *RGBA8, Room(32), source=source),
        call("glDrawPixels", 2, 1, *RGBA8, source),
        call("glCopyPixels", 1, 0, 4, 2, "COLOR", source=source),
        call("glPixelTransferf", "RED_SCALE", 1.0),  # Mesa 22.3 copies the wrong rows to a texture otherwise
        call("glCopyTexImage2D", "TEXTURE_2D", 0, "RGBA8", 3, 3, 4, 2, 0, source=source),
        call("glGetTexImage", "TEXTURE_2D", 0, *RGBA8, Room(36)),
        call("glPixelStorei", "PACK_ALIGNMENT", 3),
        call("glGetError"),
    ]
    results = replayed(*calls, driver=driver)
    assert [(each.out, each.ret) for each in results] == [(each.out, each.ret) for each in replayed(*calls)]
    assert results[-1].ret == gl.INVALID_VALUE


@BACKENDS
def test_contexts_share_as_the_trace_says(display, driver):
    def reading(number):
        return [
            call("glBindTexture", "TEXTURE_2D", 1, context=number),
            call("glGetTexImage", "TEXTURE_2D", 0, *RGBA8, Room(4), context=number),
        ]

    making = [
        call("glBindTexture", "TEXTURE_2D", 1),
        call("glTexImage2D", "TEXTURE_2D", 0, "RGBA8", 1, 1, 0, *RGBA8, b"abcd"),
    ]
    results = replayed(*making, Context(2, shares=1), *reading(2), Context(3), *reading(3), driver=driver)
    assert [each.out for each in results if each.out] == [b"abcd", b"\xa5" * 4]


@BACKENDS
def test_a_driver_without_tables_is_one_finding(display, driver):
    report = lutrace.check(TRACES / "mesa-7.0.4" / "sub-table.lutrace", driver)
    assert "Mesa" in report.identity.version
    assert [each.kind for each in report.differences] == ["extension"]


@pytest.mark.posix
def test_egl_needs_no_display(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    assert replayed(call("glDrawPixels", 1, 1, *RGBA8, b"abcd"), driver="egl")[0].out == b"abcd"


def test_a_crash_ends_one_context_and_the_others_go_on(faulty_driver):
    calls = [
        load("01020304"),
        load(bytes(28), context=2),
        read_back(4, context=2),
        read_back(4),
        load(bytes(28)),
        load("05060708", context=3),
    ]
    results = replayed(*calls, driver=f"osmesa:{faulty_driver}")
    assert [(each.error, each.out, each.crash) for each in results] == [
        (0, None, None),
        (None, None, BAD_ACCESS),
        (None, None, None),
        (0, b"\3\2\1\4", None),
        (None, None, BAD_ACCESS),
        (0, None, None),
    ]


def test_a_hang_is_a_result(faulty_driver):
    report = lutrace.check(trace_of(load(bytes(20)), load("01020104", context=2)), f"osmesa:{faulty_driver}", timeout=1)
    assert [(each.kind, each.detail) for each in report.differences] == [("crash", "the driver hung")]
    assert report.read_backs == 1


def test_the_driver_never_gets_memory_that_is_not_ours(faulty_driver):
    calls = [
        load("01", width=4096),
        read_back(2),
        load(Offset(16), width=1),
        load(None, width=1),
        load(b"", width=1 << 30),
    ]
    results = replayed(
        *calls, call("glColorSubTable", "COLOR_TABLE", 0, 1, *RGBA8, b"abcd"), driver=f"osmesa:{faulty_driver}"
    )
    assert [(each.error, each.crash) for each in results] == [
        (0, None),
        (0, None),
        (None, None),
        (0, None),
        (None, None),
        (None, None),
    ]
    assert results[1].out == b"\0\0"


def test_probes_find_what_a_program_never_reads_back(faulty_driver):
    trace, driver = trace_of(load("01020104"), call("glGetError"), load("10203040")), f"osmesa:{faulty_driver}"
    (difference,) = lutrace.check(trace, driver).differences
    assert (difference.probe, difference.index, difference.origin) == (True, 2, 2)
    assert lutrace.check(trace, driver, probe=False).ok


def test_probes_disturb_neither_state_nor_errors():
    calls = [
        call("glPixelStorei", "PACK_SKIP_PIXELS", 1),
        call("glNewList", 1, "COMPILE_AND_EXECUTE"),
        load("01020304"),
        call("glEndList"),
    ]
    calls += [load(bytes(12)), call("glGetError"), call("glGetError"), read_back(8)]
    probed = replayed(*calls, probe=True)
    assert [each for each in probed if not each.added] == replayed(*calls)
    assert [each.out for each in probed if each.added and each.name == "glGetColorTable"] == [b"\1\2\3\4"] * 2


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("osmeas", "did you mean osmesa"),
        ("osmesa:/no/such.so", "/no/such.so"),
        pytest.param("glfw", "glfw", marks=pytest.mark.posix),
        pytest.param("glx", "DISPLAY is not set", marks=pytest.mark.posix),
        pytest.param("wgl:generic", "only Windows has WGL", marks=pytest.mark.posix),
    ],
)
def test_a_driver_that_cannot_be_opened_is_an_error(name, words, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    with pytest.raises(DriverError, match=words):
        lutrace.replay(trace_of(load("01020304")), name)


def test_a_long_chain_of_sharing_contexts_is_no_crash(faulty_driver):
    chain = [Context(number, shares=number - 1) for number in range(2, 2001)]
    (result,) = replayed(Context(1), *chain, load("10203040", context=2000), driver=f"osmesa:{faulty_driver}")
    assert (result.error, result.crash) == (0, None)


def test_a_context_may_be_made_current_after_its_last_call(faulty_driver):
    items = [load("01020304"), Context(2), Context(1), Context(2), load("01020304", context=2)]
    assert [each.error for each in replayed(*items, driver=f"osmesa:{faulty_driver}")] == [gl.NO_ERROR] * 2
