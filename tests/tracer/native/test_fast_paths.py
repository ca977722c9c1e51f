"""What the fast paths promise besides equal results: no waiting, bounded memory, and the same on any processor."""

import re
import sys
from collections import Counter

import pytest

import lutrace
from lutrace.formats import gl
from lutrace.tracer.native.build import HERE
from lutrace.tracer.native.codegen.generate import generate
from support import ROOT, cli, counting_host, run
from support.native import GLX, SANITIZERS
from support.random_programs import steady
from support.random_programs.oracles import interpreter_for
from support.random_programs.selection import seeds

SCENES = ("sprites", "fade", "volume", "video", "viewer", "lightmaps", "cad", "atlas", "scene_graph")
SCENES += ("stream", "tiles", "lists", "copy", "slices", "thermal", "histogram", "filter", "stages")


def waits(folder, *command, env=None):
    done = run(sys.executable, counting_host.__file__, "record", "--", *command, cwd=folder, env=env)
    assert done.returncode == 0, done.stderr
    return len(re.findall(r"(?m)^waited ", done.stderr)), done.stdout.split()[-1]


@pytest.fixture
def scenes(display, compiler):
    return compiler.build(ROOT / "tests" / "benchmarks" / "scenes.c", *GLX)


@pytest.mark.parametrize("scene", SCENES)
def test_no_call_of_a_steady_frame_waits(scenes, tmp_path, scene):
    (few, _), (more, picture) = (waits(tmp_path, scenes, scene, "tables", frames) for frames in (4, 12))
    assert more == few
    assert picture == run(scenes, scene, "fallback", 12).stdout.split()[-1]


@pytest.mark.parametrize("verb", steady.VERBS)
def test_only_queries_wait_in_a_generated_frame_that_is_repeated(compiler, verb):
    chosen = seeds("50:80")
    found = steady.waits(interpreter_for("run", compiler), steady.VERBS[verb], list(map(steady.script, chosen)))
    assert {seed: calls for seed, calls in zip(chosen, found, strict=True) if calls} == {}


def test_read_backs_that_the_driver_refuses_do_not_each_reach_the_host(display, compiler, tmp_path):
    program = compiler.build(ROOT / "tests" / "benchmarks" / "calls.c", *GLX)
    verb = "record", "--emulate", "off", "-o", "out.lutrace"
    done = run(sys.executable, counting_host.__file__, *verb, "--", program, "readback", 100, cwd=tmp_path)
    assert 0 < done.stderr.count(" glGetColorTable") < 5
    reads = [call for call in lutrace.read(tmp_path / "out.lutrace").calls() if call.name == "glGetColorTable"]
    assert reads == [reads[0]] * 100
    assert reads[0].error == gl.INVALID_OPERATION


def test_a_generated_frame_waits_without_fast_paths(compiler, monkeypatch):
    monkeypatch.setenv("LUTRACE_FAST_PATHS", "0")
    assert all(steady.waits(interpreter_for("run", compiler), ["run"], [steady.script(seed) for seed in range(3)]))


def test_probes_leave_the_picture_alone_when_a_palette_comes_twice(scenes, tmp_path):
    probed = cli("record", "--probe", "-o", tmp_path / "trace", "--", scenes, "sprites", "tables", 2)
    assert probed.stdout.split()[1] == run(scenes, "sprites", "fallback", 2).stdout.split()[1]


@pytest.mark.parametrize("scene", ["tiles", "atlas"])
def test_probes_of_small_updates_do_not_each_read_the_whole_texture(scenes, tmp_path, scene):
    probed = cli("record", "--probe", "-o", tmp_path / "trace", "--", scenes, scene, "tables", 3)
    assert probed.stdout.split()[1] == run(scenes, scene, "fallback", 3).stdout.split()[1]
    names = Counter(call.name for call in lutrace.read(tmp_path / "trace").calls())
    assert 16 < names["glGetTexImage"] < 48 < names["glTexSubImage2D"] / 6
    assert not lutrace.check(tmp_path / "trace").differences


@pytest.mark.parametrize("name", ["shared_texture", "textured_pixels"])
def test_a_draw_is_asked_about_again_once_a_texture_color_table_has_changed_its_texture(compiler, name):
    done = cli("run", "--", compiler.build("texture_tables.c", "-lOSMesa", "-lX11"), name)
    assert (done.stdout, done.stderr) == ("ok\n", "")


def test_without_fast_paths_each_frame_does(scenes, tmp_path):
    few, more = (
        waits(tmp_path, scenes, "video", "tables", frames, env={"LUTRACE_FAST_PATHS": "0"}) for frames in (1, 3)
    )
    assert more[0] > few[0]


def test_expansions_are_kept_within_their_bound(compiler):
    done = cli("run", "--", compiler.build("many_palettes.c", "-lOSMesa"), env={"GALLIUM_DRIVER": "softpipe"})
    assert done.returncode == 0
    assert 100 < int(done.stdout) < 128 + 32


def test_vector_and_scalar_lookups_agree(compiler, tmp_path):
    generate(tmp_path)
    program = compiler.build(
        "all_lookups.c", "-O2", "-D_GNU_SOURCE=", f"-I{HERE}", f"-I{HERE}/linux", f"-I{tmp_path}", *SANITIZERS
    )
    done = run(program, env={"ASAN_OPTIONS": "detect_leaks=0"})
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert int(done.stdout) >= 1
