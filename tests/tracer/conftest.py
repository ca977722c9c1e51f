import fcntl
from dataclasses import dataclass

import pytest

from lutrace.tracer.native.build import compile_interposer
from support import LUTRACE, cli
from support.native import SANITIZERS, Compiler
from support.recordings import Recording


@dataclass
class Flavor:
    """A build of the interposer, with a compiler for programs that suit it."""

    compiler: Compiler
    env: dict


@pytest.fixture(scope="session", params=["plain", pytest.param("sanitized", marks=pytest.mark.slow)])
def flavor(request, compiler, tmp_path_factory):
    if request.param == "plain":
        return Flavor(compiler, {})
    return sanitized_flavor(request, tmp_path_factory, SANITIZERS, ASAN_OPTIONS="detect_leaks=0:handle_abort=0")


@pytest.fixture(scope="session")
def thread_sanitized(request, tmp_path_factory):
    """Mesa is not built for it, so only the interposer's and the program's own accesses count."""
    return sanitized_flavor(
        request,
        tmp_path_factory,
        ("-fsanitize=thread", "-g"),
        TSAN_OPTIONS="ignore_noninstrumented_modules=1:report_thread_leaks=0",
    )


def sanitized_flavor(request, tmp_path_factory, sanitizers, **options):
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if hasattr(request.config, "workerinput") else base) / "-".join(options)
    folder.mkdir(exist_ok=True)
    with open(folder / "lock", "w") as lock:  # one build for all workers
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "interposer.so").exists():
            flags = ["-Werror", *sanitizers, "-O1", "-foptimize-sibling-calls", "-g1"]  # in half the time of -O2 -g
            assert compile_interposer(folder / "interposer.so", flags) is None
    compiler = Compiler(tmp_path_factory.mktemp("sanitized-programs"), sanitizers)
    return Flavor(compiler, {"LUTRACE_INTERPOSERS": str(folder), **options})


@pytest.fixture
def record(tmp_path, display):
    def record(*command, options=(), env=None, name="out.lutrace"):
        done = cli("record", "-o", name, *options, "--", *command, env=env, cwd=tmp_path)
        return Recording.of(done, tmp_path / name)

    record.command = [*LUTRACE, "record", "-o", "out.lutrace"]
    return record


@pytest.fixture
def scenario(record, flavor):
    """Records one scenario of a test program, which must run to its end."""

    def scenario(source, name, *options, env=None, status=0, output="out.lutrace"):
        program = flavor.compiler.build(source, "-lGL", "-lX11", "-pthread")
        recording = record(program, name, options=options, env=flavor.env | (env or {}), name=output)
        assert recording.status == status, recording.err
        assert status or recording.out.endswith("ok\n")
        recording.out = recording.out.removesuffix("ok\n")
        return recording

    return scenario
