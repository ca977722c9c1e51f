"""Each shortcut gives exactly what the plain path gives, and nothing makes the reference fall over."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lutrace
from lutrace.formats import Trace, TraceError
from lutrace.replayer.reference.pixels import conversion
from lutrace.replayer.reference.pixels.image import Image
from support import call, load, read_back, replayed
from support.random_calls import RandomCalls

seeds = st.integers(0, 1 << 32)


@given(seeds, st.sampled_from([0.02, 0.2]), st.booleans())
def test_the_reference_passes_its_own_check_on_any_calls(seed, wildness, probe):
    try:
        result = lutrace.replay(RandomCalls(seed, wildness).trace(length=40), probe=probe)
        result = Trace(result.header, list(result.items))
    except TraceError as error:
        refusal = str(error)
    else:
        assert lutrace.check(result).differences == lutrace.check(result, exact=True).differences == []
        return
    assert "over the limit" in refusal


@given(seeds)
def test_images_kept_as_bytes_equal_images_as_floats(seed):
    trace = RandomCalls(seed, 0).trace(length=60)
    quick = list(lutrace.replay(trace, probe=True).calls())
    unpack = conversion.unpack
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(conversion, "unpack", lambda *args: Image(unpack(*args).colors))
        assert list(lutrace.replay(trace, probe=True).calls()) == quick


def test_a_large_image_is_mapped_like_a_small_one():
    generator = np.random.default_rng(0)
    table, image = generator.integers(0, 256, (256, 4), np.uint8), generator.integers(0, 256, (301, 403, 4), np.uint8)
    drawing = call("glDrawPixels", 403, 301, "RGBA", "UNSIGNED_BYTE", image.tobytes())
    assert (
        replayed(load(table.tobytes()), call("glEnable", "COLOR_TABLE"), drawing)[-1].out
        == table[image, range(4)].tobytes()
    )


def test_a_long_chain_of_sub_tables_needs_no_deep_recursion():
    parts = [
        call("glColorSubTable", "COLOR_TABLE", n % 2, 1, "RED", "UNSIGNED_BYTE", bytes([n % 256])) for n in range(3000)
    ]
    assert replayed(load(bytes(8)), *parts, read_back(2, "RED"))[-1].out == bytes([2998 % 256, 2999 % 256])
