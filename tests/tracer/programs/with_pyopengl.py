"""PyOpenGL scenarios. The first argument names one."""

import ctypes
import os
import signal
import sys

import glfw
import numpy as np


def open_context(shares=None):
    glfw.init()
    glfw.window_hint(glfw.VISIBLE, False)
    window = glfw.create_window(16, 16, "", None, shares)
    glfw.make_context_current(window)
    return window


def load(gl, value):
    gl.glColorTable(gl.GL_COLOR_TABLE, gl.GL_RGBA, 1, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, bytes([value] * 4))


def imports():
    from OpenGL.GL import GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, glColorTable
    from OpenGL.GL.EXT.paletted_texture import glColorTableEXT, glInitPalettedTextureEXT
    from OpenGL.raw.GL.ARB import imaging

    open_context()
    assert glInitPalettedTextureEXT()
    for value, function in enumerate((glColorTable, glColorTableEXT, imaging.glColorTable)):
        function(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes([value] * 4))


def errors():
    from OpenGL import GL, error

    open_context()
    try:
        GL.glColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA, 3, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, bytes(12))
    except error.GLError as raised:
        print(hex(raised.err))
    load(GL, 1)


def buffers_and_copies():
    from OpenGL import GL
    from OpenGL.raw.GL.ARB import imaging

    open_context()
    GL.glBindBuffer(GL.GL_PIXEL_UNPACK_BUFFER, 1)
    GL.glBufferData(GL.GL_PIXEL_UNPACK_BUFFER, 16, bytes(range(16)), GL.GL_STATIC_DRAW)
    GL.glPixelStorei(GL.GL_UNPACK_SKIP_PIXELS, 1)
    imaging.glColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA, 2, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, ctypes.c_void_p(4))
    GL.glClearColor(1, 0.2, 0, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glCopyColorSubTable(GL.GL_COLOR_TABLE, 1, 0, 0, 1)
    print(bytes(GL.glGetColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE))[:8].hex())


def paletted():
    from OpenGL import GL
    from OpenGL.GL.EXT.paletted_texture import GL_COLOR_INDEX8_EXT, glColorTableEXT

    open_context()
    GL.glEnable(GL.GL_TEXTURE_2D)
    GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
    indices = np.ones((1, 1), np.uint8)
    GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 1, 1, 0, GL.GL_COLOR_INDEX, GL.GL_UNSIGNED_BYTE, indices)
    for color in (b"\x10\x20\x30", b"\x40\x50\x60"):
        glColorTableEXT(GL.GL_TEXTURE_2D, GL.GL_RGB8, 2, GL.GL_RGB, GL.GL_UNSIGNED_BYTE, bytes(3) + color)
        GL.glRectf(-1, -1, 1, 1)
        print(bytes(GL.glReadPixels(8, 8, 1, 1, GL.GL_RGB, GL.GL_UNSIGNED_BYTE))[:3].hex())


def contexts():
    from OpenGL import GL

    first = open_context()
    load(GL, 1)
    second = open_context(first)
    load(GL, 2)
    glfw.destroy_window(second)
    glfw.destroy_window(first)
    open_context()
    load(GL, 3)


def killed():
    from OpenGL import GL

    open_context()
    for value in range(50):
        load(GL, value)
    os.kill(os.getpid(), signal.SIGKILL)


globals()[sys.argv[1]]()
