import json
import random
import struct

import numpy as np
import pytest

import lutrace
from lutrace.formats import Context, Driver, Header, LutraceError, gl
from lutrace.formats.gl import enums
from lutrace.formats.landmarks import Caller, with_landmarks
from lutrace.replayer.inspection import state_json
from lutrace.replayer.inspection.setters import NotingModel
from lutrace.replayer.inspection.snapshot import snapshot
from support import TRACES, call, load, read_back, replayed, trace_of
from support.inspecting import bind, image, sub_image, sub_table
from support.irregular import either_way, irregular_calls, palette_calls
from support.random_calls import RandomCalls


def document(trace, **point):
    return json.loads(state_json.render(snapshot(trace, **point)))


def state(*items, **point):
    return document(trace_of(*items), **point)


def table(found, target="GL_COLOR_TABLE", unit=None):
    return next(each for each in found["contexts"][0]["tables"] if (each["target"], each["unit"]) == (target, unit))


def setting(found, name, unit=None, context=0):
    groups = [found["contexts"][context][group] for group in ("enables", "storage", "transfer", "bindings")]
    return next(each for group in groups for each in group if (each["name"], each["unit"]) == (name, unit))


def value_and_call(*where, **more):
    found = setting(*where, **more)
    return found["value"], found["set_by"] and found["set_by"]["call"]


def test_each_point_has_its_own_entries_and_setter():
    calls = load("ff000080"), call("glEnable", "COLOR_TABLE"), load("00ff00ff"), load(bytes(12))  # the last fails
    early, late = state(*calls, call=0), state(*calls)
    assert (table(early)["colors"], table(early)["entries"]) == (["#ff000080"], [[1, 0, 0, 128 / 255]])
    assert (table(late)["colors"], table(late)["set_by"]["call"], late["call"]) == (["#00ff00ff"], 2, 3)
    assert [value_and_call(each, "GL_COLOR_TABLE") for each in (early, late)] == [(False, None), (True, 1)]


def test_frames_and_callers():
    calls = load("01010101"), load("02020202"), load("03030303")
    trace = with_landmarks(trace_of(*calls), [0, 2, 2], {1: Caller("game", "fade", "fx.c", 7)})
    found = [document(trace, frame=frame) for frame in range(4)]
    assert [(each["frame"], each["call"]) for each in found] == [(0, None), (1, 1), (2, 1), (3, 2)]
    assert [table(each)["colors"] for each in found] == [[], ["#02020202"], ["#02020202"], ["#03030303"]]
    setter = table(found[2])["set_by"]
    assert (setter["frame"], setter["caller"]) == (1, {"module": "game", "function": "fade", "file": "fx.c", "line": 7})
    with pytest.raises(LutraceError, match="no frame 4; its last is 3"):
        snapshot(trace, frame=4)


def test_a_list_sets_state_when_it_is_called():
    calls = [
        call("glNewList", 1, "COMPILE"),
        load("01020304"),
        call("glEnable", "COLOR_TABLE"),
        image([[1, 2]]),
        call("glEndList"),
        call("glCallList", 1),
    ]
    assert table(state(*calls, call=4))["set_by"] is None
    found = state(*calls)
    setters = table(found), setting(found, "GL_COLOR_TABLE"), found["textures"][0]["images"][0]
    assert [(each["set_by"]["call"], each["set_by"]["compiled"]["call"]) for each in setters] == [
        (5, 1),
        (5, 2),
        (5, 3),
    ]


def test_a_pop_sets_only_what_it_changes():
    push, pop = call("glPushAttrib", gl.ALL_ATTRIB_BITS), call("glPopAttrib")
    on, off = call("glEnable", "COLOR_TABLE"), call("glDisable", "COLOR_TABLE")
    client = call("glPushClientAttrib", 1), call("glPixelStorei", "PACK_ALIGNMENT", 1), call("glPopClientAttrib")
    found = state(on, call("glEnable", "MINMAX"), push, off, pop, push, off, pop, *client)
    assert value_and_call(found, "GL_COLOR_TABLE") == (True, 7)
    assert setting(found, "GL_COLOR_TABLE")["set_by"]["restored"]["call"] == 0
    assert value_and_call(found, "GL_MINMAX") == (True, 1)
    assert value_and_call(found, "GL_TEXTURE_COLOR_TABLE_SGI", 0) == (False, None)
    assert value_and_call(found, "GL_PACK_ALIGNMENT") == (4, 10)


def test_each_entry_belongs_to_the_last_sub_table_that_had_it():
    found = table(state(load(bytes(32)), sub_table(1, bytes(4)), sub_table(1, b"\1" * 20), sub_table(3, b"\2" * 4)))
    assert [(each["start"], each["count"], each["set_by"]["call"]) for each in found["sub_tables"]] == [
        (1, 2, 2),
        (3, 1, 3),
        (4, 2, 2),
    ]
    assert (found["loaded_by"]["call"], found["set_by"]["call"]) == (0, 3)
    assert [color[1:3] for color in found["colors"]] == ["00", "01", "01", "02", "01", "01", "00", "00"]


def test_undefined_contents_are_not_zeros():
    found = state(
        load(None, width=2), sub_table(0, bytes(4)), image([[0, 0]] * 2, given=False), sub_image(0, 1, [[3, 4]])
    )
    assert (table(found)["colors"], table(found)["entries"][1]) == (["#00000000", None], [None] * 4)
    assert table(found)["undefined"] == {
        "count": 1,
        "reasons": [{"reason": "the payload is a null pointer", "call": 0}],
    }
    level = found["textures"][0]["images"][0]
    assert (level["undefined"]["count"], level["index_range"]) == (2, [3, 4])
    assert (level["defined_by"]["call"], level["set_by"]["call"]) == (2, 3)


def test_units_have_their_own_tables_enables_and_bindings():
    name = "GL_TEXTURE_COLOR_TABLE_SGI"
    found = state(call("glActiveTexture", "TEXTURE1"), load("01020304", target=name), call("glEnable", name), bind(4))
    assert [table(found, name, unit)["width"] for unit in (0, 1)] == [0, 1]
    assert [value_and_call(found, name, unit) for unit in (0, 1)] == [(False, None), (True, 2)]
    assert [value_and_call(found, "GL_TEXTURE_BINDING_2D", unit) for unit in (0, 1)] == [(0, None), (4, 3)]


def test_a_shared_texture_outlives_its_name_while_it_is_bound():
    calls = [
        *(bind(1), image([[1, 2]])),
        *(Context(2, shares=1), bind(1, context=2), call("glDeleteTextures", 1, (1,), context=2)),
        *(Context(3), bind(1, context=3), image([[3, 4]], context=3)),
        *(Context(1), bind(0)),
    ]

    def textures(point):
        return [(each["contexts"], each["deleted"]) for each in state(*calls, call=point)["textures"]]

    assert [textures(2), textures(5), textures(6)] == [[([1, 2], False)], [([1], True), ([3], False)], [([3], False)]]
    assert value_and_call(state(*calls), "GL_TEXTURE_BINDING_2D", 0, context=1) == (0, 3)


def test_it_follows_a_driver_that_refuses():
    assert table(state(load(bytes(4)), load(bytes(4096), error="TABLE_TOO_LARGE")))["width"] == 1
    found = document(trace_of(load(bytes(4)), header=Header(Driver(extensions=()))))
    assert (table(found)["width"], "GL_ARB_imaging" in found["contexts"][0]["missing_extensions"]) == (0, True)


def test_probes_never_show():
    trace = trace_of(call("glPixelStorei", "PACK_SKIP_PIXELS", 1), load("01020304"))
    probed = list(lutrace.replay(trace, probe=True).calls())
    assert any(each.added == "probe" and each.name == "glPixelStorei" for each in probed)
    for point in range(len(probed)):
        assert value_and_call(state(*probed, call=point), "GL_PACK_SKIP_PIXELS") == (1, 0)


@pytest.mark.parametrize("seed", range(25))
def test_batches_give_what_single_calls_give(seed):
    calls = irregular_calls(seed, 400)
    for point in (None, random.Random(seed).randrange(400)):
        assert either_way(lambda point=point: state(*calls, call=point))["contexts"]


def test_a_batch_can_be_cut_at_any_call():
    modes = call("glEnable", "COLOR_TABLE"), call("glDisable", "COLOR_TABLE")
    calls = [each for red in range(30) for each in (load(bytes([red, 0, 0, 0])), *modes)]
    for point in range(90):
        found = either_way(lambda point=point: state(*calls, call=point))
        assert (found["call"], table(found)["colors"][0][1:3]) == (point, f"{point // 3:02x}")


def test_few_calls_of_a_long_trace_run_by_themselves(monkeypatch):
    ran, run = [], NotingModel.run
    monkeypatch.setattr(NotingModel, "run", lambda model, command: ran.append(run(model, command)))
    assert len(state(*palette_calls(5000))["textures"]) >= 3
    assert len(ran) < 250


def test_random_programs_have_the_entries_that_they_would_read_back():
    plain = [call("glPixelStorei", mode, 0) for mode in ("PACK_SKIP_PIXELS", "PACK_SKIP_ROWS", "PACK_SWAP_BYTES")]
    compared = 0
    for seed in range(25):
        trace = RandomCalls(seed, 0, keep=lambda function: function.method not in ("begin", "bind_buffer")).trace(1, 80)
        for each in document(trace)["contexts"][0]["tables"][:4]:
            if each["width"] and not each["undefined"]:
                reading = read_back(4 * each["width"], "RED", "FLOAT", each["target"])
                reds = struct.unpack(f"<{each['width']}f", replayed(*trace.calls(), *plain, reading)[-1].out)
                assert np.allclose(reds, np.array(each["entries"])[:, 0], atol=1e-6), seed
                compared += 1
    assert compared > 20


def test_pcsxr_holds_its_last_payloads():
    trace = lutrace.read(TRACES / "pcsxr.lutrace")
    calls, textures = list(trace.calls()), document(trace)["textures"]
    assert [(each["name"], each["palette"]["set_by"]["call"]) for each in textures] == [(198, 317), (199, 320)]
    for palette in (each["palette"] for each in textures):
        loading = calls[palette["set_by"]["call"]]
        assert "".join(palette["colors"]).replace("#", "") == loading.args[-1].hex()
        assert palette["internal_format"] == enums.name(loading.args[1])
