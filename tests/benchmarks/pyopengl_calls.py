"""pyopengl_calls.py MODE COUNT [TRACE]: as calls.c, through PyOpenGL. Prints the nanoseconds of a round."""

import contextlib
import random
import sys
import time

import glfw
from OpenGL import GL

import lutrace

RGBA8 = GL.GL_RGBA, GL.GL_UNSIGNED_BYTE
ENTRIES = bytearray(random.Random(0).randbytes(1024))


def changed_entries(number):
    ENTRIES[number * 7 % 1024] = number // 8 % 256
    return bytes(ENTRIES)


def load(number):
    GL.glColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA8, 256, *RGBA8, changed_entries(number))


def readback(number):
    load(number)
    GL.glGetColorTable(GL.GL_COLOR_TABLE, *RGBA8)


def upload(number):
    GL.glTexImage1D(GL.GL_TEXTURE_1D, 0, GL.GL_RGBA8, 256, 0, *RGBA8, changed_entries(number))


def download(number):
    upload(number)
    GL.glGetTexImage(GL.GL_TEXTURE_1D, 0, *RGBA8)


def other(number):
    GL.glColor4ub(number % 256, 0, 0, 0)


def main():
    modes = {mode.__name__: mode for mode in (load, readback, upload, download, other)}
    one_round, count = modes[sys.argv[1]], int(sys.argv[2])
    glfw.init()
    glfw.window_hint(glfw.VISIBLE, False)
    glfw.make_context_current(glfw.create_window(64, 64, "", None, None))
    with lutrace.record(sys.argv[3]) if sys.argv[3:] else contextlib.nullcontext():
        one_round(0)  # PyOpenGL looks a function up at its first call
        start = time.perf_counter_ns()
        for number in range(count):
            one_round(number)
    print((time.perf_counter_ns() - start) / count)


if __name__ == "__main__":
    main()
