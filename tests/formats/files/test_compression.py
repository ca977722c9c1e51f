"""How much a writer compresses, on a clock that the test moves."""

import contextlib
import itertools

import numpy as np
import pytest

import lutrace
from lutrace.formats import Call, Header, gl
from lutrace.formats.files.access import TraceWriter
from lutrace.formats.files.output import Output
from lutrace.formats.files.packed import compression

SIDE, FRAMES = 256, 20


def cartoon():
    """Frames of four colors, which only the thorough mode shrinks."""
    frames = np.random.default_rng(1).integers(0, 4, (FRAMES, SIDE * SIDE), np.uint8)
    args = gl.TEXTURE_2D, 0, 0, 0, SIDE, SIDE, gl.COLOR_INDEX, gl.UNSIGNED_BYTE
    return [Call("glTexSubImage2D", (*args, frame.tobytes())) for frame in frames]


@pytest.mark.parametrize(
    ("is_live", "pause", "is_shrunk"),
    [(False, 0, True), (True, 0, False), (True, 1, True)],
    ids=["a file", "a program at full speed", "a program that pauses"],
)
def test_a_recording_is_compressed_within_its_share_of_time(tmp_path, monkeypatch, is_live, pause, is_shrunk):
    ticks, paused = itertools.count(1000, 0.02), [0]
    monkeypatch.setattr(compression, "monotonic", lambda: next(ticks) + paused[0])
    with contextlib.closing(Output(path := tmp_path / "film.lutrace")) as output:
        writer = TraceWriter(output, Header(), is_live)
        for call in cartoon():
            writer.write(call)
            writer.flush()
            paused[0] += pause
        writer.finish()
        output.publish()
    assert list(lutrace.read(path).calls()) == cartoon()
    assert (path.stat().st_size < FRAMES * SIDE * SIDE / 2) == is_shrunk
