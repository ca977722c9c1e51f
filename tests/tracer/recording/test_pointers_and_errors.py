import pytest

import lutrace
from lutrace.formats import Offset, gl
from lutrace.formats.gl import targets
from lutrace.tracer.emulation.extensions import OFFERED
from support import run
from support.native import GLX

MODES = pytest.mark.parametrize("mode", ["auto", "off"])


@MODES
def test_reads_no_byte_that_the_driver_would_not(scenario, mode):
    recording = scenario("memory.c", "guard_pages", "--emulate", mode)
    payloads = [call.args[-1] for call in recording.calls if call.function.inputs]
    assert payloads[:6] == [bytes(range(244, 256)), bytes(6) + bytes(range(6))] * 3
    assert payloads[6:] == [b"", b"", b"", b"", None] * 3


@MODES
def test_an_offset_is_never_followed(scenario, mode):
    recording = scenario("memory.c", "buffer_offsets", "--emulate", mode)
    assert [call.args[-1] for call in recording.named("glColorTable")] == [Offset(0), Offset(16)]
    results = [call.out for call in lutrace.replay(recording.path).calls() if call.name == "glGetColorTable"]
    assert results == [bytes(range(8)), bytes(range(16, 24)), None]
    assert recording.out == ("18 23\n" if mode == "auto" else "4 11\n")


def test_both_contents_of_a_persistent_mapping_are_kept(scenario):
    recording = scenario("memory.c", "persistent_mapping")
    probed = lutrace.replay(recording.path, probe=True).calls()
    assert [call.out for call in probed if call.name == "glGetColorTable"] == [b"\x11" * 4, b"\x22" * 4]


def test_a_mapped_buffer_fails_the_call_in_the_trace_too(scenario):
    recording = scenario("memory.c", "mapped_buffer")
    assert [call.error for call in recording.named("glColorTable")] == [gl.INVALID_OPERATION, gl.NO_ERROR]
    assert lutrace.check(recording.path).ok


def test_a_call_without_a_context_is_left_alone(scenario):
    recording = scenario("memory.c", "no_context")
    assert recording.calls == []
    assert "no color-table calls" in recording.err


def test_the_program_polls_the_same_errors_as_without_us(scenario, compiler):
    alone = run(compiler.build("memory.c", *GLX), "pending_errors").stdout
    assert scenario("memory.c", "pending_errors", "--emulate", "off").out + "ok\n" == alone


def test_a_pending_error_is_not_blamed_on_the_call(scenario):
    recording = scenario("memory.c", "pending_errors")
    assert recording.out == "0x501 0 0 0 " * 3
    assert [(call.error, call.pending) for call in recording.named("glColorTable")] == [
        (0, gl.INVALID_VALUE),
        (0, None),
    ] * 3
    assert [call.ret for call in recording.named("glGetError")] == [gl.INVALID_VALUE, 0] * 3
    assert lutrace.check(recording.path).ok


@MODES
def test_an_error_after_begin_stands_on_end(scenario, mode):
    recording = scenario("memory.c", "after_begin", "--emulate", mode)
    assert recording.out == "0x502\n"
    expected = [("glBegin", None), ("glColorTable", None), ("glEnd", gl.INVALID_OPERATION), ("glGetError", 0)]
    assert [(call.name, call.error) for call in recording.calls[2:]] == expected


def test_garbage_in_an_output_is_neither_touched_nor_recorded(scenario):
    recording = scenario("memory.c", "failed_query")
    assert recording.named("glGetColorTableParameteriv")[0].out is None
    assert [call.out for call in recording.named("glGetColorTable")] == [b"", b"\xa5" * 4 + b"\1" * 4]
    assert lutrace.check(recording.path).ok


def test_behaviour_follows_the_target(scenario):
    assert lutrace.check(scenario("memory.c", "by_target").path).read_backs == 2


@MODES
def test_a_copy_carries_its_source(scenario, mode):
    (copy,) = scenario("memory.c", "copy", "--emulate", mode).named("glCopyColorTable")
    assert copy.source == b"\xff\x33\0\xff" * 2


def test_what_no_table_bears_on_takes_no_space(scenario):
    assert [call.name for call in scenario("memory.c", "ordinary_game").calls] == ["glColorTable", "glGetError"]


@pytest.mark.parametrize(("mode", "added"), [("auto", set(OFFERED)), ("off", set())])
def test_extensions_are_advertised_both_ways(scenario, compiler, mode, added):
    native = run(compiler.build("memory.c", *GLX), "extension_strings").stdout.splitlines()[:2]
    recording = scenario("memory.c", "extension_strings", "--emulate", mode)
    assert [set(line.split()) for line in recording.out.splitlines()] == [set(line.split()) | added for line in native]
    assert set(lutrace.read(recording.path).header.driver.emulated) == added & set(targets.TABLE_EXTENSIONS)


@MODES
def test_every_payload_of_an_animation_arrives(scenario, mode):
    recording = scenario("memory.c", "animation", "--emulate", mode)
    table, expected = bytearray(1024), []
    for i in range(30000):
        for change in range(i % 4 if i % 1000 < 900 else 200):
            table[(i * 37 + change * 101) % 1024] = (i + change) % 256
        expected.append(bytes(table))
    calls = recording.calls
    assert [call.args[-1] for call in calls if call.name == "glColorTable"] == expected
    assert sum(call.name == "glGetError" for call in calls) == 4999
    if mode == "auto":
        assert [call.out for call in calls if call.name == "glGetColorTable"] == expected[7000::7001]


def test_a_source_outlasts_the_output_of_its_own_call(scenario):
    reads = scenario("memory.c", "still_picture").named("glReadPixels")
    assert [(call.source[0], call.out[0]) for call in reads] == [(255, frame) for frame in range(70)]


def test_probes_on_the_live_program_disturb_nothing(scenario):
    recording = scenario("memory.c", "pending_errors", "--probe")
    assert recording.out == "0x501 0 0 0 " * 3
    assert [call.out for call in recording.named("glGetColorTable") if call.added == "probe"] == [
        b"\1" * 4,
        b"\2" * 4,
    ] * 3
    assert lutrace.check(recording.path).ok
