"""573 cases with results from a separate reading of the specification, and two real drivers' recordings of them."""

import json
from dataclasses import replace

import numpy as np
import pytest

import lutrace
from lutrace.formats.gl import enums
from lutrace.formats.gl.pixels import TYPES
from support import ROOT, TRACES
from support.irregular import either_way

CORPUS = ROOT / "tests" / "corpus"
VERDICTS = json.loads((CORPUS / "verdicts.json").read_text())
TOPICS = sorted(path.stem for path in CORPUS.glob("*.lutrace"))


def within_a_step(out, wanted, allow):
    """The expected outputs are good to one 8-bit step."""
    if isinstance(wanted, list):
        return out == pytest.approx(wanted, abs=1e-5)
    if out.hex() == wanted or "type" not in allow:
        return out.hex() == wanted
    type = TYPES[enums.parse(allow["type"])]
    element = f"{'>' if allow['swap'] else '<'}{type.kind}{type.size}"
    ours, theirs = (np.frombuffer(data, element, len(data) // type.size) for data in (out, bytes.fromhex(wanted)))
    if not type.fields:
        return np.abs(ours.astype(float) - theirs).max() <= (1.01 / 255 if type.kind == "f" else 256**type.size // 255)
    fields = [[(words.astype(int) >> shift) % (1 << bits) for words in (ours, theirs)] for shift, bits in type.fields]
    return all(
        np.abs(a - b).max() <= max(1, (1 << bits) // 255) for (a, b), (_, bits) in zip(fields, type.fields, strict=True)
    )


def test_the_corpus_is_whole():
    assert (
        sum(len({call.context for call in lutrace.read(CORPUS / f"{topic}.lutrace").calls()}) for topic in TOPICS)
        == 573
    )


@pytest.mark.parametrize("topic", TOPICS)
def test_the_reference_gives_an_allowed_result(topic):
    for call in lutrace.replay(CORPUS / f"{topic}.lutrace").calls():
        allow = call.extra["allow"]
        assert "error" not in allow or enums.name(call.error, "error") in allow["error"], call
        assert call.ret == allow.get("ret", call.ret), call
        assert "out" not in allow or any(within_a_step(call.out, wanted, allow) for wanted in allow["out"]), call


@pytest.mark.parametrize("name", VERDICTS)
def test_check_flags_each_deviation_and_nothing_else(name):
    report = lutrace.check(TRACES / f"{name}.lutrace")
    assert {each.context for each in report.differences} - set(VERDICTS[name]["open"]) == set(
        VERDICTS[name]["deviates"]
    )
    unexplained = {each.context for each in report.differences if each.cause is None}
    assert unexplained == ({50, 75} if name == "sgi-sample/lookups" else set())


@pytest.mark.parametrize("name", VERDICTS)
def test_diff_against_the_reference_agrees_with_check(name):
    path = TRACES / f"{name}.lutrace"
    found = [
        {(each.context, each.cause) for each in report.differences}
        for report in (lutrace.diff(lutrace.replay(path), path), lutrace.check(path))
    ]
    assert found[0] == found[1]


# Where 7.6.1 has a fault that 7.0.4 has not, or either reads memory that was never set.
UNLIKE_ON_7_6 = {"copies": {22}, "errors": {16}, "sub-table": {22}}


@pytest.mark.parametrize("topic", TOPICS)
def test_a_replay_on_mesa_7_gives_its_recording(mesa7, topic):
    """The recordings are of 7.0.4, which cuts off the fields of packed types where 7.6.1 rounds them."""
    recording = lutrace.read(TRACES / "mesa-7.0.4" / f"{topic}.lutrace")
    reads = (call for call in recording.calls() if call.function.outputs and call.named.get("type") in TYPES)
    packing = {call.context for call in reads if TYPES[call.named["type"]].fields}

    def comparable(call):
        return replace(call, out=None) if call.context in packing else call

    pairs = zip(lutrace.replay(recording, "mesa-7.6").calls(), recording.calls(), strict=True)
    unlike = {ours.context for ours, theirs in pairs if comparable(ours) != comparable(theirs)}
    assert unlike == UNLIKE_ON_7_6.get(topic, set())


def test_the_pcsxr_recording_passes_and_yields_texels():
    assert lutrace.check(TRACES / "pcsxr.lutrace").ok

    def probed_texels():
        calls = lutrace.replay(TRACES / "pcsxr.lutrace", probe=True).calls()
        return {call.out for call in calls if call.name == "glGetTexImage"}

    texels = either_way(probed_texels)
    report = lutrace.check(TRACES / "pcsxr.lutrace", "reference")
    assert (report.ok, report.not_judged) == (True, 0)
    assert report.read_backs > len(texels) > 1
