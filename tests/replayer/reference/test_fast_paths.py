"""Each shortcut gives exactly what the plain path gives, and nothing makes the reference fall over."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lutrace
from lutrace.formats import Trace, TraceError
from lutrace.formats.trace import Run
from lutrace.replayer.explain import causes
from lutrace.replayer.reference import rounds
from lutrace.replayer.reference.pixels import conversion
from lutrace.replayer.reference.pixels.image import Image
from support import call, load, read_back, replayed, runs, trace_of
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


def repeating(seed):
    """Some calls, then a few more many times over with new payloads, then a look at what is left."""
    generator = random.Random(seed)
    maker = RandomCalls(seed, 0.01, lambda function: function.method in rounds._REPEATABLE)
    pattern = [maker.call() for _ in range(generator.randint(1, 4))]
    target = next((each.args[0] for each in pattern if each.name == "glColorTable"), 0x80D0)
    pattern.insert(generator.randint(0, len(pattern)), read_back(300, target=target))
    body = [each.with_bytes(lambda data: generator.randbytes(len(data))) for _ in range(12) for each in pattern]
    return [*(maker.call() for _ in range(6)), *body, read_back(300, target=target), call("glGetError")]


def findings(report):
    everything = [each for root in report.differences for each in (root, *root.consequences)]
    return [each.message for each in everything], report.calls, report.compared, report.read_backs, report.not_judged


@pytest.fixture(scope="module")
def without_causes():
    """Random bytes have no cause, and the search for one would take nearly all the time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(causes.Explainer, "explain", lambda *_: None)
        yield


@pytest.mark.usefixtures("without_causes")
@given(seeds)
def test_runs_replay_and_are_judged_like_their_calls(seed):
    calls = repeating(seed)
    gathered = list(runs.gathered(calls))
    assert any(isinstance(item, Run) for item in gathered)
    results = replayed(*calls)
    assert repr(replayed(*gathered)) == repr(results)
    spoilt = random.Random(seed).choice([place for place, each in enumerate(results) if isinstance(each.out, bytes)])
    for judged in (
        results,
        [*results[:spoilt], results[spoilt].with_bytes(lambda data: bytes(len(data))), *results[spoilt + 1 :]],
    ):
        as_runs = trace_of(*runs.gathered(judged))
        assert findings(lutrace.check(as_runs)) == findings(lutrace.check(trace_of(*judged)))
        by_runs = lutrace.diff(trace_of(*runs.gathered(results)), as_runs)
        assert findings(by_runs) == findings(lutrace.diff(trace_of(*results), trace_of(*judged)))


def test_a_long_chain_of_sub_tables_needs_no_deep_recursion():
    parts = [
        call("glColorSubTable", "COLOR_TABLE", n % 2, 1, "RED", "UNSIGNED_BYTE", bytes([n % 256])) for n in range(3000)
    ]
    assert replayed(load(bytes(8)), *parts, read_back(2, "RED"))[-1].out == bytes([2998 % 256, 2999 % 256])
