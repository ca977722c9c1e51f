"""Programs that could see through the emulation. Each stands beside a plain one that must show the same."""

import contextlib

import pytest

from support.random_programs.running import Side

SHARED, TABLE, T2D = "SHARED_TEXTURE_PALETTE_EXT", "TEXTURE_COLOR_TABLE_SGI", "TEXTURE_2D"
DRAW = f"glEnable {T2D}; glRecti 0 0 8 8; look"
DRAW_SMALL = f"glEnable {T2D}; glBegin QUADS; vertices 0 8; glEnd; look"  # from level 1 of a texture of 4 by 4
ERROR, BYTES = "glGetError", "UNSIGNED_BYTE"
MIPMAPPED = f"glTexParameteri {T2D} TEXTURE_MIN_FILTER NEAREST_MIPMAP_NEAREST"
INVERSE = "x" + bytes(255 - value for value in range(256)).hex()
INVERTING = f"glColorTable {TABLE} LUMINANCE 256 LUMINANCE {BYTES} {INVERSE}; glEnable {TABLE}"
INVERTING_PIXELS = f"glColorTable COLOR_TABLE LUMINANCE 256 LUMINANCE {BYTES} {INVERSE}; glEnable COLOR_TABLE"
FRAMEBUFFER = "call glBindFramebufferEXT FRAMEBUFFER"
STATUS = "call glCheckFramebufferStatusEXT FRAMEBUFFER"
COMPRESSED = f"glCompressedTexImage2D {T2D} 0 COMPRESSED_RGB_S3TC_DXT1_EXT 4 4 0 8 xffff123400000000"
OUTSIDE = f"glTexParameteri {T2D} TEXTURE_WRAP_S CLAMP_TO_BORDER; coordinates -1 0 0"


def bind(name):
    filters = (f"glTexParameteri {T2D} TEXTURE_{way}_FILTER NEAREST" for way in ("MIN", "MAG"))
    return "; ".join([f"glBindTexture {T2D} {name}", *filters])


def indexed(index, level=0):
    return gray(f"{index:02x}", "COLOR_INDEX8_EXT", level).replace("LUMINANCE", "COLOR_INDEX")


def gray(value, internal="RGB8", level=0):
    return f"glTexImage2D {T2D} {level} {internal} {4 >> level} {4 >> level} 0 LUMINANCE {BYTES} x{value * 16}"


def palette(entries, target=T2D):
    return f"glColorTable {target} RGB8 2 LUMINANCE {BYTES} x{entries}"


def shows(*values):
    return "; ".join(f"{bind(9)}; {gray(value)}; {DRAW}" for value in values)


def shows_small(*values):
    return "; ".join(f"{bind(9)}; {gray(value)}; {DRAW_SMALL}" for value in values)


def generating(on):
    return f"glTexParameteri {T2D} GENERATE_MIPMAP {on}"


def attach(name):
    return f"{FRAMEBUFFER} 1; call glFramebufferTexture2DEXT FRAMEBUFFER COLOR_ATTACHMENT0 {T2D} {name} 0"


def render(value):
    color = f"%{int(value, 16) / 255} " * 3
    return f"{FRAMEBUFFER} 1; call glClearColor {color}%1; glClear COLOR_BUFFER_BIT; {FRAMEBUFFER} 0"


def copy(source, destination):
    return f"call glCopyImageSubData {source} {T2D} 0 0 0 0 {destination} {T2D} 0 0 0 0 4 4 1"


def border(*color):
    return f"glTexParameterfv {T2D} TEXTURE_BORDER_COLOR {' '.join(map(str, color))}"


# A palette that comes back gets an expansion, which the driver then has bound in the texture's place.
SUBSTITUTED = "; ".join([bind(1), indexed(1), *(f"{palette(each)}; {DRAW}" for each in ("1020", "3040", "1020"))])
SUBSTITUTED_SHOWS = shows("20", "40", "20")
BORDER_QUERY = f"glGetTexParameterfv {T2D} TEXTURE_BORDER_COLOR"
SECOND_UNIT = f"glActiveTexture TEXTURE1; glBindTexture {T2D} 1"
MODULATED = (
    f"{bind(8)}; {gray('c0')}; glActiveTexture TEXTURE1; {bind(9)}; {gray('3f')}; glEnable {T2D}; "
    "glActiveTexture TEXTURE0"
)
LUMINANCES = f"LUMINANCE {BYTES} x{'30' * 64}", f"LUMINANCE {BYTES} x{'cf' * 64}"

OTHER_CALLS = {
    "a wide query": (
        f"{SUBSTITUTED}; call glGetInteger64v TEXTURE_BINDING_2D room",
        f"{SUBSTITUTED_SHOWS}; {bind(1)}; call glGetInteger64v TEXTURE_BINDING_2D room",
    ),
    "a wide query of a switch": (
        f"glEnable {SHARED}; call glGetInteger64v {SHARED} room",
        "glEnable BLEND; call glGetInteger64v BLEND room",
    ),
    **{
        f"{query} of a name that nobody has": tuple(
            f"{before}; call {query} 2 {T2D} TEXTURE_MIN_FILTER room" for before in (SUBSTITUTED, SUBSTITUTED_SHOWS)
        )
        for query in ("glGetTextureParameterivEXT", "glGetTextureParameterIivEXT")
    },
    "a part of a compressed block is refused": tuple(
        f"{bind(1)}; {before}; {COMPRESSED}; glTexSubImage2D {T2D} 0 1 0 2 2 {LUMINANCES[0]}; {ERROR}"
        for before in (f"{indexed(0)}; {INVERTING_PIXELS}", "nothing")
    ),
    "a direct call cannot name the default texture": tuple(
        f"{bind(0)}; {image}; call glTextureSubImage2D 0 0 0 0 1 1 COLOR_INDEX {BYTES} x01; {ERROR}"
        for image in (indexed(0), gray("10"))
    ),
    "a part is read": (
        f"{SUBSTITUTED}; call glGetTextureSubImage 1 0 1 1 0 2 2 1 RGBA {BYTES} 64 out",
        f"{SUBSTITUTED_SHOWS}; call glGetTextureSubImage 9 0 1 1 0 2 2 1 RGBA {BYTES} 64 out",
    ),
    "indices are copied": (
        f"{bind(2)}; {indexed(0)}; {SUBSTITUTED}; {copy(2, 1)}; {ERROR}; {DRAW}",
        f"{SUBSTITUTED_SHOWS}; {ERROR}; {shows('10')}",
    ),
    "colors and indices are not compatible": (
        f"{bind(2)}; {gray('77', 'RGBA8')}; {SUBSTITUTED}; {copy(2, 1)}; {ERROR}; {copy(1, 2)}; {ERROR}; {DRAW}",
        f"{SUBSTITUTED_SHOWS}; glEnd; {ERROR}; glEnd; {ERROR}; {shows('20')}",
    ),
    "indices are cleared": (
        f"{SUBSTITUTED}; call glClearTexImage 1 0 COLOR_INDEX {BYTES} null; {DRAW}; "
        f"call glClearTexSubImage 1 0 0 0 0 1 1 1 COLOR_INDEX {BYTES} x01; {DRAW}; "
        f"call glClearTexImage 1 0 RGBA {BYTES} null; {ERROR}",
        f"{SUBSTITUTED_SHOWS}; {shows('10', '20')}; glEnd; {ERROR}",
    ),
    "an indexed attachment is incomplete, and stays as it is": (
        f"{SUBSTITUTED}; {attach(1)}; {STATUS}; glRecti 0 0 8 8; {ERROR}; {render('55')}; {ERROR}; {DRAW}; "
        f"{FRAMEBUFFER} 1; {STATUS}",
        f"{SUBSTITUTED_SHOWS}; {bind(1)}; {attach(1)}; {STATUS}; glRecti 0 0 8 8; {ERROR}; {render('55')}; {ERROR}; "
        f"{shows('20')}; {FRAMEBUFFER} 1; {STATUS}",
    ),
    "an attachment becomes indexed, and ordinary again": (
        f"{bind(1)}; {gray('10')}; {attach(1)}; {STATUS}; {indexed(0)}; {STATUS}; {gray('10')}; {STATUS}",
        f"{bind(1)}; {gray('10')}; {attach(1)}; {STATUS}; glTexImage2D {T2D} 0 RGB8 0 0 0 RGB {BYTES} null; "
        f"{STATUS}; {gray('10')}; {STATUS}",
    ),
    **{
        f"a list that holds {what} is deleted while it is compiled": (
            f"{SUBSTITUTED}; {bind(2)}; glNewList 1 COMPILE; glEndList; glNewList 2 COMPILE; glBindTexture {T2D} 1; "
            f"{command}; glDeleteLists 1 3; glEndList; glCallList 2; {DRAW}; glIsList 1",
            f"{SUBSTITUTED_SHOWS}; {shows('20')}; glIsList 1",
        )
        for what, command in (("a load", palette("1020")), ("a call", "glCallList 7"))
    },
    "the color matrix is named directly": (
        f"call glMatrixScalefEXT COLOR %0.5 %0.5 %0.5; glDrawPixels 1 1 LUMINANCE {BYTES} x80; look; "
        f"glGetIntegerv MATRIX_MODE; {ERROR}",
        f"glDrawPixels 1 1 LUMINANCE {BYTES} x40; look; glGetIntegerv MATRIX_MODE; {ERROR}",
    ),
    "feedback tells a copy from a drawn image": (
        f"{INVERTING_PIXELS}; render_mode FEEDBACK; glCopyPixels 0 0 2 2 COLOR; render_mode RENDER",
        "render_mode FEEDBACK; glCopyPixels 0 0 2 2 COLOR; render_mode RENDER",
    ),
    "a read leaves what is outside the window": (
        f"{INVERTING_PIXELS}; glReadPixels -2 30 5 4 RGB {BYTES} out; glReadPixels 40 0 2 2 RGB {BYTES} out",
        f"glRecti 0 0 32 32; glReadPixels -2 30 5 4 RGB {BYTES} out; glReadPixels 40 0 2 2 RGB {BYTES} out",
    ),
    "so do copies": (
        f"{bind(1)}; {gray('55')}; {INVERTING_PIXELS}; glCopyTexSubImage2D {T2D} 0 0 0 -1 0 4 1; "
        f"glGetTexImage {T2D} 0 RGB {BYTES} out; "
        "glWindowPos2i 8 8; glCopyPixels -2 -1 4 4 COLOR; look",
        f"{bind(1)}; {gray('55')}; glTexSubImage2D {T2D} 0 1 0 3 1 LUMINANCE {BYTES} xffffff; "
        f"glGetTexImage {T2D} 0 RGB {BYTES} out; "
        f"glWindowPos2i 10 9; glDrawPixels 2 3 LUMINANCE_ALPHA {BYTES} x{'ff00' * 6}; look",
    ),
    "an array passes the tables": tuple(
        f"{before}; glBindTexture TEXTURE_2D_ARRAY 1; glTexImage3D TEXTURE_2D_ARRAY 0 RGB8 4 4 2 0 {pixels}; "
        f"glTexSubImage3D TEXTURE_2D_ARRAY 0 0 0 1 4 1 1 LUMINANCE {BYTES} x{part * 4}; "
        f"glGetTexImage TEXTURE_2D_ARRAY 0 RGB {BYTES} out"
        for before, pixels, part in zip((INVERTING_PIXELS, "nothing"), LUMINANCES, ("01", "fe"), strict=True)
    ),
    "bits pass the tables, and are indices": (
        f"{bind(1)}; {palette('1020')}; {INVERTING_PIXELS}; glPixelStorei UNPACK_SKIP_PIXELS 3; "
        "glPixelStorei UNPACK_LSB_FIRST 1; "
        f"glTexImage2D {T2D} 0 COLOR_INDEX1_EXT 1 1 0 COLOR_INDEX BITMAP x08; {DRAW}; glDisable {T2D}; "
        "call glPixelMapusv PIXEL_MAP_I_TO_R 2 x0000ffff; glDrawPixels 2 1 COLOR_INDEX BITMAP x10; look",
        f"{shows('20')}; glDisable {T2D}; glDrawPixels 2 1 RGBA {BYTES} xffffff0000ffff00; look",
    ),
}
UNLISTED_CALLS = {
    "an indexed query": (
        f"{SUBSTITUTED}; call glGetIntegerIndexedvEXT TEXTURE_BINDING_2D 0 room; {DRAW}; "
        "call glGetIntegeri_v TEXTURE_BINDING_2D 0 room",
        f"{SUBSTITUTED_SHOWS}; {bind(1)}; call glGetIntegerIndexedvEXT TEXTURE_BINDING_2D 0 room; {shows('20')}; "
        f"{bind(1)}; call glGetIntegeri_v TEXTURE_BINDING_2D 0 room",
    ),
    "a unit that was never active samples the default texture": (
        f"{bind(0)}; {indexed(1)}; {palette('1020')}; {bind(2)}; call glEnableIndexedEXT {T2D} 1; "
        "glRecti 0 0 8 8; look",
        shows("20"),
    ),
    "modes go back to their defaults": (
        f"{bind(1)}; {indexed(0)}; {palette('102030')}; glPixelStorei UNPACK_SKIP_PIXELS 1; {palette('102030')}; "
        f"{DRAW}; "
        f"call glClientAttribDefaultEXT CLIENT_PIXEL_STORE_BIT; {palette('102030')}; {DRAW}",
        shows("20", "10"),
    ),
}
CONTEXTS = {
    f"{name}{by}": (f"{start}; {script}", plain)
    for by, start in (("", "nothing"), (", by a thread", "threads"))
    for name, (script, plain) in {
        "a texture is made ordinary elsewhere": (
            f"{SUBSTITUTED}; use_context 1; {bind(1)}; {gray('55')}; use_context 0; glBindTexture {T2D} 1; "
            f"glTexSubImage2D {T2D} 0 0 0 4 4 {LUMINANCES[0]}; {DRAW}; {bind(2)}; {indexed(1)}; {palette('1020')}; "
            f"{DRAW}",
            f"{SUBSTITUTED_SHOWS}; {shows('30', '20')}",
        ),
        "a texture is deleted elsewhere, and its name used again": (
            f"{SUBSTITUTED}; use_context 1; glDeleteTextures 1; {bind(1)}; {indexed(0)}; {palette('5060')}; {DRAW}; "
            f"use_context 0; {DRAW}; "
            f"{palette('7080')}; {DRAW}; {indexed(0)}; {DRAW}; use_context 1; {DRAW}; use_context 0; "
            f"glBindTexture {T2D} 1; {DRAW}",
            f"{SUBSTITUTED_SHOWS}; {shows('50', '20', '80', '70', '50', '50')}",
        ),
        "one unit keeps a deleted texture, and another has the new one of that name": (
            f"{SUBSTITUTED}; {SECOND_UNIT}; glActiveTexture TEXTURE0; use_context 1; glDeleteTextures 1; "
            f"use_context 0; {bind(1)}; {indexed(0)}; {palette('ff60')}; glActiveTexture TEXTURE1; "
            f"{palette('7080')}; glGetTexLevelParameteriv {T2D} 0 TEXTURE_RED_SIZE; {DRAW}; glDisable {T2D}; "
            f"glActiveTexture TEXTURE0; {DRAW}",
            f"{SUBSTITUTED_SHOWS}; glGetTexLevelParameteriv {T2D} 0 TEXTURE_RED_SIZE; {shows('80', 'ff')}",
        ),
        "a texture that was bound before any table is deleted elsewhere": (
            f"use_context 1; use_context 0; {bind(2)}; glActiveTexture TEXTURE1; look; use_context 1; "
            f"glDeleteTextures 2; use_context 0; {bind(2)}; {indexed(1)}; {palette('1020')}; {DRAW}",
            f"look; {shows('20')}",
        ),
        "a deleted texture stays bound while a list edits another": (
            f"{SUBSTITUTED}; glNewList 1 COMPILE; glActiveTexture TEXTURE1; "
            f"glBindTexture {T2D} 5; glTexSubImage2D {T2D} 0 0 0 4 4 {LUMINANCES[0]}; glActiveTexture TEXTURE0; "
            f"glEndList; use_context 1; glDeleteTextures 1; use_context 0; glCallList 1; {DRAW}",
            f"{SUBSTITUTED_SHOWS}; {shows('20')}",
        ),
        "the name of a deleted texture is used again for another target": (
            f"glBindTexture TEXTURE_1D 2; glTexImage1D TEXTURE_1D 0 COLOR_INDEX8_EXT 1 0 COLOR_INDEX {BYTES} x00; "
            f"use_context 1; glBindTexture TEXTURE_1D 2; look; use_context 2; glDeleteTextures 2; {bind(2)}; "
            f"{indexed(1)}; {palette('1020')}; glNewList 1 COMPILE; glBindTexture {T2D} 2; glEndList; use_context 1; "
            f"glIsEnabled {SHARED}; glCallList 1; {DRAW}",
            f"look; glIsEnabled BLEND; {shows('20')}",
        ),
        "a list has bound a texture that is deleted elsewhere": (
            f"{SUBSTITUTED}; glNewList 1 COMPILE; glBindTexture {T2D} 1; glEndList; use_context 1; use_context 0; "
            f"{bind(2)}; glCallList 1; look; use_context 1; glDeleteTextures 1; use_context 0; "
            f"{palette('7080')}; {DRAW}",
            f"{SUBSTITUTED_SHOWS}; look; {shows('80')}",
        ),
        "an ordinary texture is deleted elsewhere while it is looked up": (
            f"{bind(1)}; {gray('30')}; {INVERTING}; {DRAW}; use_context 1; glDeleteTextures 1; use_context 0; "
            f"{DRAW}; glDisable {TABLE}; {DRAW}",
            shows("cf", "cf", "30"),
        ),
    }.items()
}
GENERATED = f"{bind(1)}; {MIPMAPPED}; {palette('1020')}; {generating(1)}; {indexed(1)}"
LEVELS = {
    "generated levels outlast the parameter": (
        f"{GENERATED}; {generating(0)}; {DRAW_SMALL}; {palette('3040')}; {DRAW_SMALL}",
        shows_small("20", "40"),
    ),
    "they keep their indices when the base gets others": (
        f"{GENERATED}; {generating(0)}; {indexed(0)}; {palette('3040')}; {DRAW_SMALL}; {generating(1)}; "
        f"{indexed(0)}; {DRAW_SMALL}",
        shows_small("40", "30"),
    ),
    "they take updates": (
        f"{GENERATED}; glTexSubImage2D {T2D} 1 0 0 2 2 COLOR_INDEX {BYTES} x{'00' * 8}; {ERROR}; {palette('3040')}; "
        f"{DRAW_SMALL}",
        f"{ERROR}; {shows_small('30')}",
    ),
    "a new palette generates none": (
        f"{bind(1)}; {MIPMAPPED}; {indexed(0)}; {indexed(1, 1)}; {indexed(1, 2)}; {generating(1)}; "
        f"{palette('1020')}; {DRAW_SMALL}",
        shows_small("20"),
    ),
    "a list generates them": (
        f"glNewList 1 COMPILE; {GENERATED}; {generating(0)}; glEndList; glCallList 1; {palette('3040')}; {DRAW_SMALL}",
        shows_small("40"),
    ),
    "they are filtered as colors": (
        f"{GENERATED}; glTexSubImage2D {T2D} 0 0 0 4 4 COLOR_INDEX {BYTES} x{'0001' * 8}; {palette('2040')}; "
        f"{DRAW_SMALL}",
        shows_small("30"),
    ),
    "those of an ordinary base replace indexed ones": (
        f"{GENERATED}; {generating(0)}; {gray('30')}; glGenerateMipmap {T2D}; {palette('5060')}; {DRAW_SMALL}",
        shows_small("30"),
    ),
    "so do those of a compressed base": (
        f"{bind(1)}; {MIPMAPPED}; {palette('1020')}; {indexed(0)}; {indexed(1, 1)}; {generating(1)}; {COMPRESSED}; "
        f"{DRAW_SMALL}",
        shows_small("ff"),
    ),
    "they are indexed": (
        f"{GENERATED}; glGetTexImage {T2D} 2 COLOR_INDEX {BYTES} out",
        f"{gray('01', 'LUMINANCE8', 2)}; glGetTexImage {T2D} 2 LUMINANCE {BYTES} out",
    ),
}
INVERTED = f"{bind(1)}; {gray('30', 'RGBA8')}; {INVERTING}; {DRAW}"
TEXTURE_TABLES = {
    "a texture was attached before any table": (
        f"{bind(1)}; {gray('30')}; {attach(1)}; {render('10')}; {INVERTING}; {DRAW}; {render('20')}; {DRAW}; "
        f"glDisable {TABLE}; {DRAW}",
        shows("ef", "df", "20"),
    ),
    "a list binds one that is attached": (
        f"{INVERTED}; {attach(1)}; glNewList 1 COMPILE; glBindTexture {T2D} 1; glRecti 0 0 8 8; glEndList; "
        + "; ".join(f"{render(value)}; glCallList 1; look" for value in ("10", "20")),
        shows("cf", "ef", "df"),
    ),
    "texels are copied in and out": (
        f"{bind(2)}; {gray('10', 'RGBA8')}; {bind(3)}; {gray('00', 'RGBA8')}; {INVERTED}; {copy(1, 3)}; {DRAW}; "
        f"{copy(2, 1)}; {DRAW}; {bind(3)}; {DRAW}",
        shows("cf", "cf", "ef", "cf"),
    ),
    "texels are cleared": (f"{INVERTED}; call glClearTexImage 1 0 LUMINANCE {BYTES} x10; {DRAW}", shows("cf", "ef")),
    "storage is immutable": (
        f"{bind(1)}; call glTexStorage2D {T2D} 1 LUMINANCE8 4 4; glTexSubImage2D {T2D} 0 0 0 4 4 {LUMINANCES[0]}; "
        f"{INVERTING}; {DRAW}; {ERROR}",
        f"{shows('cf')}; {ERROR}",
    ),
    "texels are compressed": (
        f"{bind(1)}; {COMPRESSED}; {INVERTING}; {DRAW}; call glGetCompressedTexImage {T2D} 0 out",
        f"{shows('00')}; {COMPRESSED}; call glGetCompressedTexImage {T2D} 0 out",
    ),
    "texels are floats, and keep their range": (
        f"{bind(1)}; glTexImage2D {T2D} 0 RGB32F 1 1 0 LUMINANCE FLOAT x00000040; {INVERTING}; {DRAW}; "
        f"glGetTexImage {T2D} 0 RGB FLOAT out",
        f"{shows('00')}; glTexImage2D {T2D} 0 RGB32F 1 1 0 LUMINANCE FLOAT x00000040; "
        f"glGetTexImage {T2D} 0 RGB FLOAT out",
    ),
    "texels are sRGB": (f"{bind(1)}; {gray('bc', 'SRGB8')}; {INVERTING}; {DRAW}", shows("7f")),
    "texels are depths": (
        f"{bind(1)}; glTexImage2D {T2D} 0 DEPTH_COMPONENT16 1 1 0 DEPTH_COMPONENT {BYTES} x30; {INVERTING}; {DRAW}",
        shows("cf"),
    ),
    "texels are swizzled": (
        f"{bind(1)}; {gray('30', 'R8')}; glTexParameteri {T2D} TEXTURE_SWIZZLE_G RED; "
        f"glTexParameteri {T2D} TEXTURE_SWIZZLE_B RED; {INVERTING}; {DRAW}",
        shows("cf"),
    ),
    "only the base level is there": (
        f"{bind(1)}; glTexParameteri {T2D} TEXTURE_BASE_LEVEL 1; {gray('30', level=1)}; {INVERTING}; {DRAW}",
        shows("cf"),
    ),
    "levels of the program's are not generated over": (
        f"{bind(1)}; {MIPMAPPED}; {gray('10')}; {gray('30', level=1)}; {gray('30', level=2)}; {generating(1)}; "
        f"{INVERTING}; {DRAW_SMALL}",
        shows_small("cf"),
    ),
    "the border is looked up for the draw alone": (
        f"{INVERTED}; {OUTSIDE}; {border(0.2, 0.2, 0.2, 1)}; {DRAW}; {DRAW}; {BORDER_QUERY}; "
        f"{border(0.4, 0.4, 0.4, 1)}; {DRAW}; glDisable {TABLE}; {DRAW}",
        f"{shows('cf', 'cc', 'cc')}; {border(0.2, 0.2, 0.2, 1)}; {BORDER_QUERY}; {shows('99', '66')}",
    ),
    "so is that of an indexed texture, and in a list": (
        f"{SUBSTITUTED}; {INVERTING}; {OUTSIDE}; {border(0.2, 0.2, 0.2, 1)}; {DRAW}; {DRAW}; "
        f"glNewList 1 COMPILE; glBindTexture {T2D} 1; glRecti 0 0 8 8; glEndList; {bind(2)}; glCallList 1; look; "
        f"{BORDER_QUERY}",
        f"{SUBSTITUTED_SHOWS}; {shows('cc', 'cc', 'cc')}; {border(0.2, 0.2, 0.2, 1)}; {BORDER_QUERY}",
    ),
    **{
        f"two units sample {kind} texture, one through a table": (
            f"{bind(1)}; {image}; {SECOND_UNIT}; glEnable {T2D}; {INVERTING}; glActiveTexture TEXTURE0; {DRAW}; {DRAW}",
            f"{MODULATED}; {DRAW}; {DRAW}",
        )
        for kind, image in (("an ordinary", gray("c0")), ("an indexed", f"{indexed(1)}; {palette('00c0')}"))
    },
    "a copy for a list is not left bound": (
        f"{bind(1)}; {indexed(1)}; {palette('00c0')}; glEnable {T2D}; glNewList 1 COMPILE; glRecti 0 0 8 8; "
        f"{palette('00c0')}; glRecti 0 0 8 8; glEndList; {SECOND_UNIT}; glEnable {T2D}; {INVERTING}; glCallList 1; "
        "look; glGetIntegerv TEXTURE_BINDING_2D",
        f"{MODULATED}; {DRAW}; {bind(1)}; glGetIntegerv TEXTURE_BINDING_2D",
    ),
    "another texture is brought up to date for a draw that needs a copy": (
        f"{bind(0)}; {indexed(0)}; {bind(1)}; {gray('30', 'R8')}; glTexParameteri {T2D} TEXTURE_SWIZZLE_G RED; "
        f"glTexParameteri {T2D} TEXTURE_SWIZZLE_B RED; {INVERTING}; {DRAW}",
        shows("cf"),
    ),
    **{
        f"an idle unit has a table, and {kind} texture {name}": (
            f"{bind(name)}; {image}; glActiveTexture TEXTURE1; {bind(name)}; {INVERTING}; glActiveTexture TEXTURE0; "
            f"{DRAW}; {DRAW}",
            shows("20", "20"),
        )
        for kind, image in (("ordinary", gray("20")), ("indexed", f"{indexed(1)}; {palette('1020')}"))
        for name in (0, 1)
    },
}
GROUPS = {
    "other calls": OTHER_CALLS | CONTEXTS,
    "unlisted calls": UNLISTED_CALLS,
    "later changes": LEVELS | TEXTURE_TABLES,
}


def shown(side, scripts):
    with contextlib.closing(side):
        behaviors = side.behaviors([script.split("; ") for script in scripts])
    assert [(behavior.trouble, behavior.findings) for behavior in behaviors] == [(None, [])] * len(scripts)
    return [[line.partition(" ")[2] for line in behavior.printed] for behavior in behaviors]


@pytest.mark.parametrize("fast_paths", ["1", "0"])
@pytest.mark.parametrize("group", GROUPS)
def test_they_show_what_their_plain_forms_do(compiler, group, fast_paths):
    interpreter, cases = compiler.build("interpreter.c", "-lOSMesa"), GROUPS[group]
    scripts, plain = zip(*cases.values(), strict=True)
    got = shown(Side(interpreter, ("record",), {"LUTRACE_FAST_PATHS": fast_paths}), scripts)
    expected = shown(Side(interpreter), plain)
    assert {name: pair for name, *pair in zip(cases, got, expected, strict=True) if pair[0] != pair[1]} == {}
