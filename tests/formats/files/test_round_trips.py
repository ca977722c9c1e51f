import json
import random

import msgpack
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

import lutrace
from lutrace.formats import Call, Context, Driver, Framebuffer, Header, LutraceError, Trace
from lutrace.formats.files.packed import kept_payloads, writer
from lutrace.formats.trace import unrolled
from support import ROOT, call, load, read_back, trace_of
from support.random_calls import RandomCalls

FIXTURES = ROOT / "tests" / "fixtures"


def contents(trace):
    return repr((trace.header, list(unrolled(trace.items))))  # by spelling, since NaN is not equal to itself


@given(seed=st.integers(0, 1 << 32), label=st.text(), wildness=st.sampled_from([0, 0.3]))
def test_any_trace_survives_both_forms(tmp_path_factory, seed, label, wildness):
    folder = tmp_path_factory.mktemp("forms")
    trace = lutrace.replay(RandomCalls(seed, 0).trace(2, 10))
    items = [Context(9, label), *RandomCalls(seed, wildness).trace(1, 20).items, *trace.items]
    original = Trace(
        Header(Driver(label, "r", "1.2", ("GL_ARB_imaging",), ("x",)), Framebuffer(3, 4, (5, 6, 5, 0)), True), items
    )
    lutrace.write(folder / "a.lutrace", original)
    lutrace.write(folder / "b.jsonl", lutrace.read(folder / "a.lutrace"))
    lutrace.write(folder / "c.lutrace", lutrace.read(folder / "b.jsonl"))
    assert contents(lutrace.read(folder / "b.jsonl")) == contents(original)
    assert (folder / "c.lutrace").read_bytes() == (folder / "a.lutrace").read_bytes()


@given(st.lists(st.tuples(st.lists(st.sampled_from("abc"), min_size=1, max_size=3), st.integers(1, 20)), max_size=4))
def test_repeated_calls_come_back_as_they_went_in(tmp_path_factory, stretches):
    bytes_from, path = random.Random(0).randbytes, tmp_path_factory.mktemp("runs") / "a.lutrace"
    makers = {
        "a": lambda: load(bytes_from(8)),
        "b": lambda: read_back(8, out=bytes_from(8)),
        "c": lambda: call("glEnd", error=0),
    }
    calls = [makers[kind]() for pattern, times in stretches for _ in range(times) for kind in pattern]
    lutrace.write(path, trace_of(*calls))
    assert list(lutrace.read(path).calls()) == calls


@pytest.mark.filterwarnings("ignore:.*ignoring the key")
def test_unknown_keys_are_kept(tmp_path):
    lines = [{"lutrace": 1, "by": {"a": [1]}}, {"context": 1, "why": None}, {"call": "glEnd", "args": [], "zzz": "é"}]
    (tmp_path / "a.jsonl").write_text("\n".join(map(json.dumps, lines)))
    lutrace.write(tmp_path / "b.lutrace", lutrace.read(tmp_path / "a.jsonl"))
    lutrace.write(tmp_path / "c.jsonl", lutrace.read(tmp_path / "b.lutrace"))
    assert list(map(json.loads, (tmp_path / "c.jsonl").read_text().splitlines())) == lines


def test_the_stock_libraries_read_the_msgpack_form(tmp_path):
    lutrace.write(tmp_path / "a.lutrace", trace_of(load("01020304")))
    with open(tmp_path / "a.lutrace", "rb") as file:
        header, chunk, end = msgpack.Unpacker(file)
    records = msgpack.Unpacker()
    records.feed(zstandard.decompress(chunk["chunk"]))
    assert (header["lutrace"], end["end"]) == (2, 1)
    assert list(records) == [
        {"context": 1},
        {"call": "glColorTable", "args": [0x80D0, 0x1908, 1, 0x1908, 0x1401, b"\1\2\3\4"]},
    ]


def test_reading_goes_by_content(tmp_path):
    lutrace.write(tmp_path / "a.jsonl", trace_of(load("01020304")))
    assert list(lutrace.read((tmp_path / "a.jsonl").rename(tmp_path / "a.lutrace")).calls()) == [load("01020304")]


def draws(images):
    return trace_of(*(call("glDrawPixels", 256, 256, "RGBA", "UNSIGNED_BYTE", image) for image in images))


def test_a_repeated_payload_is_stored_once(tmp_path):
    images = [random.Random(seed).randbytes(1 << 18) for seed in range(3)]
    lutrace.write(tmp_path / "a.lutrace", draws(images * 100))
    assert (tmp_path / "a.lutrace").stat().st_size < 3.1 * (1 << 18)


def test_payloads_that_left_the_window_are_stored_again(tmp_path, monkeypatch):
    monkeypatch.setattr(kept_payloads, "LARGE_WINDOW", 1 << 19)
    monkeypatch.setattr(writer, "_PAYLOADS_PER_CHUNK", 1 << 18)
    images = [random.Random(seed).randbytes(1 << 18) for seed in range(5)] * 3
    lutrace.write(tmp_path / "a.lutrace", draws(images))
    assert [each.args[-1] for each in lutrace.read(tmp_path / "a.lutrace").calls()] == images


def test_a_failed_write_leaves_the_older_file_whole(tmp_path):
    def failing():
        yield Call("glEnd")
        raise LutraceError("no more")

    (tmp_path / "a.lutrace").write_text("older")
    with pytest.raises(LutraceError):
        lutrace.write(tmp_path / "a.lutrace", Trace(Header(), failing()))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


def test_format_version_1_opens_whole():
    """These files must never change. They hold every kind of record that version 1 has."""
    stored = lutrace.read(FIXTURES / "version-1.lutrace")
    assert contents(stored) == contents(lutrace.read(FIXTURES / "version-1.jsonl"))
    assert len(list(stored.calls())) == 45
