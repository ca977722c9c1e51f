"""Loads a color table through PyOpenGL, and prints what comes back."""

import ctypes

import glfw
from OpenGL import GL
from OpenGL.raw.GL.ARB.imaging import glGetColorTable

glfw.init()
glfw.make_context_current(glfw.create_window(16, 16, "", None, None))
entry = ctypes.create_string_buffer(4)
GL.glColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, b"abcd")
glGetColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, entry)
print(entry.raw.hex())
