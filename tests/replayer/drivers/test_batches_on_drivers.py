"""A driver gets calls in batches, and gives the results that it gives to one call at a time."""

from dataclasses import replace
from pathlib import Path

import pytest

from lutrace.formats import Context
from support import BAD_ACCESS, REAL_DRIVER, WINDOWS, call, load, read_back, replayed
from support.irregular import either_way, irregular_calls, palette_calls


@pytest.fixture(scope="module")
def fragile_driver(request):
    if WINDOWS:
        return request.getfixturevalue("dlls") / "hanging_driver.dll"
    return request.getfixturevalue("compiler").build(
        Path(__file__).with_name("hanging_driver.c"), "-shared", "-fPIC", "-Wl,-Bsymbolic", name="libhanging.so"
    )


def results(calls, driver, **options):
    return list(map(repr, replayed(*calls, driver=driver, **options)))


def test_errors_are_the_same_on_a_driver_without_tables():
    calls = [replace(each, context=1 + seed) for seed in range(6) for each in irregular_calls(seed, 300)]
    assert len(either_way(lambda: results(calls, REAL_DRIVER))) == len(calls)


def test_read_backs_are_the_same_on_a_driver_with_tables(mesa7):
    calls = [replace(each, context=1 + seed) for seed in range(12) for each in irregular_calls(seed)]
    assert len(either_way(lambda: results(calls, f"osmesa:{mesa7}"))) == len(calls)


def test_a_short_payload_is_followed_by_zeros_and_not_by_an_earlier_one(faulty_driver):
    calls = [load(b"12345678"), load(b"abcd", width=2), read_back(8), call("glGetError", pending="INVALID_ENUM")] * 40
    last_read, last_error = either_way(lambda: replayed(*calls, driver=f"osmesa:{faulty_driver}"))[-2:]
    assert (last_read.out, last_error.ret) == (b"cbad\0\0\0\0", calls[-1].pending)


@pytest.mark.parametrize(("fatal", "how"), [(b"boom", BAD_ACCESS), (b"hang", "hang")])
def test_the_exact_call_of_a_batch_is_blamed(fragile_driver, fatal, how):
    calls = [each for each in palette_calls(900, "COLOR_TABLE") if each.name != "glBindTexture"]
    place = next(place for place in range(300, 400) if calls[place].name == "glColorTable")
    calls[place] = calls[place].with_bytes(lambda data: fatal + data[4:])
    others = [replace(each, context=2) for each in calls[:100]]
    played = replayed(*others[:80], *calls, Context(2), *others[80:], driver=f"osmesa:{fragile_driver}", timeout=0.5)
    first, second = ([each for each in played if each.context == number] for number in (1, 2))
    assert [(at, each.crash) for at, each in enumerate(first) if each.crash] == [(place, how)]
    assert [each.error for each in first] == [0] * place + [None] * (len(calls) - place)
    assert [(each.error, each.out) for each in second] == [(0, each.out) for each in first[:100]]
