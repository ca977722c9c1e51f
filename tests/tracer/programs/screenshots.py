"""Draws the frames of screenshots.c, and ends them in the way that its argument names."""

import contextlib
import sys

import glfw
from OpenGL import GL

assert glfw.init()
glfw.window_hint(glfw.VISIBLE, False)
if sys.argv[1] == "core":
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
window = glfw.create_window(24, 12, "", None, None)
glfw.make_context_current(window)
recording = contextlib.nullcontext()
if sys.argv[1] == "block":
    import lutrace

    recording = lutrace.record(sys.argv[2], screenshots=2)
with recording:
    for frame in range(5):
        GL.glDisable(GL.GL_SCISSOR_TEST)
        GL.glClearColor(frame * 10 / 255, 0, 0, 1)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        GL.glEnable(GL.GL_SCISSOR_TEST)
        GL.glScissor(0, 0, 1, 1)
        GL.glClearColor(0, 1, 0, 1)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        GL.glFinish() if sys.argv[1] == "finish" else glfw.swap_buffers(window)
glfw.swap_buffers(window) if sys.argv[1] == "block" else None
