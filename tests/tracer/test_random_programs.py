"""Seeded random programs agree with each oracle. LUTRACE_TEST_SEEDS=0:2000 runs other seeds."""

import pytest

from support.random_programs.comparison import mismatch
from support.random_programs.generator import FEATURES, generate
from support.random_programs.oracles import ORACLES, interpreter_for
from support.random_programs.running import Behavior
from support.random_programs.script import listing, parse, shrink
from support.random_programs.selection import seeds

WITH_FAST_PATHS_OFF = ("record", "off", "run")


def assert_agreement(name, chosen, compiler, env):
    oracle = ORACLES[name]
    with oracle.compare(interpreter_for(name, compiler), oracle.verb, env) as comparison:
        found = list(comparison.mismatches(map(oracle.script, chosen)))
    failures = [
        f"seed {seed}, {each}\nPYTHONPATH=tests python -m support.random_programs {name} {seed} --shrink"
        for seed, each in zip(chosen, found, strict=True)
        if each
    ]
    assert not failures, "\n\n".join(failures)


@pytest.mark.parametrize("name", WITH_FAST_PATHS_OFF)
def test_fast_paths_change_nothing(flavor, name):
    assert_agreement(name, seeds("8:11" if flavor.env else "0:8"), flavor.compiler, flavor.env)


def test_unlisted_calls_find_the_programs_own_state(compiler):
    assert_agreement("unlisted", seeds("0:4"), compiler, {})


def test_threads_draw_as_they_do_without_fast_paths(compiler):
    assert_agreement("threads", seeds("0:3"), compiler, {})


@pytest.mark.slow
def test_threads_have_no_data_race(thread_sanitized):
    assert_agreement("threads", seeds("3:6"), thread_sanitized.compiler, thread_sanitized.env)


@pytest.mark.parametrize(
    "name", [name for name in ORACLES if name not in (*WITH_FAST_PATHS_OFF, "unlisted", "threads")]
)
def test_programs_behave_as_on_a_driver_with_tables(request, compiler, name):
    if name == "mesa7":
        request.getfixturevalue("mesa7")
    assert_agreement(name, seeds("0:12"), compiler, {})


def test_an_expansion_has_its_textures_swizzle_on_mesa_7(mesa7, compiler):
    script = [
        "glTexParameteri TEXTURE_2D TEXTURE_MIN_FILTER NEAREST",
        "glTexParameteri TEXTURE_2D TEXTURE_SWIZZLE_R BLUE",
        "glTexImage2D TEXTURE_2D 0 COLOR_INDEX8_EXT 4 4 0 COLOR_INDEX UNSIGNED_BYTE b0",
        "glEnable TEXTURE_2D",
    ]
    for palette in ("b1", "b0", "b1"):
        script += [f"glColorTable TEXTURE_2D RGBA8 256 RGBA UNSIGNED_BYTE {palette}", "glRecti 0 0 4 4", "look"]
    oracle = ORACLES["mesa7"]
    with oracle.compare(interpreter_for("mesa7", compiler), oracle.verb, {}) as comparison:
        assert list(comparison.mismatches([script])) == [None]


PALETTE = "glColorTable TEXTURE_2D RGBA8 64 RGBA UNSIGNED_BYTE"
PROXY = "glColorTable PROXY_COLOR_TABLE RGBA8 16 RGBA UNSIGNED_BYTE null"
SHRUNK = {
    "an expansion is not left bound by a list that is not there": f"""run
        glTexParameteri TEXTURE_2D TEXTURE_MIN_FILTER NEAREST; glEnable TEXTURE_2D
        glTexImage2D TEXTURE_2D 0 COLOR_INDEX4_EXT 16 16 0 COLOR_INDEX UNSIGNED_BYTE b2
        {PALETTE} b1; glRecti 0 0 4 4; {PALETTE} b2; glRecti 0 0 4 4
        glNewList 3 COMPILE; {PALETTE} b1; glEndList; glCallLists 3 1 2
        {PALETTE} b0; glRecti 0 0 4 4; look""",
    "indices are read back without the bits that their format lacks": """run
        glTexImage2D TEXTURE_2D 0 COLOR_INDEX4_EXT 4 4 0 COLOR_INDEX UNSIGNED_BYTE b2
        glGetTexImage TEXTURE_2D 0 COLOR_INDEX UNSIGNED_BYTE out""",
    "indices are cleared and copied": """record
        glBindTexture TEXTURE_2D 2; glTexImage2D TEXTURE_2D 0 COLOR_INDEX16_EXT 8 8 0 COLOR_INDEX UNSIGNED_SHORT b1
        glBindTexture TEXTURE_2D 1; glTexImage2D TEXTURE_2D 0 COLOR_INDEX16_EXT 5 8 0 COLOR_INDEX UNSIGNED_SHORT b2
        call glClearTexSubImage 1 0 1 1 0 3 2 1 COLOR_INDEX BYTE xf3
        call glClearTexSubImage 1 0 0 7 0 3 1 1 COLOR_INDEX UNSIGNED_INT b1
        call glClearTexSubImage 1 0 4 0 0 1 8 1 COLOR_INDEX UNSIGNED_BYTE null
        call glCopyImageSubData 2 TEXTURE_2D 0 2 3 0 1 TEXTURE_2D 0 1 4 0 3 2 1
        glGetTexImage TEXTURE_2D 0 COLOR_INDEX UNSIGNED_SHORT out""",
    "levels that an update generates are seen although generation is off again by the draw": """run
        glBindTexture TEXTURE_3D 2; glTexImage3D TEXTURE_3D 0 LUMINANCE8 4 8 2 0 RGBA UNSIGNED_BYTE b5
        glColorTable TEXTURE_COLOR_TABLE_SGI RGBA8 16 RGBA UNSIGNED_BYTE b1; glEnable TEXTURE_COLOR_TABLE_SGI
        glBegin QUADS; glEnd; glTexParameteri TEXTURE_3D GENERATE_MIPMAP 1
        glTexSubImage3D TEXTURE_3D 0 1 0 0 2 8 1 RGBA UNSIGNED_BYTE b2; glTexParameteri TEXTURE_3D GENERATE_MIPMAP 0
        glEnable TEXTURE_3D; glRecti 0 0 4 4; look""",
    "a list that updates another texture leaves generated levels filtered": f"""run
        glTexImage2D TEXTURE_2D 0 COLOR_INDEX8_EXT 16 64 0 COLOR_INDEX UNSIGNED_BYTE b24; {PALETTE} b1
        glNewList 1 COMPILE; glBindTexture TEXTURE_2D 2; glTexSubImage2D TEXTURE_2D 0 0 0 4 4 RGBA UNSIGNED_BYTE b0
        glBindTexture TEXTURE_2D 0; glEndList; glGenerateMipmap TEXTURE_2D; glEnable TEXTURE_2D; glCallList 1
        arrays 2 1; glDrawElements QUADS; look""",
    "no address is recorded for a load after glBegin": f"""record
        glBindBuffer PIXEL_UNPACK_BUFFER 1; {PALETTE} b1; glBindBuffer PIXEL_UNPACK_BUFFER 0
        glBegin QUADS; {PALETTE} b1; glEnd""",
    "a refusal at compile time is not pending as well": f"""off
        glNewList 1 COMPILE_AND_EXECUTE; {PALETTE} b1; glEndList""",
    "a proxy is loaded with a buffer bound": f"""off
        {PROXY}; glBindBuffer PIXEL_UNPACK_BUFFER 1; fill_buffer PIXEL_UNPACK_BUFFER; {PROXY}; {PROXY}""",
}


@pytest.mark.parametrize("case", SHRUNK)
def test_fast_paths_change_nothing_in_a_rare_case(compiler, case):
    name, *script = (line.strip() for line in SHRUNK[case].replace(";", "\n").splitlines())
    oracle = ORACLES[name]
    with oracle.compare(interpreter_for(name, compiler), oracle.verb, {}) as comparison:
        assert list(comparison.mismatches([script])) == [None]


def with_stale_palettes(script):
    """As if lutrace took one palette for another."""
    return [line[:-1] + "0" if line.startswith("glColorTable ") and line.endswith(" b1") else line for line in script]


def mismatches_with_stale_palettes(name, scripts, compiler):
    oracle = ORACLES[name]
    with oracle.compare(interpreter_for(name, compiler), oracle.verb, {}) as comparison:
        adapted = comparison.for_subject
        comparison.for_subject = lambda script: adapted(with_stale_palettes(script))
        return list(comparison.mismatches(scripts))


@pytest.mark.parametrize("name", ["run", "twin", "mesa7"])
def test_a_wrong_palette_shows_in_the_pictures(request, compiler, name):
    if name == "mesa7":
        request.getfixturevalue("mesa7")
    found = mismatches_with_stale_palettes(name, [generate(seed, without=FEATURES) for seed in range(3)], compiler)
    assert [each and each.kind for each in found] == ["printed"] * 3
    assert all(" look " in each.detail for each in found)


def test_a_wrong_payload_shows_in_the_trace_of_its_own_script(compiler):
    scripts = [[f"glColorTable COLOR_TABLE RGBA8 4 RGBA UNSIGNED_BYTE b{stretch}"] for stretch in range(3)]
    found = mismatches_with_stale_palettes("record", scripts, compiler)
    assert [each and each.kind for each in found] == [None, "recorded", None]


def test_only_the_subject_is_blamed_for_what_check_finds():
    clean, faulted = Behavior(), Behavior(findings=["a wrong read-back"])
    assert mismatch(faulted, clean).kind == "check"
    assert mismatch(clean, faulted) is None


def test_shrinking_leaves_just_the_steps_that_matter():
    script = [f"glCallList {name}" for name in range(200)]
    needed = [script[3], script[90], script[199]]
    assert parse(listing(shrink(script, lambda candidate: set(needed) <= set(candidate)))) == needed
