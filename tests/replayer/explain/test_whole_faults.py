"""A fault that shows in several ways is one finding."""

from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Room
from lutrace.replayer.compare.grouping import groups_of
from support import call, cli, load, read_back, trace_of
from support.textures import indices, palette

OLD, NEW = bytes(range(1, 65)), bytes(range(255, 191, -1))
OFF = call("glDisable", "COLOR_TABLE", error=0)


def got(data):
    return read_back(len(data), error=0, out=data)


def width(answer):
    return call("glGetColorTableParameteriv", "COLOR_TABLE", "COLOR_TABLE_WIDTH", Room(1), error=0, out=(answer,))


def in_contexts(*cases):
    return trace_of(*(replace(each, context=number) for number, case in enumerate(cases, 1) for each in case))


def titles(trace):
    return [group.title for group in groups_of(lutrace.check(trace).differences)]


EMPTIED = in_contexts(
    *([load(OLD, error=0), got(OLD), OFF, last] for last in (width(0), got(b"\xa5" * 64), width(0), got(b"\xa5" * 64)))
)


def test_a_lost_table_is_one_finding_for_its_queries_and_read_backs():
    (title,) = titles(EMPTIED)
    assert title.startswith("the table has become empty")


def test_a_baseline_that_has_the_symptoms_accepts_the_whole_fault(tmp_path):
    lutrace.write(tmp_path / "t.jsonl", EMPTIED)
    entry = '[[known]]\ndriver = "recorded"\nreason = "reported"\npattern = "{}"\n'
    (tmp_path / "known.toml").write_text("lutrace = 1\n" + entry.format("unknown"))
    assert cli("check", tmp_path / "t.jsonl", "--baseline", tmp_path / "known.toml").returncode == 0


def test_a_refused_load_is_the_cause_of_the_read_backs_after_it():
    refused = load(NEW, error="INVALID_ENUM")
    (root,) = lutrace.check(trace_of(load(OLD, error=0), refused, got(OLD), got(OLD))).differences
    assert (root.index, [each.index for each in root.consequences]) == (1, [2, 3])


@pytest.mark.parametrize(("drawn", "is_right"), [((64, 96, 80, 112), True), ((128, 128, 128, 128), False)])
def test_a_modulated_texel_is_the_product_of_its_entry_and_the_tint(drawn, is_right):
    gray = replace(palette(), args=(*palette().args[:-1], b"\x80" * 16))
    draw = call("lutraceDrawTexels", 0, "TEXTURE_2D", 0, "NEAREST", 0, "MODULATE", 1, (2,), error=0, out=bytes(drawn))
    assert lutrace.check(trace_of(gray, indices(), draw)).ok == is_right


@pytest.mark.parametrize(("zoom", "height", "is_judged"), [((1, 2), 1, True), ((1, 2), 2, False), ((2, 1), 1, False)])
def test_zoomed_pixels_are_judged_only_where_they_stay_in_place(zoom, height, is_judged):
    draw = call("glDrawPixels", 2, height, "RGBA", "UNSIGNED_BYTE", OLD[: 8 * height], error=0, out=NEW[: 8 * height])
    report = lutrace.check(trace_of(call("glPixelZoom", *zoom), draw))
    assert (len(report.differences), report.not_judged) == (is_judged, not is_judged)


def test_a_cause_that_was_widened_is_known_by_its_former_words(tmp_path):
    calls = [call("glPixelStorei", "UNPACK_SKIP_IMAGES", 1), load(OLD[:8], width=1, error=0), got(OLD[4:8])]
    lutrace.write(tmp_path / "t.jsonl", trace_of(*calls))
    cause = "the driver applies GL_UNPACK_SKIP_IMAGES to tables"
    (tmp_path / "known.toml").write_text(
        f'lutrace = 1\n[[known]]\ndriver = "recorded"\nreason = "x"\ncause = "{cause}"\n'
    )
    assert cli("check", tmp_path / "t.jsonl").returncode == 1
    assert cli("check", tmp_path / "t.jsonl", "--baseline", tmp_path / "known.toml").returncode == 0
