"""Seeded random programs give the same pictures, errors and recorded results with the fast paths on and off.

LUTRACE_TEST_SEEDS=0:2000 runs other seeds, and LUTRACE_TEST_WITHOUT=cube,buffers leaves features out.
"""

from collections import Counter

import pytest

from support.random_programs.comparison import MODES, Behavior, Comparison, mismatch
from support.random_programs.generator import FEATURES, generate
from support.random_programs.script import listing, parse, shrink
from support.random_programs.selection import features_left_out, seeds

DEFAULT_SEEDS = {"record": "0:8", "off": "8:13", "run": "13:22"}
DEFAULT_SANITIZED_SEEDS = {"record": "22:26", "off": "26:29", "run": "29:34"}


@pytest.mark.parametrize("mode", MODES)
def test_fast_paths_change_nothing(flavor, mode, tmp_path):
    chosen = seeds((DEFAULT_SANITIZED_SEEDS if flavor.env else DEFAULT_SEEDS)[mode])
    comparison = Comparison(flavor.compiler.build("interpreter.c", "-lOSMesa"), tmp_path, mode, flavor.env)
    found = comparison.mismatches(generate(seed, features_left_out()) for seed in chosen)
    failures = [
        f"seed {seed}, {each}\nPYTHONPATH=tests python -m support.random_programs {seed} --mode {mode} --shrink"
        for seed, each in zip(chosen, found, strict=True)
        if each
    ]
    assert not failures, "\n\n".join(failures)


class StalePalettes(Comparison):
    """As if the fast paths took one palette for another."""

    def behaviors(self, scripts, fast):
        def confused(line):
            return line[:-1] + "0" if line.startswith("glColorTable ") and line.endswith((" b1", " f1")) else line

        return super().behaviors([list(map(confused, script)) for script in scripts] if fast else scripts, fast)


@pytest.fixture
def interpreter(compiler):
    return compiler.build("interpreter.c", "-lOSMesa")


def test_a_wrong_palette_shows_in_the_pictures(interpreter, tmp_path):
    scripts = [generate(seed, without=FEATURES) for seed in range(3)]
    found = list(StalePalettes(interpreter, tmp_path, "run").mismatches(scripts))
    assert [each and each.kind for each in found] == ["printed"] * 3
    assert all(" look " in each.detail for each in found)


def test_a_wrong_payload_shows_in_the_trace_of_its_own_script(interpreter, tmp_path):
    scripts = [[f"glColorTable COLOR_TABLE RGBA8 4 RGBA UNSIGNED_BYTE b{stretch}"] for stretch in range(3)]
    found = StalePalettes(interpreter, tmp_path, "record").mismatches(scripts)
    assert [each and each.kind for each in found] == [None, "recorded", None]


def test_only_the_fast_trace_is_blamed_for_what_check_finds():
    clean, faulted = Behavior(), Behavior(findings=Counter(["a wrong read-back"]))
    assert mismatch(faulted, clean).kind == "check"
    assert mismatch(clean, faulted) is None


def test_shrinking_leaves_just_the_steps_that_matter():
    script = [f"glCallList {name}" for name in range(200)]
    needed = [script[3], script[90], script[199]]

    def first_failing(candidates):
        return next((index for index, each in enumerate(candidates) if set(needed) <= set(each)), None)

    assert parse(listing(shrink(script, first_failing))) == needed
