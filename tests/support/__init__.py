"""What several tests share."""

import os
import subprocess
import sys
from pathlib import Path

import lutrace
from lutrace.formats import Call, Context, Header, Trace
from lutrace.formats.gl import enums

ROOT = Path(__file__).resolve().parents[2]
TRACES = ROOT / "traces"
LUTRACE = [sys.executable, "-m", "lutrace"]
WINDOWS = sys.platform == "win32"
REAL_DRIVER = "wgl" if WINDOWS else "egl"  # which needs no `display`
_WINE_FAILED_TO_START = 1359  # ERROR_INTERNAL_ERROR, which its CreateProcess gives now and then
BAD_ACCESS = "EXCEPTION_ACCESS_VIOLATION" if WINDOWS else "SIGSEGV"


def call(name, *args, context=1, **results):
    """A call with enums by name, and `GL_` left out."""
    values = tuple(enums.parse(arg) if isinstance(arg, str) else arg for arg in args)
    named = {
        key: enums.parse(value)
        for key, value in results.items()
        if key in ("error", "ret", "pending") and isinstance(value, str)
    }
    return Call(name, values, context, **results | named)


def load(data, internal="RGBA", width=None, format="RGBA", type="UNSIGNED_BYTE", target="COLOR_TABLE", **rest):
    data = bytes.fromhex(data) if isinstance(data, str) else data
    return call(
        "glColorTable", target, internal, len(data) // 4 if width is None else width, format, type, data, **rest
    )


def read_back(size, format="RGBA", type="UNSIGNED_BYTE", target="COLOR_TABLE", **rest):
    return call("glGetColorTable", target, format, type, lutrace.formats.Room(size), **rest)


def trace_of(*items, header=None):
    first = [] if items and isinstance(items[0], Context) else [Context(1)]
    return Trace(header or Header(), [*first, *items])


def replayed(*items, **options):
    return list(lutrace.replay(trace_of(*items), **options).calls())


def run(*args, timeout=120, env=None, **options):
    """Runs a command under `timeout -s KILL`, since a GL program may ignore gentler signals."""
    command = list(map(str, args))
    if WINDOWS:
        options["timeout"] = timeout
    else:
        command = ["timeout", "-s", "KILL", str(timeout), *command]
    environment = {key: value for key, value in (os.environ | (env or {})).items() if value is not None}
    options |= {"capture_output": True, "text": True, "env": environment, "stdin": subprocess.DEVNULL}
    try:
        return subprocess.run(command, **options)
    except OSError as error:
        if getattr(error, "winerror", None) != _WINE_FAILED_TO_START:
            raise
        return subprocess.run(command, **options)


def cli(*args, **options):
    return run(*LUTRACE, *args, **options)
