"""Habits of legacy programs, each in a context of its own. Prints what each one saw, as JSON."""

import ctypes
import json
import os
import struct

os.environ["PYOPENGL_PLATFORM"] = "osmesa"

import OpenGL

OpenGL.ERROR_CHECKING = False

import numpy as np  # noqa: E402
from OpenGL import GL, osmesa  # noqa: E402
from OpenGL.GL.EXT import direct_state_access as direct  # noqa: E402
from OpenGL.raw.GL.ARB import imaging, robustness  # noqa: E402
from OpenGL.raw.GL.VERSION import GL_1_0 as raw  # noqa: E402

INDEX8, SHARED_PALETTE, DXT1 = 0x80E5, 0x81FB, 0x83F0
TEXTURE = GL.GL_TEXTURE_2D
HABITS = []
screen = np.zeros((4, 4, 4), np.uint8)
unseen = ctypes.CDLL("libOSMesa.so.8")  # as native code would call it


def habit(function):
    HABITS.append(function)
    return function


def red():
    GL.glFinish()
    return int(screen[0, 0, 0])


def drawn():
    GL.glRectf(-1, -1, 1, 1)
    return red()


def load(value, target=TEXTURE):
    imaging.glColorTable(target, GL.GL_RGBA, 256, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, bytes([value]) * 1024)


def invert():
    entries = bytes(range(255, -1, -1))
    imaging.glColorTable(GL.GL_COLOR_TABLE, GL.GL_LUMINANCE, 256, GL.GL_LUMINANCE, GL.GL_UNSIGNED_BYTE, entries)
    GL.glEnable(GL.GL_COLOR_TABLE)


def bind(name):
    GL.glEnable(TEXTURE)
    GL.glBindTexture(TEXTURE, name)
    GL.glTexParameteri(TEXTURE, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
    GL.glTexParameteri(TEXTURE, GL.GL_TEXTURE_MAG_FILTER, GL.GL_NEAREST)


def indices(internalformat=INDEX8):
    raw.glTexImage2D(TEXTURE, 0, internalformat, 4, 4, 0, GL.GL_COLOR_INDEX, GL.GL_UNSIGNED_BYTE, bytes(16))


def colors(value):
    raw.glTexImage2D(TEXTURE, 0, GL.GL_RGBA8, 4, 4, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, bytes([value]) * 64)


def paletted(value, name=1):
    bind(name)
    indices()
    load(value)


def pixel(data, format=GL.GL_RGBA, type=GL.GL_UNSIGNED_BYTE):
    raw.glDrawPixels(1, 1, format, type, data)


def compile_list(name, *steps, mode=GL.GL_COMPILE):
    GL.glNewList(name, mode)
    for step in steps:
        step()
    GL.glEndList()


def called(name):
    GL.glCallList(name)
    return red()


def call_offset(offset):
    raw.glCallLists(1, GL.GL_UNSIGNED_BYTE, bytes([offset]))


@habit
def base_is_read_when_a_list_runs():
    compile_list(11, lambda: pixel(b"\x10\0\0\0"))
    compile_list(21, lambda: pixel(b"\x20\0\0\0"))
    compile_list(2, lambda: call_offset(1))
    compile_list(3, lambda: GL.glListBase(20), lambda: GL.glCallList(2))
    GL.glListBase(10)
    seen = [called(2), called(3)]
    invert()
    GL.glListBase(10)
    return [*seen, called(2), called(3)]


@habit
def a_callee_comes_to_load_a_palette():
    paletted(0x10)
    seen = []
    compile_list(2)
    compile_list(1, lambda: GL.glCallList(2), lambda: GL.glRectf(-1, -1, 0, 1), lambda: GL.glCallList(3))
    seen.append(called(1))
    compile_list(2, lambda: load(0x20))
    compile_list(3, lambda: load(0x30))
    return [*seen, called(1), drawn()]


@habit
def images_are_compiled_before_any_table():
    bind(1)
    compile_list(1, lambda: colors(0x10), lambda: GL.glRectf(-1, -1, 1, 1))
    seen = [called(1)]
    invert()
    seen.append(called(1))
    GL.glDisable(GL.GL_COLOR_TABLE)
    return [*seen, called(1)]


@habit
def a_list_edits_a_texture_that_the_trace_lacks():
    bind(1)
    colors(0)
    bind(2)
    compile_list(
        1,
        lambda: GL.glBindTexture(TEXTURE, 1),
        lambda: GL.glTexSubImage2D(TEXTURE, 0, 0, 0, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, b"\x10" * 4),
    )
    invert()
    GL.glCallList(1)
    return [drawn()]


@habit
def a_list_is_executed_as_it_is_compiled():
    paletted(0x10)
    compile_list(2, lambda: load(0x20))
    compile_list(1, lambda: GL.glCallList(2), lambda: GL.glRectf(-1, -1, 1, 1), mode=GL.GL_COMPILE_AND_EXECUTE)
    seen = [red()]
    compile_list(2, lambda: load(0x30))
    return [*seen, called(1)]


@habit
def a_list_works_on_the_matrix_that_is_current():
    compile_list(1, lambda: GL.glScalef(0.5, 1, 1))
    compile_list(2, lambda: GL.glCallList(1), lambda: GL.glMatrixMode(GL.GL_MODELVIEW))
    GL.glMatrixMode(GL.GL_COLOR)
    seen = []
    for name in (1, 2):
        GL.glCallList(name)
        pixel(b"\x80\0\0\0")
        seen.append(red())
    return [*seen, int(GL.glGetIntegerv(GL.GL_MATRIX_MODE)), float(GL.glGetFloatv(GL.GL_MODELVIEW_MATRIX)[0, 0])]


@habit
def lists_nest_64_deep():
    for name in range(1, 66):
        compile_list(name, lambda name=name: pixel(bytes([name] * 4)), lambda name=name: GL.glCallList(name + 1))
    return [called(1)]


@habit
def list_names_are_the_drivers():
    names = [GL.glGenLists(2)]
    compile_list(1, lambda: GL.glCallList(2), lambda: names.append(GL.glGetIntegerv(GL.GL_LIST_INDEX)))
    names += [GL.glGenLists(3), GL.glGenLists(1), GL.glIsList(6), GL.glIsList(7)]
    return list(map(int, names))


@habit
def an_error_in_a_list_is_raised_when_it_runs():
    compile_list(1, lambda: GL.glEnable(1), lambda: load(0x10))
    seen = [GL.glGetError()]
    GL.glCallList(1)
    return [*seen, GL.glGetError()]


@habit
def other_images_replace_indices():
    def compressed():
        GL.glCompressedTexImage2D(TEXTURE, 0, DXT1, 4, 4, 0, b"\xff\xff" + bytes(6))

    def storage():
        GL.glTexStorage2D(TEXTURE, 1, GL.GL_RGBA8, 2, 2)
        GL.glTexSubImage2D(TEXTURE, 0, 0, 0, 2, 2, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, b"\xff" * 16)

    def by_name():
        direct.glTextureImage2DEXT(5, TEXTURE, 0, GL.GL_RGBA8, 4, 4, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, b"\xff" * 64)

    compile_list(1, compressed)
    compile_list(2, lambda: colors(0xFF))
    seen = []
    for name, replace in enumerate([compressed, storage, lambda: called(1), lambda: called(2), by_name], 1):
        paletted(0x10, name)
        if replace is not storage:  # Mesa 22.3 would go on drawing the old image, with or without us
            drawn()
        replace()
        load(0x20)
        seen.append(drawn())
    return seen


@habit
def generated_mipmaps_follow_the_palette():
    paletted(0x10)
    GL.glGenerateMipmap(TEXTURE)
    GL.glTexParameteri(TEXTURE, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)
    GL.glTexParameterf(TEXTURE, GL.GL_TEXTURE_MIN_LOD, 2)
    seen = [drawn()]
    for value in (0x20, 0x10, 0x20):
        load(value)
        seen.append(drawn())
    return seen


@habit
def an_unsized_format_is_paletted():
    bind(1)
    indices(GL.GL_COLOR_INDEX)
    load(0x10)
    return [drawn()]


@habit
def newer_draws_get_the_palette():
    corners, elements = np.array([-1, -1, 3, -1, -1, 3], np.float32), bytes([0, 1, 2])
    GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
    GL.glVertexPointer(2, GL.GL_FLOAT, 0, corners)
    paletted(0x10)
    GL.glDrawRangeElementsBaseVertex(GL.GL_TRIANGLES, 0, 2, 3, GL.GL_UNSIGNED_BYTE, elements, 0)
    seen = [red()]
    load(0x20)
    GL.glDrawArraysInstancedBaseInstance(GL.GL_TRIANGLES, 0, 3, 1, 0)
    return [*seen, red()]


@habit
def native_code_draws_and_binds():
    paletted(0x10, name=1)
    paletted(0x20, name=2)
    unseen.glRecti(-1, -1, 1, 1)
    seen = [red()]
    GL.glEnable(SHARED_PALETTE)
    load(0x30, SHARED_PALETTE)
    unseen.glBindTexture(TEXTURE, 1)
    unseen.glRecti(-1, -1, 1, 1)
    return [*seen, red()]


NEWER_LAYOUTS = [  # each with a red of 0.25
    (GL.GL_RG, GL.GL_UNSIGNED_BYTE, b"\x40\0"),
    (GL.GL_RGBA, GL.GL_HALF_FLOAT, struct.pack("4e", 0.25, 0, 0, 1)),
    (GL.GL_RGB, GL.GL_UNSIGNED_INT_10F_11F_11F_REV, struct.pack("I", 13 << 6)),
    (GL.GL_RGB, GL.GL_UNSIGNED_INT_5_9_9_9_REV, struct.pack("I", 14 << 27 | 256)),
]


@habit
def newer_layouts_pass_through_tables():
    invert()
    seen = []
    for format, type, data in NEWER_LAYOUTS:
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        pixel(data, format, type)
        seen.append(red())
        back = ctypes.create_string_buffer(8)
        raw.glReadPixels(0, 0, 1, 1, format, type, back)
        GL.glDisable(GL.GL_COLOR_TABLE)
        pixel(back, format, type)
        GL.glEnable(GL.GL_COLOR_TABLE)
        seen.append(red())
    return seen


def frame_buffer(internalformat, attachment=GL.GL_COLOR_ATTACHMENT0):
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))
    GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, GL.glGenRenderbuffers(1))
    GL.glRenderbufferStorage(GL.GL_RENDERBUFFER, internalformat, 4, 4)
    GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, attachment, GL.GL_RENDERBUFFER, GL.glGetIntegerv(0x8CA7))


@habit
def a_deep_frame_buffer_keeps_its_bits():
    frame_buffer(GL.GL_RGBA16)
    GL.glClearColor(0, 0, 0, 1000 / 65535)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    invert()
    back = (ctypes.c_uint16 * 4)()
    raw.glReadPixels(0, 0, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_SHORT, back)
    return list(back)


@habit
def depth_passes_the_tables_by():
    invert()
    seen, depth = [], (ctypes.c_float * 16)()
    for value, copy in (
        (0.25, lambda: GL.glCopyTexImage2D(TEXTURE, 0, GL.GL_DEPTH_COMPONENT, 0, 0, 4, 4, 0)),
        (0.75, lambda: GL.glCopyTexSubImage2D(TEXTURE, 0, 0, 0, 0, 0, 4, 4)),
    ):
        GL.glClearDepth(value)
        GL.glClear(GL.GL_DEPTH_BUFFER_BIT)
        copy()
        raw.glGetTexImage(TEXTURE, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, depth)
        seen.append(round(depth[0], 2))
    return seen


@habit
def a_looked_up_texture_is_read_into_a_buffer():
    invert()
    colors(0x10)
    GL.glBindBuffer(GL.GL_PIXEL_PACK_BUFFER, 1)
    GL.glBufferData(GL.GL_PIXEL_PACK_BUFFER, 64, None, GL.GL_STREAM_READ)
    raw.glGetTexImage(TEXTURE, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, None)
    return [int(GL.glGetBufferSubData(GL.GL_PIXEL_PACK_BUFFER, 0, 4)[0])]


@habit
def the_texture_table_reaches_a_render_target_and_the_border():
    bind(1)
    colors(0x10)
    target = GL.glGenFramebuffers(1)
    imaging.glColorTable(0x80BC, GL.GL_LUMINANCE, 256, GL.GL_LUMINANCE, GL.GL_UNSIGNED_BYTE, bytes(range(255, -1, -1)))
    GL.glEnable(0x80BC)
    seen = [drawn()]
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, target)
    GL.glFramebufferTexture2D(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, TEXTURE, 1, 0)
    GL.glClearColor(0.2, 0.2, 0.2, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
    seen.append(drawn())
    GL.glTexParameteri(TEXTURE, GL.GL_TEXTURE_WRAP_S, GL.GL_CLAMP_TO_BORDER)
    GL.glTexCoord2f(-1, 0)
    return [*seen, drawn(), int(GL.glGetIntegerv(GL.GL_TEXTURE_BINDING_2D))]


@habit
def a_robust_read_passes_the_tables_and_its_bound_holds():
    invert()
    back = ctypes.create_string_buffer(b"....")
    GL.glReadnPixels(0, 0, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, 3, back)
    seen = [GL.glGetError(), back.raw[0]]
    GL.glReadnPixels(0, 0, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, 4, back)
    return [*seen, back.raw[0]]


@habit
def bounded_getters_give_what_the_plain_ones_do():
    """Each is called with a byte too few, which writes nothing, and then with enough."""
    layout, pixel = (GL.GL_RGBA, GL.GL_UNSIGNED_BYTE), bytes([10, 20, 30, 40])
    imaging.glColorTable(GL.GL_COLOR_TABLE, GL.GL_RGBA, 1, *layout, pixel)
    imaging.glConvolutionFilter1D(GL.GL_CONVOLUTION_1D, GL.GL_RGBA, 1, *layout, pixel)
    imaging.glSeparableFilter2D(GL.GL_SEPARABLE_2D, GL.GL_RGBA, 1, 1, *layout, pixel, pixel)
    imaging.glHistogram(GL.GL_HISTOGRAM, 1, GL.GL_RGBA, False)
    GL.glEnable(GL.GL_HISTOGRAM)
    GL.glEnable(GL.GL_MINMAX)
    GL.glDrawPixels(1, 1, *layout, pixel)
    column, seen = ctypes.create_string_buffer(4), []
    for name, before, after, expected in (
        ("ColorTable", [GL.GL_COLOR_TABLE], [], pixel),
        ("ConvolutionFilter", [GL.GL_CONVOLUTION_1D], [], pixel),
        ("SeparableFilter", [GL.GL_SEPARABLE_2D], [4, column, None], pixel),
        ("Histogram", [GL.GL_HISTOGRAM, True], [], bytes([1] * 4)),
        ("Minmax", [GL.GL_MINMAX, True], [], pixel * 2),
    ):
        getter = getattr(robustness, f"glGetn{name}ARB")
        for size, wanted in ((len(expected) - 1, bytes(len(expected))), (len(expected), expected)):
            back = ctypes.create_string_buffer(len(expected))
            getter(*before, *layout, size, back, *after)
            seen += [GL.glGetError(), back.raw == wanted]
    return seen


def main():
    seen = {}
    for each in HABITS:
        screen[...] = 0
        context = osmesa.OSMesaCreateContextExt(GL.GL_RGBA, 24, 0, 0, None)
        osmesa.OSMesaMakeCurrent(context, screen, GL.GL_UNSIGNED_BYTE, 4, 4)
        GL.glRasterPos2i(-1, -1)
        seen[each.__name__] = [*each(), GL.glGetError()]
    print(json.dumps(seen))


main()
