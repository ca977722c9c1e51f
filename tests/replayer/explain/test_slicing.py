"""Slicing skips the calls of a batch whose writes do not last, and finds the same causes."""

import random
from dataclasses import replace

import pytest

import lutrace
from lutrace.replayer.explain.slicing import slices
from lutrace.replayer.reference import Answers, Machine
from support import replayed, trace_of
from support.irregular import either_way, irregular_calls, palette_calls


@pytest.mark.parametrize("seed", range(12))
def test_a_slice_has_the_same_loads_and_gives_its_last_call_the_same_result(seed):
    calls = replayed(*irregular_calls(seed, 900))
    positions = sorted(random.Random(seed).sample([at for at, each in enumerate(calls) if each.out], 4))

    def loads():
        pieces = list(slices(trace_of(*calls), Answers(), positions))
        assert [replayed(*piece.calls)[-1].out for piece in pieces] == [calls[at].out for at in positions]
        return [[each for each in piece.calls if isinstance(each.args and each.args[-1], bytes)] for piece in pieces]

    assert any(either_way(loads))


def test_a_late_difference_gets_its_cause_without_running_every_call(monkeypatch):
    calls = replayed(*palette_calls(4000))
    last = max(at for at, each in enumerate(calls) if each.out and 0xA5 not in each.out)
    calls[last] = replace(calls[last], out=bytes(calls[last].out[at ^ 2 if at % 2 == 0 else at] for at in range(16)))
    executed, execute = [], Machine.execute
    monkeypatch.setattr(Machine, "execute", lambda *args: executed.append(args) or execute(*args))
    (piece,) = slices(trace_of(*calls), Answers(), [last])
    assert piece.positions[-24:] == list(range(last - 23, last + 1))
    assert len(executed) < 200
    monkeypatch.undo()
    assert (
        len(either_way(lambda: [(each.message, each.cause) for each in lutrace.check(trace_of(*calls)).differences]))
        == 1
    )
