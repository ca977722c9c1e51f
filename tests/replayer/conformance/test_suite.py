import hashlib
import pkgutil
import re
from dataclasses import replace
from itertools import groupby

import pytest

import lutrace
from lutrace.formats import Context
from lutrace.formats.gl.calls import FUNCTIONS
from lutrace.replayer.compare.pixels import Leeway
from lutrace.replayer.compare.trace_against_reference import judge
from lutrace.replayer.conformance import topics
from lutrace.replayer.conformance.cases import Maker
from lutrace.replayer.conformance.scorecard import Suite
from lutrace.replayer.conformance.suite import suite
from lutrace.replayer.conformance.topics import mixtures

SUITE = suite()
FIRST_CASES = 371  # those that the earliest baselines name


@pytest.mark.slow
def test_every_topic_is_in_the_suite_and_the_reference_passes_it():
    results = lutrace.replay(SUITE, "reference")
    report = lutrace.check(replace(results, items=list(results.items)))
    assert (report.ok, report.not_judged) == (True, 0)
    scores = Suite(SUITE).scores(report)
    assert set(scores) == {module.name.replace("_", " ") for module in pkgutil.iter_modules(topics.__path__)}
    assert {outcome for score in scores.values() for outcome in +score} == {"passed"}


def test_the_suite_covers_every_layout():
    for method in ("color_table", "get_color_table"):
        calls = [each.named for each in SUITE.calls() if each.function.method == method]
        assert len({(each["format"], each["type"]) for each in calls}) >= 90


def test_the_suite_calls_every_alias():
    aliases = {name for name, function in FUNCTIONS.items() if name != function.core_name}
    assert aliases <= {each.name for each in SUITE.calls()}


def test_the_mixtures_have_nearly_every_pair_of_values_that_can_go_together():
    possible = set().union(*(mixtures.pairs_in(each) for seed in range(10) for each in mixtures.mixtures(Maker(seed))))
    present = set().union(*map(mixtures.pairs_in, mixtures.mixtures(Maker("0 mixtures"))))
    assert len(present) >= 0.99 * len(possible) > 1000


def test_a_label_belongs_to_one_case():
    contexts = [item for item in SUITE.items if isinstance(item, Context)]
    cases = [(label, {each.number for each in group}) for label, group in groupby(contexts, lambda each: each.label)]
    assert len(dict(cases)) == len(cases)
    assert sum(len(numbers) for _, numbers in cases) == len({each.number for each in contexts})
    for label, numbers in cases:  # two cases of one label in a row would pass for one with two contexts
        assert len(numbers) == 1 or label.startswith(("contexts", "random", "histories")), label


def test_the_first_cases_stay_as_baselines_know_them():
    calls = [(each.context, each.name, each.args, each.source) for each in SUITE.calls() if each.context <= FIRST_CASES]
    assert hashlib.sha256(repr(calls).encode()).hexdigest().startswith("6b7be56163f37f72")


@pytest.mark.slow
def test_the_faults_of_mesa_7_show_only_in_the_cases_about_them(mesa7):
    report, _ = judge(lutrace.replay(SUITE, f"osmesa:{mesa7}"), Leeway(), replayed=True)
    labels = {each.label for each in report.differences if each.context > FIRST_CASES}
    drawn = {label for label in labels if label.startswith(("drawn", "histories", "storage", "least"))}
    assert not {
        label
        for label in drawn
        if not re.search(r"SKIP_(PIXELS|ROWS)|PALETTE_EXT, .* inside a push|table of \d+ in GL_RGBA$", label)
    }
    assert labels - drawn == {
        "initial state: GL_TEXTURE_COLOR_TABLE_SGI",
        "initial state: GL_TEXTURE_1D",
        "initial state: GL_TEXTURE_2D",
        "initial state: GL_TEXTURE_3D",
        "initial state: GL_TEXTURE_CUBE_MAP",
        "initial state: a sub-table of an empty table",
        "sizes: 256 from 256 in GL_COLOR_TABLE of 512",
        "sizes: 2048 from 2048 in GL_COLOR_TABLE of 4096",
        "targets: GL_TEXTURE_2D refuses glCopyColorTable",
        "partial loads: a sub-table with GL_UNPACK_SKIP_PIXELS",
        "partial loads: a sub-table with GL_UNPACK_SKIP_ROWS",
        "partial loads: glCopyColorTable ignores unpack modes",
        "partial loads: glCopyColorSubTable ignores unpack modes",
        "queries: GL_POST_COLOR_MATRIX_COLOR_TABLE GL_COLOR_TABLE_SCALE as integers",
        "queries: GL_POST_COLOR_MATRIX_COLOR_TABLE GL_COLOR_TABLE_BIAS as integers",
        "queries: GL_COLOR_TABLE_SCALE from four integers",
        "queries: GL_COLOR_TABLE_BIAS from four integers",
        "queries: fractions as integers",
        "pipeline: pixel transfer for a palette",
        "isolation: table calls keep the pixel modes",
        "texture objects: a new one",
        "texture objects: deleted and made again",
        "contexts: sharing, GL_TEXTURE_2D",
        "contexts: apart, textures of one name",
        "display lists: all four of a scale",
        "display lists: glCopyColorTable, twice",
        "stacks: enable and the enable of GL_SHARED_TEXTURE_PALETTE_EXT",
        "stacks: texture and the enable of GL_SHARED_TEXTURE_PALETTE_EXT",
    }
