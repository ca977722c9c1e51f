"""Batches give the results, findings and counts that their calls give one by one."""

import random
from dataclasses import replace

import numpy as np
import pytest

import lutrace
from lutrace.formats import Context, Driver, Header, Offset, Room, Trace, fast_paths, gl
from lutrace.formats.trace import NO_PAYLOAD, Batch
from lutrace.replayer.compare.pixels import Leeway
from lutrace.replayer.compare.trace_against_reference import judge
from lutrace.replayer.compare.trace_against_trace import compare
from lutrace.replayer.reference import Machine
from support import call, load, read_back, replayed, trace_of
from support.irregular import RGBA8, either_way, irregular_calls, palette_calls, streaming_calls

SEEDS = pytest.mark.parametrize("seed", range(16))
PROGRAMS = pytest.mark.parametrize("calls_of", [irregular_calls, streaming_calls])
LEEWAYS = (Leeway(), Leeway(), Leeway(exact=True), Leeway(tolerance=1))
DRIVERS = (None, Driver(version="2.0"), None, None, Driver(version="1.2", extensions=("GL_ARB_imaging",)))


def findings(report):
    def told(each):
        return each.message, each.consequence_count, each._evidence.stream, each._evidence.state_summary

    everything = [told(each) for root in report.differences for each in (root, *root.consequences)]
    counts = report.calls, report.table_calls, report.compared, report.read_backs, report.not_judged
    return everything, *counts, report.unjudged, report.warnings


def spoilt(calls, seed):
    """Some read-backs are rounded otherwise, which may be allowed, and a few results are plainly wrong."""
    dice = random.Random(seed)

    def spoil(each):
        chance = dice.random()
        if each.name == "glDrawPixels" and chance > 0.1:  # as a recorder has it
            return replace(each, out=None)
        if chance < 0.004:
            return replace(each, error=gl.INVALID_OPERATION)
        if chance < 0.008:
            return replace(each, out=None, error=None)
        if isinstance(each.out, bytes) and each.out and chance < 0.3:
            out = bytearray(each.out)
            out[dice.randrange(len(out)) if chance < 0.05 else 0] ^= 0x40 if chance < 0.03 else 1
            return replace(each, out=bytes(out))
        if each.name == "glGetColorTableParameteriv" and each.out == (32,):
            return replace(each, out=(8,))
        return each

    return list(map(spoil, calls))


def compared(first, second, leeway):
    return findings(compare((first, second), leeway).report)


@SEEDS
@PROGRAMS
def test_replay(calls_of, seed):
    calls = calls_of(seed)
    assert either_way(lambda: list(map(repr, replayed(*calls))))


@SEEDS
@PROGRAMS
def test_check(calls_of, seed):
    results = spoilt(replayed(*calls_of(seed)), seed)
    trace = trace_of(*results, header=Header(DRIVERS[seed % 5]))
    assert either_way(lambda: findings(judge(trace, LEEWAYS[seed % 4])[0]))[1] == len(results)


@pytest.mark.parametrize("seed", range(4))
def test_check_where_probes_do_not_count(seed):
    trace = trace_of(*spoilt(replayed(*irregular_calls(seed, 300), probe=True), seed))
    assert either_way(lambda: findings(judge(trace, Leeway(), uncounted={"probe"})[0]))[0]


@SEEDS
@PROGRAMS
def test_diff(calls_of, seed):
    results = replayed(*calls_of(seed))
    others = spoilt(results, seed)
    if seed % 3 == 0:
        place = max(place for place, each in enumerate(others) if each.name == "glColorTable")
        others[place] = others[place].with_bytes(lambda data: data[::-1])
    if seed % 4 == 1 and (updates := [at for at, each in enumerate(others) if each.name == "glTexSubImage2D"]):
        moved = others[updates[-9]]
        others[updates[-9]] = replace(moved, args=(*moved.args[:3], 1 - moved.args[3], *moved.args[4:]))
        del others[updates[-60] : updates[-20]]
    first, second = trace_of(*results), trace_of(*others, header=Header(DRIVERS[seed % 5]))
    assert either_way(lambda: compared(first, second, LEEWAYS[seed % 4]))[0]


def test_a_load_that_a_small_buffer_spoilt_says_nothing_of_later_ones():
    unpack = "PIXEL_UNPACK_BUFFER"
    loads = [
        call("glBufferSubData", unpack, 0, 4, b"abcd"),
        call("glColorTable", "COLOR_TABLE", "RGBA", 1, *RGBA8, Offset(0)),
    ]
    small, large = (call("glBufferData", unpack, size, None, "STREAM_DRAW") for size in (2, 4))
    results = either_way(lambda: replayed(call("glBindBuffer", unpack, 1), small, *loads * 20, large, *loads * 20))
    assert [results[place].error for place in (3, -1)] == [gl.INVALID_OPERATION, gl.NO_ERROR]


def test_contexts_that_share_textures():
    items = [Context(1), Context(2, shares=1)]
    for number, each in enumerate(irregular_calls(2, 1200)):
        items.append(replace(each, context=1 + number // 100 % 2))
    assert either_way(lambda: list(map(repr, lutrace.replay(Trace(items=items)).calls())))


def test_a_shape_may_hold_its_payload_itself(monkeypatch):
    shapes = [load(b"abcd"), load(b"efgh"), read_back(4, error=0, out=b"efgh")]
    batch = Batch(shapes, [], np.tile([0, 2, 1, 2], 100), np.full(400, NO_PAYLOAD))
    assert [each.out for each in either_way(lambda: replayed(batch))[1::2]] == [b"abcd", b"efgh"] * 100
    executed, execute = [], Machine.execute
    monkeypatch.setattr(Machine, "execute", lambda *args: executed.append(args) or execute(*args))
    replayed(batch)
    assert len(executed) < 10


def test_a_width_that_the_driver_has_accepted_may_not_fail_later():
    refused, accepted = load(bytes(256), error="TABLE_TOO_LARGE"), load(bytes(256), error=0)
    trace = trace_of(*[refused] * 40, accepted, *[call("glEnable", "COLOR_TABLE")] * 30, refused)
    ((message, *_),), *_ = either_way(lambda: findings(judge(trace, Leeway())[0]))
    assert "call 71 " in message


@pytest.mark.parametrize(("switch", "fewest", "most"), [("1", 1, 60), ("0", 3000, 3000)])
def test_few_calls_run_on_the_model_unless_the_switch_is_off(monkeypatch, switch, fewest, most):
    executed, execute = [], Machine.execute
    monkeypatch.setattr(Machine, "execute", lambda *args: executed.append(args) or execute(*args))
    monkeypatch.setenv(fast_paths.VARIABLE, switch)
    replayed(*palette_calls(3000))
    assert fewest <= len(executed) <= most


def test_updates_lists_and_pixel_buffers_need_not_run_on_the_model(monkeypatch):
    unpack, indices = "PIXEL_UNPACK_BUFFER", ("COLOR_INDEX", "UNSIGNED_BYTE")
    calls = [call("glNewList", 1, "COMPILE"), load(b"abcdefgh", target="TEXTURE_2D"), call("glEndList")]
    calls += [call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 4, 1, 0, *indices, bytes(4))]
    calls += [call("glBindBuffer", unpack, 1), call("glBufferData", unpack, 4, None, "STREAM_DRAW")]
    for number in range(1000):
        calls += [call("glCallList", 1), call("glBufferSubData", unpack, 0, 1, bytes([number % 2]))]
        calls += [call("glTexSubImage2D", "TEXTURE_2D", 0, number % 3, 0, 1, 1, *indices, Offset(0))]
    executed, execute = [], Machine.execute
    monkeypatch.setattr(Machine, "execute", lambda *args: executed.append(args) or execute(*args))
    results = replayed(*calls, call("glGetTexImage", "TEXTURE_2D", 0, "RGBA", "UNSIGNED_BYTE", Room(16)))
    assert results[-1].out == b"efghefghabcdabcd"
    assert len(executed) < 20


def test_a_draw_in_a_stretch_is_held_against_the_other_traces_image():
    draws = replayed(load(b"abcd"), *[call("glDrawPixels", 1, 1, *RGBA8, b"1234")] * 100)
    recorded = [draws[0].with_bytes(lambda data: data[::-1]), *(replace(each, out=None) for each in draws[1:])]
    assert either_way(lambda: compare((trace_of(*draws), trace_of(*recorded)), Leeway()).report.not_judged) == 100
