"""Emulation among window systems, on other versions of GL and with large images; and what it says of itself."""

import pytest

import lutrace
from support import cli, run
from support.native import GLX

ADVICE = "try --max-extension-bytes"
LIBRARIES = ("-lOSMesa", "-l:libglapi.so.0")
LARGE = ["large_indexed", "large_through_tables", "large_under_texture_table", "large_rectangle"]


@pytest.fixture
def program(compiler):
    return compiler.build("surroundings.c", *LIBRARIES)


def test_each_way_to_release_a_context_is_followed(display, flavor):
    done = cli("run", "--", flavor.compiler.build("window_systems.c", "-lEGL", *GLX, "-pthread"), "all", env=flavor.env)
    assert (done.stdout, done.stderr) == ("ok\n", "")


@pytest.mark.parametrize("name", LARGE)
def test_an_image_over_the_limit_of_the_reference_is_drawn_and_checked(program, tmp_path, name):
    done = cli("record", "-o", tmp_path / "trace", "--", program, name)
    assert (done.stdout, done.stderr.count("\n")) == ("ok\n", 1), done.stderr
    report = lutrace.check(tmp_path / "trace")
    assert (report.ok, report.trouble) == (True, None)


def test_the_host_can_expand_a_large_image_too(program):
    done = cli("run", "--", program, "large_indexed", env={"LUTRACE_FAST_PATHS": "0"})
    assert (done.stdout, done.stderr) == ("ok\n", "")


@pytest.mark.parametrize("version", ["3.0FC", "3.1FC", "3.1"])
def test_a_context_without_the_fixed_functions_keeps_its_extensions(program, version):
    environment = {"MESA_GL_VERSION_OVERRIDE": version, "CORE": "1"}
    bare = run(program, "count_extensions", env=environment)
    done = cli("run", "--", program, "count_extensions", env=environment)
    assert int(bare.stdout.split()[0]) > 100
    assert (done.stdout, "left alone" in done.stderr) == (bare.stdout, True)


@pytest.mark.parametrize("fast_paths", ["1", "0"])
def test_a_driver_with_only_the_old_names_works(compiler, fast_paths):
    stubs = compiler.build("without_core_names.c", "-shared", "-fPIC", name="libstubs.so")
    program = compiler.build("surroundings.c", "-Wl,--no-as-needed", stubs, *LIBRARIES)
    environment = {"MESA_GL_VERSION_OVERRIDE": "1.2", "LUTRACE_FAST_PATHS": fast_paths}
    done = cli("run", "--", program, "old_names", env=environment)
    assert (done.stdout, done.stderr) == ("ok\n", "")


@pytest.mark.parametrize(
    ("flags", "looked_up", "bound"),
    [
        ((), "glVertex3f", "expansion"),
        ((), "glGetIntegeri_v", "own"),
        (("-DLINKED=glEnablei", "-lGL"), "glVertex3f", "own"),
    ],
)
def test_an_expansion_stays_bound_until_the_program_has_an_unlisted_function(compiler, flags, looked_up, bound):
    program = compiler.build("surroundings.c", *LIBRARIES, *flags)
    assert cli("run", "--", program, "binding_on_driver", env={"LOOKED_UP": looked_up}).stdout.split() == [bound, "ok"]


def test_a_linear_filter_before_the_texture_color_table_is_told_of_once(program):
    (line,) = cli("run", "--", program, "filters").stderr.splitlines()
    assert line.startswith("lutrace: glDrawArrays blends texels before the texture color table")


@pytest.mark.parametrize(
    ("name", "options", "advised"),
    [
        ("overflow", (), True),
        ("caught_overflow", (), True),
        ("overflow", ("--max-extension-bytes", 900), False),
        ("later_crash", (), False),
    ],
)
def test_a_crash_just_after_a_long_extension_string_gets_advice(program, name, options, advised):
    assert (ADVICE in cli("run", *options, "--", program, name).stderr) == advised
