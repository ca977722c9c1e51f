"""Draws the negative of a colored gradient, as programs of the 1990s did: one luminance table inverts each channel.

It knows nothing of lutrace. With a display it opens a hidden window, and without one it uses EGL.
PYOPENGL_PLATFORM=osmesa makes it draw in memory.
"""

import ctypes
import os
import sys

IN_MEMORY = os.environ.get("PYOPENGL_PLATFORM") == "osmesa"
HEADLESS = sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
if HEADLESS and not IN_MEMORY:
    os.environ.update(PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless")

import numpy as np  # noqa: E402 (PyOpenGL chooses its platform when it is imported)
from OpenGL import GL  # noqa: E402

WIDTH, HEIGHT = 64, 16
MEMORY = np.zeros((HEIGHT, WIDTH, 4), np.uint8)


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


def open_memory() -> None:
    from OpenGL import osmesa

    osmesa.OSMesaMakeCurrent(osmesa.OSMesaCreateContext(GL.GL_RGBA, None), MEMORY, GL.GL_UNSIGNED_BYTE, WIDTH, HEIGHT)


def main() -> None:
    if IN_MEMORY:
        open_memory()
    elif HEADLESS:
        open_pbuffer()
    else:
        open_window()
    if b"GL_ARB_imaging" not in GL.glGetString(GL.GL_EXTENSIONS).split():
        sys.exit("this driver has no color tables")

    inverse = np.arange(255, -1, -1, dtype=np.uint8)
    GL.glColorTable(GL.GL_COLOR_TABLE, GL.GL_LUMINANCE8, 256, GL.GL_LUMINANCE, GL.GL_UNSIGNED_BYTE, inverse)
    gradient = np.array([[(4 * x, 16 * y, 255 - 4 * x) for x in range(WIDTH)] for y in range(HEIGHT)], np.uint8)
    GL.glEnable(GL.GL_COLOR_TABLE)
    GL.glDrawPixels(WIDTH, HEIGHT, GL.GL_RGB, GL.GL_UNSIGNED_BYTE, gradient)
    GL.glDisable(GL.GL_COLOR_TABLE)

    drawn = tuple(bytes(GL.glReadPixels(0, 0, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE)))[:3]
    table = bytes(GL.glGetColorTable(GL.GL_COLOR_TABLE, GL.GL_RED, GL.GL_UNSIGNED_BYTE))
    print(f"the table runs from {table[0]} to {table[255]}, and blue (0, 0, 255) was drawn as {drawn}")


if __name__ == "__main__":
    main()
