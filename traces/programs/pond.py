"""A pond as games of the 1990s drew one: a paletted texture, whose water moves and whose night falls by palette loads.

It knows nothing of lutrace. With --port it looks its colors up by itself, as a port to today's GL would.
"""

import sys

import glfw
import numpy as np
from OpenGL import GL
from OpenGL.GL.EXT import paletted_texture

SIDE, FRAMES, NIGHTFALL = 128, 48, 24
WATER = slice(16, 32)
IS_PORT = "--port" in sys.argv


def landscape() -> np.ndarray:
    """Entries 0 to 15 are grass, and the rest water."""
    y, x = np.mgrid[-1 : 1 : SIDE * 1j, -1 : 1 : SIDE * 1j]
    distance = np.hypot(x, 1.2 * y) + 0.06 * np.sin(5 * np.arctan2(y, x))
    grass = 8 + 4 * np.sin(9 * x + 3 * y) + 3 * np.cos(11 * y)
    return np.where(distance < 0.7, 16 + 40 * distance % 16, grass).astype(np.uint8)


def palettes(frame: int) -> np.ndarray:
    """That of the day, and after it that of the night."""
    shade = np.linspace(0, 1, 16)[:, np.newaxis]
    day = np.concatenate([(40, 110, 30) + shade * (90, 90, 40), (20, 90, 190) + shade * (130, 130, 60)])
    day[WATER] = np.roll(day[WATER], frame, axis=0)
    return np.concatenate([day, day * (0.25, 0.3, 0.6)]).astype(np.uint8)


def load_palette(bank: np.ndarray, first: int) -> None:
    GL.glPixelStorei(GL.GL_UNPACK_SKIP_PIXELS, first)
    paletted_texture.glColorTableEXT(GL.GL_TEXTURE_2D, GL.GL_RGB8, 32, GL.GL_RGB, GL.GL_UNSIGNED_BYTE, bank)
    GL.glPixelStorei(GL.GL_UNPACK_SKIP_PIXELS, 0)


def load_texture(internalformat: int, format: int, texels: np.ndarray) -> None:
    GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, internalformat, SIDE, SIDE, 0, format, GL.GL_UNSIGNED_BYTE, texels)


def draw() -> None:
    GL.glBegin(GL.GL_QUADS)
    for s, t in (0, 0), (1, 0), (1, 1), (0, 1):
        GL.glTexCoord2f(s, t)
        GL.glVertex2f(2 * s - 1, 1 - 2 * t)
    GL.glEnd()


def main() -> None:
    if not glfw.init():
        sys.exit("cannot start glfw")
    window, indices = glfw.create_window(2 * SIDE, 2 * SIDE, "pond", None, None), landscape()
    glfw.make_context_current(window)
    if not IS_PORT and b"GL_EXT_paletted_texture" not in GL.glGetString(GL.GL_EXTENSIONS).split():
        sys.exit("this driver has no paletted textures")
    GL.glEnable(GL.GL_TEXTURE_2D)
    GL.glBindTexture(GL.GL_TEXTURE_2D, 1)
    for filter in GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER:
        GL.glTexParameteri(GL.GL_TEXTURE_2D, filter, GL.GL_NEAREST)
    if not IS_PORT:
        load_texture(paletted_texture.GL_COLOR_INDEX8_EXT, GL.GL_COLOR_INDEX, indices)
    for frame in range(FRAMES):
        bank, first = palettes(frame), 32 * (frame >= NIGHTFALL)
        if IS_PORT:
            load_texture(GL.GL_RGB8, GL.GL_RGB, bank[first:][indices])
        else:
            load_palette(bank, first)
        draw()
        glfw.swap_buffers(window)


if __name__ == "__main__":
    main()
