import codecs
import contextlib
import json
import random
import sys

import msgpack
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

import lutrace
from lutrace.formats import TraceError, TraceWarning, limits
from lutrace.formats.files import packed
from lutrace.formats.gl.calls import FUNCTIONS
from support import call, cli, load, read_back, trace_of
from support.files import sealed

HEADER = '{"lutrace":1}'
LOAD = '{"call":"glColorTable","args":["GL_COLOR_TABLE","GL_RGB",2,"GL_RGB","GL_UNSIGNED_BYTE",{"hex":"ff000000ff0a"}]}'
CLEAN = f"{HEADER}\n{LOAD}\n"


def calls_in(path, **options):
    return list(lutrace.read(path, **options).calls())


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A small trace in three chunks."""
    monkeypatch.setattr(packed.writer, "_CHUNK_TARGET", 100)
    calls = [load("01020304", error=0), read_back(4, error=0, out=b"\1\2\3\4")] * 2 + [call("glGetError", ret=0)]
    lutrace.write(tmp_path / "whole.lutrace", trace_of(*calls))
    return (tmp_path / "whole.lutrace").read_bytes(), calls


def test_no_cut_and_no_flipped_bit_passes(stored, tmp_path):
    data, _ = stored
    cuts = [data[:size] for size in range(len(data))]
    flips = [data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :] for at in range(len(data)) for bit in range(8)]
    for damaged in (*cuts, *flips, data + b"\0"):
        (tmp_path / "bad").write_bytes(damaged)
        with pytest.raises(TraceError, match=r"byte \d|line \d|empty"):
            calls_in(tmp_path / "bad")


def test_nor_in_the_frames_of_a_film(tmp_path):
    frames = [load(random.Random(seed).randbytes(1 << 17)) for seed in range(2)]
    lutrace.write(path := tmp_path / "film.lutrace", trace_of(*frames))
    assert calls_in(path) == frames
    data = path.read_bytes()
    between = data.rindex(b"\x82\xa3raw")
    for at in (*range(between - 16, between + 16), between + 70_000):
        for damaged in (data[:at], *(data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :] for bit in range(8))):
            path.write_bytes(damaged)
            with pytest.raises(TraceError, match=r"at byte \d"):
                calls_in(path)


def test_salvage_keeps_the_whole_chunks_before_the_damage(stored, tmp_path):
    data, calls = stored
    (tmp_path / "cut").write_bytes(data[:-30])
    with pytest.warns(TraceWarning, match="after 4 calls"):
        assert calls_in(tmp_path / "cut", salvage=True) == calls[:4]


def test_a_newer_version_is_refused_by_name(tmp_path):
    for data in (sealed({"lutrace": 7}), b'{"lutrace":7}'):
        (tmp_path / "new").write_bytes(data)
        with pytest.raises(TraceError, match="format version 7 is newer"):
            lutrace.read(tmp_path / "new")


TYPED = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "blank lines": f"\n \n{HEADER}\n\n\t\n{LOAD}".encode(),
    "upper-case hex": CLEAN.replace("ff000000ff0a", "FF000000FF0A").encode(),
    "spaced hex": CLEAN.replace("ff000000ff0a", " ff 00 00  0x00FF0a").encode(),
    "lower-case enum": CLEAN.replace("GL_COLOR_TABLE", "gl_color_table").encode(),
    "enum in hex": CLEAN.replace("GL_COLOR_TABLE", "0x80D0").encode(),
    "enum with a suffix": CLEAN.replace("GL_COLOR_TABLE", "GL_COLOR_TABLE_SGI").encode(),
}


@pytest.mark.parametrize("form", TYPED)
def test_text_as_people_and_windows_save_it(tmp_path, form):
    (tmp_path / "typed").write_bytes(TYPED[form])
    assert calls_in(tmp_path / "typed") == [load("ff000000ff0a", "RGB", 2, "RGB")]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("glColorTable", "glColourTable", "unknown call 'glColourTable'; did you mean glColorTable?"),
        (
            "GL_UNSIGNED_BYTE",
            "GL_UNSINGED_BYTE",
            "type: unknown enum 'GL_UNSINGED_BYTE'; did you mean GL_UNSIGNED_BYTE?",
        ),
        ('"call"', '"cal"', 'neither "call" nor "context"; did you mean call?'),
        ('"args"', '"arg"', "did you mean args?"),
        ('"hex"', '"hexx"', "did you mean hex?"),
        ("ff0a", "ff0", "odd number of hex digits"),
        ("ff0a", "ffOa", "'o' is not a hex digit"),
        (",2,", ",", "takes 6 arguments"),
        (",2,", ",2.5,", "width: expected a whole number"),
        (",2,", ",4294967296,", "does not fit"),
        ("}]}", "}]", "not JSON at column"),
        ('{"call"', '{"args":[],"call"', "'args' stands twice"),
        ("}]}", '}],"x":' + "[" * 40 + "]" * 40 + "}", "nested deeper"),
        ("}]}", '}],"x":' + "[" * 100_000, "nested deeper"),
        ("}]}", '}],"x":"\udce9"}', "save the file as UTF-8"),
    ],
    ids=range(15),
)
def test_a_mistake_names_its_line_and_cause(tmp_path, right, wrong, message):
    (tmp_path / "typed").write_bytes(f"{HEADER}\n\n{LOAD.replace(right, wrong)}\n".encode(errors="surrogateescape"))
    with pytest.raises(TraceError, match="line 3: ") as raised:
        calls_in(tmp_path / "typed")
    assert message in str(raised.value)


def test_a_misspelt_result_is_not_dropped_in_silence(tmp_path):
    (tmp_path / "typed").write_text(CLEAN.replace("}]}", '}],"eror":"GL_INVALID_ENUM"}'))
    with pytest.warns(TraceWarning, match="line 2: ignoring the key 'eror'; did you mean error?"):
        calls_in(tmp_path / "typed")


def lines(*calls):
    return "\n".join([HEADER, *(json.dumps({"call": name, "args": args}) for name, *args in calls)]).encode()


def fork_bomb():
    doubling = [
        [("glNewList", n, "GL_COMPILE"), ("glCallList", n + 1), ("glCallList", n + 1), ("glEndList",)]
        for n in range(1, 60)
    ]
    return lines(*(call for calls in doubling for call in calls), ("glCallList", 1))


def bomb(key, size):
    writer = zstandard.ZstdCompressor().compressobj(size)
    frame = b"".join(writer.compress(bytes(1 << 20)) for _ in range(size >> 20)) + writer.flush()
    return sealed({"lutrace": 1}, {key: frame}, {"end": 0})


RGBA8 = "GL_RGBA", "GL_UNSIGNED_BYTE"
PAST_LIMITS = {
    "payload": lambda: bomb("payload", 2 * limits.PAYLOAD_BYTES),
    "chunk": lambda: bomb("chunk", 4 * limits.CHUNK_BYTES),
    "room": lambda: lines(("glGetColorTable", "GL_COLOR_TABLE", *RGBA8, {"out": 1 << 40})),
    "image": lambda: lines(("glDrawPixels", 1 << 20, 1 << 20, *RGBA8, {"hex": ""})),
    "buffer": lambda: lines(("glBindBuffer", 0x88EC, 1), ("glBufferData", 0x88EC, 1 << 40, None, "GL_STATIC_DRAW")),
    "contexts": lambda: "\n".join([HEADER, *(f'{{"context":{n}}}' for n in range(limits.CONTEXTS + 2))]).encode(),
    "list work": fork_bomb,
    "run": lambda: sealed(
        {"lutrace": 1}, {"chunk": zstandard.compress(msgpack.packb({"times": 1 << 20, "run": [{"call": "glEnd"}] * 9}))}
    ),
}


@pytest.mark.parametrize("what", PAST_LIMITS)
def test_past_a_limit_the_refusal_is_quick_and_clear(tmp_path, what):
    def caps():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    limited = {"preexec_fn": caps} if sys.platform == "linux" else {}
    (tmp_path / "big").write_bytes(PAST_LIMITS[what]())
    done = cli("replay", tmp_path / "big", "-o", tmp_path / "out", **limited, env={"OPENBLAS_NUM_THREADS": "1"})
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "limit of" in done.stderr


scalars = (
    st.none()
    | st.booleans()
    | st.integers(-(1 << 63), (1 << 64) - 1)
    | st.floats()
    | st.sampled_from(["GL_RGBA", "00", "x", 0x80D0, 1, 0])
)
keys = st.sampled_from(["hex", "out", "offset", "width", "bits", "extensions", "steps", "blocks", "contents"])
values = st.recursive(
    scalars, lambda inner: st.lists(inner, max_size=6) | st.dictionaries(keys, inner, max_size=2), max_leaves=8
)
record_keys = [
    "args",
    "context",
    "shares",
    "label",
    "driver",
    "framebuffer",
    "error",
    "out",
    "ret",
    "source",
    "crash",
    "run",
    "times",
    "patches",
    "shapes",
    "payloads",
]
records = st.fixed_dictionaries(
    {}, optional={"call": st.sampled_from(sorted(FUNCTIONS))} | dict.fromkeys(record_keys, values)
)


@pytest.mark.filterwarnings("ignore::lutrace.formats.TraceWarning")
@given(st.lists(records | values, max_size=3), st.binary(max_size=20))
def test_the_readers_raise_nothing_but_their_own_error(tmp_path_factory, found, noise):
    folder = tmp_path_factory.mktemp("fuzz")
    body = b"".join(map(msgpack.packb, found))
    chunks = [
        sealed({"lutrace": 1}, {"chunk": zstandard.compress(data)}, {"end": len(found)})
        for data in (body, body + noise)
    ]
    for data in (*chunks, "\n".join([HEADER, *map(json.dumps, found)]).encode(), noise, b"\x82" + packed.MAGIC + noise):
        (folder / "in").write_bytes(data)
        with contextlib.suppress(TraceError):
            calls = calls_in(folder / "in")
            lutrace.write(folder / "out.jsonl", lutrace.read(folder / "in"))
            assert len(calls_in(folder / "out.jsonl")) == len(calls)
