import random
import re

import pytest

from lutrace.formats import LutraceError
from lutrace.formats.landmarks import with_landmarks
from lutrace.replayer.viewer import excerpt_of, excerpts, follow
from support import call, load, trace_of

LOADS = [load(random.Random(seed).randbytes(1024)) for seed in range(200)]


@pytest.mark.parametrize(("limit", "value"), [("MOST_CALLS", 95), ("MOST_BYTES", 100_000), ("MOST_FRAMES", 9)])
def test_past_a_limit_the_error_names_frames_that_fit(monkeypatch, limit, value):
    monkeypatch.setattr(excerpts, limit, value)
    trace = with_landmarks(trace_of(*LOADS), range(10, 201, 10))
    with pytest.raises(LutraceError, match=r"a page holds at most .* such as --frames 0-8$"):
        follow(excerpt_of(trace))
    assert len(follow(excerpt_of(trace, frames=range(9))).lines.numbers) == 90


def test_a_trace_without_frames_is_cut_by_calls(monkeypatch):
    monkeypatch.setattr(excerpts, "MOST_BYTES", 100_000)
    with pytest.raises(LutraceError, match="--calls 0-") as caught:
        follow(excerpt_of(trace_of(*LOADS)))
    count = int(re.split("-", str(caught.value))[-1]) + 1
    assert len(follow(excerpt_of(trace_of(*LOADS), calls=range(count))).lines.numbers) == count > 90


def test_equal_entries_and_the_rest_of_a_patched_image_are_stored_once():
    indices = "COLOR_INDEX", "UNSIGNED_BYTE"
    image = call("glTexImage2D", "TEXTURE_2D", 0, "COLOR_INDEX8_EXT", 256, 256, 0, *indices, bytes(1 << 16))
    patches = [call("glTexSubImage2D", "TEXTURE_2D", 0, x, 0, 4, 1, *indices, bytes([x] * 4)) for x in range(50)]
    blobs = follow(excerpt_of(trace_of(*LOADS[:2] * 100, image, image, *patches))).history.blobs()
    assert sum(map(len, blobs)) == 2 * 1024 + (1 << 16) + 50 * 4
