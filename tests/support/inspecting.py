"""Calls and commands for the tests of `dump`, `state` and `extract`."""

import contextlib
import io
from typing import NamedTuple

import numpy as np

from lutrace.cli.main import main

from . import call


class Done(NamedTuple):
    status: int
    out: str
    err: str


def command(*words):
    """Runs lutrace in this process, which spares each test the start of one."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main(list(map(str, words)))
        except SystemExit as stop:
            status = stop.code
    out.seek(0)
    return Done(status, out.read(), err.getvalue())


def bind(name, target="TEXTURE_2D", **rest):
    return call("glBindTexture", target, name, **rest)


def sub_table(start, data, target="COLOR_TABLE"):
    count = 1 if data is None else len(data) // 4
    return call("glColorSubTable", target, start, count, "RGBA", "UNSIGNED_BYTE", data)


def image(indices, bits=8, target="TEXTURE_2D", level=0, given=True, **rest):
    """An indexed image in as many dimensions as the array has. Its rows need no padding if their length is even."""
    indices = np.asarray(indices, "<u2")
    size, data = indices.shape[::-1], indices.tobytes() if given else None
    arguments = target, level, f"COLOR_INDEX{bits}_EXT", *size, 0, "COLOR_INDEX", "UNSIGNED_SHORT", data
    return call(f"glTexImage{indices.ndim}D", *arguments, **rest)


def sub_image(x, y, indices):
    indices = np.asarray(indices, "<u2")
    box = x, y, *indices.shape[::-1]
    return call("glTexSubImage2D", "TEXTURE_2D", 0, *box, "COLOR_INDEX", "UNSIGNED_SHORT", indices.tobytes())


def colors(count, seed=0):
    return np.random.default_rng(seed).integers(0, 256, (count, 4), np.uint8)
