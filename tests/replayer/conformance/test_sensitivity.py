"""Ordinary faults, each put into the reference, and the topic that must notice it."""

import functools
from dataclasses import replace

import pytest

from lutrace.formats import Call, Context, Offset, Trace, gl
from lutrace.formats.gl import targets
from lutrace.replayer.compare.pixels import Leeway
from lutrace.replayer.compare.trace_against_reference import judge
from lutrace.replayer.conformance.suite import random_suite, suite
from lutrace.replayer.reference import REFERENCE, Machine, Model, canonical
from lutrace.replayer.reference.deviations.catalog import deviant

SECOND, THIRD = targets.IMAGING_TABLES[1:]
TEXTURE_TABLE, SHARED = gl.TEXTURE_COLOR_TABLE_SGI, gl.SHARED_TEXTURE_PALETTE_EXT


@functools.cache
def by_topic():
    whole, found = suite(), {}
    for item in whole.items:
        if isinstance(item, Context):
            items = found.setdefault(item.label.partition(":")[0], [])
        items.append(item)
    return {topic: Trace(whole.header, items) for topic, items in found.items()}


def differences(trace, model=Model, mistake=lambda call, model: [call]):
    """Of a driver that is this model, and makes the calls that `mistake` gives in place of each one."""
    machine, results = Machine(trace.header, model=model), []
    for index, item in enumerate(trace.items):
        if isinstance(item, Context):
            machine.switch(item)
            results.append(item)
            continue
        answer = item.answered(gl.NO_ERROR)
        for made in mistake(item, machine.model(item.context)):
            answer = canonical(made, machine.execute(made, index))
        results.append(item.answered(answer.error, answer.out, answer.ret))
    return judge(Trace(replace(trace.header, driver=REFERENCE), results), Leeway())[0].differences


def changed(call, **args):
    return replace(call, args=tuple((call.named | args).values()))


def when(method, make, **wanted):
    def mistake(call, model):
        meant = call.function.method == method and all(call.named[name] == value for name, value in wanted.items())
        return make(call, model) if meant else [call]

    return mistake


def nothing(call, model):
    return []


def also(**args):
    return lambda call, model: [changed(call, **args), call]


def instead(**args):
    return lambda call, model: [changed(call, **args)]


def then(name, *args):
    return lambda call, model: [Call(name, args, call.context), call]


def without_last_entry(call, model):
    return [changed(call, data=call.named["data"] and call.named["data"][:-4] + bytes(4))]


def skipped_if_same_size(call, model):
    return [] if model.table(call.named["target"]).width == call.named["width"] > 0 else [call]


def with_old_format(call, model):
    table = model.table(call.named["target"])
    return [changed(call, internalformat=table.internalformat) if table.width else call]


def on_first_unit(call, model):
    first, back = (Call("glActiveTexture", (gl.TEXTURE0 + unit,), call.context) for unit in (0, model.unit))
    return [first, call, back]


def greatest_byte_wraps(call, model):
    return [changed(call, data=call.named["data"].replace(b"\x7f", b"\x80"))]


def unscaled(call, model):
    target = call.named["target"]
    if target not in targets.SCALED_TABLES:
        return [call]
    return [Call("glColorTableParameterfv", (target, gl.COLOR_TABLE_SCALE, (1.0,) * 4), call.context), call]


def short_from_a_buffer(call, model):
    return [changed(call, width=64)] if isinstance(call.named["data"], Offset) else [call]


MISTAKES = {
    "256 entries skip the scale": ("mixtures", when("color_table", unscaled, width=256)),
    "RGB bytes skip the scale": (
        "mixtures",
        when("color_table", unscaled, format=gl.RGB, type=gl.UNSIGNED_BYTE, internalformat=gl.RGB8),
    ),
    "a buffer gives 64 entries at most": ("mixtures", when("color_table", short_from_a_buffer, width=256)),
    "a load disables its table": (
        "mixtures",
        when("color_table", then("glDisable", THIRD), target=THIRD),
    ),
    "two entries of RGB are ignored": ("mixtures", when("color_table", nothing, width=2, internalformat=gl.RGB)),
    "the last of 256 entries is lost": ("sizes", when("color_table", without_last_entry, width=256)),
    "the last of 4096 entries is lost": ("sizes", when("color_table", without_last_entry, width=4096)),
    "a table of one entry is ignored": ("sizes", when("color_table", nothing, width=1)),
    "a sub-table cannot begin at 255": ("sizes", when("color_sub_table", nothing, start=255)),
    "a proxy takes less than a load": (
        "sizes",
        when("color_table", instead(width=1 << 20), target=gl.PROXY_COLOR_TABLE, width=512),
    ),
    "a load fills a second table": ("isolation", when("color_table", also(target=SECOND), target=THIRD)),
    "a load fills the shared palette": ("isolation", when("color_table", also(target=SHARED), target=gl.TEXTURE_3D)),
    "a copy fills a second table": ("isolation", when("copy_color_table", also(target=THIRD), target=SECOND)),
    "a scale is set twice": ("isolation", when("color_table_parameter", also(target=TEXTURE_TABLE), target=THIRD)),
    "a disable goes too far": ("isolation", when("disable", also(cap=SECOND), cap=THIRD)),
    "a sub-table enables": ("isolation", when("color_sub_table", then("glEnable", gl.COLOR_TABLE))),
    "a load of the same size is skipped": ("reloads", when("color_table", skipped_if_same_size)),
    "a load keeps the earlier format": ("reloads", when("color_table", with_old_format)),
    "a sub-table misses a target": ("targets", when("color_sub_table", nothing, target=gl.TEXTURE_CUBE_MAP)),
    "a sub-table takes BGRA for RGBA": (
        "partial loads",
        when("color_sub_table", instead(format=gl.RGBA), format=gl.BGRA),
    ),
    "a copy ignores its start": ("partial loads", when("copy_color_sub_table", instead(start=0))),
    "the greatest byte wraps": ("edge values", when("color_table", greatest_byte_wraps, type=gl.BYTE)),
    "a query asks the wrong target": (
        "queries",
        when("get_color_table_parameter", instead(target=SECOND), target=THIRD),
    ),
    "units are ignored": ("texture objects", when("color_sub_table", on_first_unit, target=TEXTURE_TABLE)),
    "deleted textures stay": ("texture objects", when("delete_textures", nothing)),
    "sharing cannot be disabled": ("indexed textures", when("disable", nothing, cap=SHARED)),
    "a list runs once": (
        "display lists",
        when("call_list", lambda call, model: [call, Call("glDeleteLists", (1, 1), call.context)]),
    ),
    "enables are not pushed": ("stacks", when("push_attrib", instead(mask=0), mask=gl.ENABLE_BIT)),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_is_noticed(name):
    topic, mistake = MISTAKES[name]
    assert differences(by_topic()[topic], mistake=mistake)


def test_the_harness_adds_no_difference_of_its_own():
    for topic in {topic for topic, _ in MISTAKES.values()} | {"aliases", "contexts"}:
        assert not differences(by_topic()[topic])


def test_each_alias_that_does_nothing_is_noticed_in_its_own_case():
    trace = by_topic()["aliases"]
    labels = {item.number: item.label for item in trace.items if isinstance(item, Context)}

    def mistake(call, model):
        return [] if call.name == labels[call.context].split()[1] and not call.function.outputs else [call]

    noticed = {each.label for each in differences(trace, mistake=mistake)}
    assert {label for label in labels.values() if "glGet" not in label} - noticed == set()


def test_a_table_that_all_contexts_have_in_common_is_noticed():
    stores = {}

    class Common(Model):
        def slot(self, target):
            if target != SHARED:
                return super().slot(target)
            return stores.setdefault(id(self.objects), self.state), super().slot(target)[1]

    assert "contexts: sharing, GL_SHARED_TEXTURE_PALETTE_EXT" in {
        each.label for each in differences(by_topic()["contexts"], Common)
    }


@pytest.mark.parametrize(
    "name", ["a load fills a second table", "a load of the same size is skipped", "units are ignored"]
)
def test_generated_sequences_notice_faults_of_state(name):
    assert differences(random_suite(70, 1), mistake=MISTAKES[name][1])


def test_generated_sequences_avoid_the_known_deviations():
    known = (
        *("ignores-unpack-skip-pixels", "clamps-before-scale", "copy-ignores-bias", "looks-up-by-red"),
        *("spreads-luminance", "unclamped-luminance", "swap-overruns", "short-565-rev", "no-transfer-on-palette-load"),
    )
    assert not differences(random_suite(80, 2), deviant(known))
