"""Draws a gradient through an inverting color table, as programs of the 1990s did, and reads the table back.

It knows nothing of lutrace. With a display it opens a hidden window, and without one it uses EGL.
"""

import ctypes
import os
import sys

HEADLESS = sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
if HEADLESS:
    os.environ.update(PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless")

import numpy as np  # noqa: E402 (PyOpenGL chooses its platform when it is imported)
from OpenGL import GL  # noqa: E402

WIDTH, HEIGHT = 64, 4


def open_window() -> None:
    import glfw

    if not glfw.init():
        sys.exit("cannot start glfw")
    glfw.window_hint(glfw.VISIBLE, False)
    glfw.make_context_current(glfw.create_window(WIDTH, HEIGHT, "invert", None, None))


def open_pbuffer() -> None:
    from OpenGL import EGL

    display, config, count = EGL.eglGetDisplay(EGL.EGL_DEFAULT_DISPLAY), EGL.EGLConfig(), EGL.EGLint()
    EGL.eglInitialize(display, None, None)
    EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    wanted = [EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_RENDERABLE_TYPE, EGL.EGL_OPENGL_BIT]
    wanted += [EGL.EGL_RED_SIZE, 8, EGL.EGL_ALPHA_SIZE, 8, EGL.EGL_NONE]
    EGL.eglChooseConfig(display, wanted, ctypes.pointer(config), 1, ctypes.pointer(count))
    surface = EGL.eglCreatePbufferSurface(display, config, [EGL.EGL_WIDTH, WIDTH, EGL.EGL_HEIGHT, HEIGHT, EGL.EGL_NONE])
    EGL.eglMakeCurrent(display, surface, surface, EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None))


def main() -> None:
    open_pbuffer() if HEADLESS else open_window()
    if b"GL_ARB_imaging" not in GL.glGetString(GL.GL_EXTENSIONS).split():
        sys.exit("this driver has no color tables")

    inverse = np.arange(255, -1, -1, dtype=np.uint8).repeat(3)
    GL.glColorTable(GL.GL_COLOR_TABLE, GL.GL_RGB8, 256, GL.GL_RGB, GL.GL_UNSIGNED_BYTE, inverse)
    gradient = np.tile(np.arange(0, 256, 4, dtype=np.uint8).repeat(3), HEIGHT)
    GL.glEnable(GL.GL_COLOR_TABLE)
    GL.glDrawPixels(WIDTH, HEIGHT, GL.GL_RGB, GL.GL_UNSIGNED_BYTE, gradient)
    GL.glDisable(GL.GL_COLOR_TABLE)

    drawn = bytes(GL.glReadPixels(0, 0, WIDTH, 1, GL.GL_RED, GL.GL_UNSIGNED_BYTE))
    table = bytes(GL.glGetColorTable(GL.GL_COLOR_TABLE, GL.GL_RGB, GL.GL_UNSIGNED_BYTE))
    print(f"the gradient 0..252 was drawn as {drawn[0]}..{drawn[-1]}; the table begins with {table[0]}")


if __name__ == "__main__":
    main()
