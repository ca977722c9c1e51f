"""Ends frames in the way that its argument names. The first byte of each table is the frame that it belongs to."""

import ctypes
import sys

import glfw
from OpenGL import GL, GLU, GLX


def load(frame):
    GL.glColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, bytes([frame] * 4))  # load


def draw(end_frame):
    load(0)
    end_frame()
    end_frame()
    load(2)


def through_glu():
    load(0)
    GL.glEnable(GL.GL_COLOR_TABLE)
    GLU.gluBuild2DMipmaps(GL.GL_TEXTURE_2D, GL.GL_RGBA, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, bytes(4))  # glu


def open_window():
    assert glfw.init()
    glfw.window_hint(glfw.VISIBLE, False)
    window = glfw.create_window(16, 16, "", None, None)
    glfw.make_context_current(window)
    return window


def flush_and_swap():
    GL.glFlush()
    glfw.swap_buffers(window)


def glx_swap():
    GLX.glXSwapBuffers(ctypes.cast(glfw.get_x11_display(), GLX.glXSwapBuffers.argtypes[0]), glfw.get_glx_window(window))


window = open_window()
if sys.argv[1] == "glu":
    through_glu()
elif sys.argv[1] == "block":
    import lutrace

    with lutrace.record(sys.argv[2], callers=True):
        draw(flush_and_swap)
    flush_and_swap()
else:
    draw({"glfw": flush_and_swap, "glx": glx_swap, "finish": GL.glFinish}[sys.argv[1]])
