"""Writes what the interposer needs to stand in for opengl32.dll: the names of all that it exports."""

import re
from pathlib import Path

# Those that GL/gl.h does not declare. Windows' own gdi32.dll and drivers ask for some of them.
_OTHERS = """
    GlmfBeginGlsBlock GlmfCloseMetaFile GlmfEndGlsBlock GlmfEndPlayback GlmfInitPlayback GlmfPlayGlsRecord glDebugEntry
    wglChoosePixelFormat wglCopyContext wglCreateContext wglCreateLayerContext wglDeleteContext wglDescribeLayerPlane
    wglDescribePixelFormat wglGetCurrentContext wglGetCurrentDC wglGetDefaultProcAddress wglGetLayerPaletteEntries
    wglGetPixelFormat wglGetProcAddress wglMakeCurrent wglRealizeLayerPalette wglSetLayerPaletteEntries
    wglSetPixelFormat wglShareLists wglSwapBuffers wglSwapLayerBuffers wglSwapMultipleBuffers wglUseFontBitmapsA
    wglUseFontBitmapsW wglUseFontOutlinesA wglUseFontOutlinesW
"""


def generate(folder: Path, gl_h: str) -> Path:
    """Writes opengl32.h and opengl32.def, and gives the latter. `gl_h` is the compiler's GL/gl.h, preprocessed."""
    names = sorted({*re.findall(r"\b(gl[A-Z]\w*)\s*\(", gl_h), *_OTHERS.split()})
    listed = " ".join(f"X({number}, {name})" for number, name in enumerate(names))
    (folder / "opengl32.h").write_text(f"#define OPENGL32_EXPORTS(X) {listed}\n")
    (folder / "opengl32.def").write_text("EXPORTS\n" + "".join(f"{name} = proxy_{name}\n" for name in names))
    return folder / "opengl32.def"
