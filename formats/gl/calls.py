"""The call table: every GL function that lutrace knows, declared once.

The text form, both recorders, the driver replay and the exported C all derive from these rows.
`signatures.parse_row` explains the notation. Empty brackets mean that GL state gives the size.
"""

from .signatures import Function, Role, parse_row
from .variants import variants_of

ALL_FUNCTIONS: dict[str, Function] = {}


def _declare(role: Role, *, compiled: str = "", immediate: str = "") -> None:
    for rows, in_lists in ((compiled, True), (immediate, False)):
        for row in filter(str.strip, rows.split(";")):
            ALL_FUNCTIONS.update({function.name: function for function in parse_row(row, role, in_lists)})


_PIXELS = "enum format, enum type"

_declare(
    Role.TABLE,
    compiled=f"""
    glColorTable|EXT|SGI(enum target, enum internalformat, int width, {_PIXELS}, pixels data[width]);
    glColorSubTable|EXT(enum target, int start, int count, {_PIXELS}, pixels data[count]);
    glCopyColorTable|SGI(enum target, enum internalformat, int x, int y, int width);
    glCopyColorSubTable|EXT(enum target, int start, int x, int y, int width);
    glColorTableParameter:fv|SGI(enum target, enum pname, float params[pname]);
    glColorTableParameter:iv|SGI(enum target, enum pname, int params[pname]);
    """,
    immediate=f"""
    glGetColorTable|EXT|SGI(enum target, {_PIXELS}, out pixels room[]);
    glGetnColorTable|ARB(enum target, {_PIXELS}, int size, out pixels room[]);
    glGetColorTableParameter:fv|EXT|SGI(enum target, enum pname, out float room[pname]);
    glGetColorTableParameter:iv|EXT|SGI(enum target, enum pname, out int room[pname]);
    """,
)
_declare(
    Role.IMAGING,
    compiled=f"""
    glConvolutionFilter:1D|EXT(enum target, enum internalformat, int width, {_PIXELS}, pixels data[width]);
    glConvolutionFilter:2D|EXT(enum target, enum internalformat, int width, int height, {_PIXELS},
        pixels data[width height]);
    glSeparableFilter:2D|EXT(enum target, enum internalformat, int width, int height, {_PIXELS},
        pixels row[width], pixels column[height]);
    glCopyConvolutionFilter:1D|EXT(enum target, enum internalformat, int x, int y, int width);
    glCopyConvolutionFilter:2D|EXT(enum target, enum internalformat, int x, int y, int width, int height);
    glConvolutionParameter:f|EXT(enum target, enum pname, float params);
    glConvolutionParameter:i|EXT(enum target, enum pname, int params);
    glConvolutionParameter:fv|EXT(enum target, enum pname, float params[pname]);
    glConvolutionParameter:iv|EXT(enum target, enum pname, int params[pname]);
    glHistogram|EXT(enum target, int width, enum internalformat, bool sink);
    glMinmax|EXT(enum target, enum internalformat, bool sink);
    glResetHistogram|EXT(enum target);
    glResetMinmax|EXT(enum target);
    """,
    immediate=f"""
    glGetConvolutionFilter|EXT(enum target, {_PIXELS}, out pixels room[]);
    glGetSeparableFilter|EXT(enum target, {_PIXELS}, out pixels room[], out pixels column[],
        out pixels span[]);
    glGetConvolutionParameter:fv|EXT(enum target, enum pname, out float room[pname]);
    glGetConvolutionParameter:iv|EXT(enum target, enum pname, out int room[pname]);
    glGetHistogram|EXT(enum target, bool reset, {_PIXELS}, out pixels room[]);
    glGetHistogramParameter:fv|EXT(enum target, enum pname, out float room[pname]);
    glGetHistogramParameter:iv|EXT(enum target, enum pname, out int room[pname]);
    glGetMinmax|EXT(enum target, bool reset, {_PIXELS}, out pixels room[]);
    glGetMinmaxParameter:fv|EXT(enum target, enum pname, out float room[pname]);
    glGetMinmaxParameter:iv|EXT(enum target, enum pname, out int room[pname]);
    """,
)
_declare(
    Role.PIXEL_MAP,
    compiled="""
    glPixelMap:fv(enum map, int size, float values[size]);
    glPixelMap:uiv(enum map, int size, uint values[size]);
    glPixelMap:usv(enum map, int size, ushort values[size]);
    """,
)
_declare(
    Role.SWITCH,
    compiled="glEnable(enum cap); glDisable(enum cap); glMatrixMode(enum mode)",
    immediate="""
    bool glIsEnabled(enum cap);
    glGet:Booleanv(enum pname, out bool room[pname]);
    glGet:Integerv(enum pname, out int room[pname]);
    glGet:Floatv(enum pname, out float room[pname]);
    glGet:Doublev(enum pname, out double room[pname]);
    """,
)
_declare(
    Role.TRANSFER,
    compiled="glPixelTransfer:f(enum pname, float param); glPixelTransfer:i(enum pname, int param)",
)
_declare(
    Role.SETTING,
    compiled="glActiveTexture|ARB(enum texture); glBindTexture|EXT(enum target, uint texture); glListBase(uint base)",
    immediate="""
    glPixelStore:f(enum pname, float param);
    glPixelStore:i(enum pname, int param);
    glBindBuffer|ARB(enum target, uint buffer);
    glDeleteBuffers|ARB(int n, uint buffers[n]);
    glPopClientAttrib();
    """,
)
_BOX = "double left, double right, double bottom, double top, double near, double far"
_declare(
    Role.MATRIX,
    compiled=f"""
    glLoadIdentity(); glPushMatrix(); glPopMatrix();
    glLoadMatrix:f(float m[16]); glLoadMatrix:d(double m[16]);
    glMultMatrix:f(float m[16]); glMultMatrix:d(double m[16]);
    glLoadTransposeMatrix:f|ARB(float m[16]); glLoadTransposeMatrix:d|ARB(double m[16]);
    glMultTransposeMatrix:f|ARB(float m[16]); glMultTransposeMatrix:d|ARB(double m[16]);
    glScale:f(float x, float y, float z); glScale:d(double x, double y, double z);
    glTranslate:f(float x, float y, float z); glTranslate:d(double x, double y, double z);
    glRotate:f(float angle, float x, float y, float z); glRotate:d(double angle, double x, double y, double z);
    glOrtho({_BOX}); glFrustum({_BOX});
    """,
)
_LEVEL = "enum target, int level"
_declare(
    Role.IMAGE,
    compiled=f"""
    glDrawPixels(int width, int height, {_PIXELS}, pixels data[width height]);
    glCopyPixels(int x, int y, int width, int height, enum type);
    glTexImage:1D({_LEVEL}, enum internalformat, int width, int border, {_PIXELS}, pixels data[width]);
    glTexImage:2D({_LEVEL}, enum internalformat, int width, int height, int border, {_PIXELS},
        pixels data[width height]);
    glTexImage:3D|EXT({_LEVEL}, enum internalformat, int width, int height, int depth, int border, {_PIXELS},
        pixels data[width height depth]);
    glTexSubImage:1D|EXT({_LEVEL}, int xoffset, int width, {_PIXELS}, pixels data[width]);
    glTexSubImage:2D|EXT({_LEVEL}, int xoffset, int yoffset, int width, int height, {_PIXELS},
        pixels data[width height]);
    glTexSubImage:3D|EXT({_LEVEL}, int xoffset, int yoffset, int zoffset, int width, int height, int depth,
        {_PIXELS}, pixels data[width height depth]);
    glCopyTexImage:1D|EXT({_LEVEL}, enum internalformat, int x, int y, int width, int border);
    glCopyTexImage:2D|EXT({_LEVEL}, enum internalformat, int x, int y, int width, int height, int border);
    glCopyTexSubImage:1D|EXT({_LEVEL}, int xoffset, int x, int y, int width);
    glCopyTexSubImage:2D|EXT({_LEVEL}, int xoffset, int yoffset, int x, int y, int width, int height);
    glCopyTexSubImage:3D|EXT({_LEVEL}, int xoffset, int yoffset, int zoffset, int x, int y, int width,
        int height);
    """,
    immediate=f"glReadPixels(int x, int y, int width, int height, {_PIXELS}, out pixels room[width height])",
)
_declare(
    Role.TEXTURE,
    immediate=f"""
    glGetTexImage({_LEVEL}, {_PIXELS}, out pixels room[]);
    glGetTexLevelParameter:fv({_LEVEL}, enum pname, out float room[pname]);
    glGetTexLevelParameter:iv({_LEVEL}, enum pname, out int room[pname]);
    glDeleteTextures|EXT(int n, uint textures[n]);
    """,
)
_declare(Role.ATTRIB, compiled="glPushAttrib(mask mask); glPopAttrib()")
_declare(Role.LIST, immediate="glNewList(uint name, enum mode); glEndList(); glDeleteLists(uint name, int range)")
_declare(Role.CALL_LIST, compiled="glCallList(uint name); glCallLists(int n, enum type, uint lists[n])")
_declare(Role.BEGIN, compiled="glBegin(primitive mode)")
_declare(Role.END, compiled="glEnd()")
_declare(Role.GET_ERROR, immediate="error glGetError()")
_declare(
    Role.UNWATCHED,
    immediate="""
    glPushClientAttrib(client_mask mask);
    glBufferData|ARB(enum target, size size, bytes data[size], enum usage);
    glBufferSubData|ARB(enum target, size offset, size size, bytes data[size]);
    glGetBufferSubData|ARB(enum target, size offset, size size, out bytes room[size]);
    address glMapBuffer|ARB(enum target, enum access);
    bool glUnmapBuffer|ARB(enum target);
    """,
)

FUNCTIONS = dict(ALL_FUNCTIONS)
"""The functions that a trace may name."""

_declare(Role.LIST_NAME, immediate="uint glGenLists(int range); bool glIsList(uint name)")
_ARRAYS, _ELEMENTS = "enum mode, int first, int count", "int count, enum type, address indices"
_ELEMENT_ARRAYS = "address count, enum type, address indices, int draws"
_COUNTED = "address indirect, size draws, int most, int stride"
_declare(
    Role.DRAW,
    compiled=f"""
    glDrawArrays|EXT({_ARRAYS});
    glDrawArraysInstanced|ARB|EXT({_ARRAYS}, int instances);
    glDrawArraysInstancedBaseInstance({_ARRAYS}, int instances, uint instance);
    glDrawElements(enum mode, {_ELEMENTS});
    glDrawElementsBaseVertex(enum mode, {_ELEMENTS}, int base);
    glDrawElementsInstanced|ARB|EXT(enum mode, {_ELEMENTS}, int instances);
    glDrawElementsInstancedBaseInstance(enum mode, {_ELEMENTS}, int instances, uint instance);
    glDrawElementsInstancedBaseVertex(enum mode, {_ELEMENTS}, int instances, int base);
    glDrawElementsInstancedBaseVertexBaseInstance(enum mode, {_ELEMENTS}, int instances, int base, uint instance);
    glDrawRangeElements|EXT(enum mode, uint start, uint end, {_ELEMENTS});
    glDrawRangeElementsBaseVertex(enum mode, uint start, uint end, {_ELEMENTS}, int base);
    glMultiDrawArrays|EXT(enum mode, address first, address count, int draws);
    glMultiDrawElements|EXT(enum mode, {_ELEMENT_ARRAYS});
    glMultiDrawElementsBaseVertex(enum mode, {_ELEMENT_ARRAYS}, address base);
    glMultiModeDrawArraysIBM(address mode, address first, address count, int draws, int stride);
    glMultiModeDrawElementsIBM(address mode, {_ELEMENT_ARRAYS}, int stride);
    glDrawTransformFeedback|NV(enum mode, uint id);
    glDrawTransformFeedbackInstanced(enum mode, uint id, int instances);
    glDrawTransformFeedbackStream(enum mode, uint id, uint stream);
    glDrawTransformFeedbackStreamInstanced(enum mode, uint id, uint stream, int instances);
    glDrawElementArrayAPPLE({_ARRAYS}); glDrawElementArrayATI(enum mode, int count);
    glDrawRangeElementArrayAPPLE(enum mode, uint start, uint end, int first, int count);
    glDrawRangeElementArrayATI(enum mode, uint start, uint end, int count);
    glMultiDrawElementArrayAPPLE(enum mode, address first, address count, int draws);
    glMultiDrawRangeElementArrayAPPLE(enum mode, uint start, uint end, address first, address count, int draws);
    glDrawMeshArraysSUN({_ARRAYS}, int width);
    glRect:f(float x1, float y1, float x2, float y2); glRect:fv(address v1, address v2);
    glRect:d(double x1, double y1, double x2, double y2); glRect:dv(address v1, address v2);
    glRect:i(int x1, int y1, int x2, int y2); glRect:iv(address v1, address v2);
    glRect:s(short x1, short y1, short x2, short y2); glRect:sv(address v1, address v2);
    glEvalMesh:1(enum mode, int i1, int i2); glEvalMesh:2(enum mode, int i1, int i2, int j1, int j2);
    glBitmap(int width, int height, float x, float y, float xmove, float ymove, address bitmap);
    """,
    immediate=f"""
    glDrawArraysIndirect(enum mode, address indirect);
    glDrawElementsIndirect(enum mode, enum type, address indirect);
    glMultiDrawArraysIndirect|AMD(enum mode, address indirect, int draws, int stride);
    glMultiDrawElementsIndirect|AMD(enum mode, enum type, address indirect, int draws, int stride);
    glMultiDrawArraysIndirectCount|ARB(enum mode, {_COUNTED});
    glMultiDrawElementsIndirectCount|ARB(enum mode, enum type, {_COUNTED});
    glDispatchCompute(uint x, uint y, uint z); glDispatchComputeIndirect(size indirect);
    glDispatchComputeGroupSizeARB(uint x, uint y, uint z, uint width, uint height, uint depth);
    """,
)
_declare(Role.MIPMAP, immediate="glGenerateMipmap|EXT(enum target)")
_COMPRESSED = "int border, int size, address data"
_declare(
    Role.OPAQUE_IMAGE,
    compiled=f"""
    glCompressedTexImage:1D|ARB({_LEVEL}, enum internalformat, int width, {_COMPRESSED});
    glCompressedTexImage:2D|ARB({_LEVEL}, enum internalformat, int width, int height, {_COMPRESSED});
    glCompressedTexImage:3D|ARB({_LEVEL}, enum internalformat, int width, int height, int depth, {_COMPRESSED});
    """,
    immediate="""
    glTexStorage:1D|EXT(enum target, int levels, enum internalformat, int width);
    glTexStorage:2D|EXT(enum target, int levels, enum internalformat, int width, int height);
    glTexStorage:3D|EXT(enum target, int levels, enum internalformat, int width, int height, int depth);
    glEGLImageTargetTexture2DOES(enum target, address image);
    glEGLImageTargetTexStorageEXT(enum target, address image, address attributes);
    """,
)
_PNAME = "enum target, enum pname"
_declare(
    Role.TEXTURE_PARAMETER,
    compiled=f"""
    glTexParameter:f({_PNAME}, float param); glTexParameter:fv({_PNAME}, address params);
    glTexParameter:i({_PNAME}, int param); glTexParameter:iv({_PNAME}, address params);
    glTexParameter:Iiv|EXT({_PNAME}, address params); glTexParameter:Iuiv|EXT({_PNAME}, address params);
    """,
)
_declare(
    Role.TEXTURE_CHANGE,
    compiled=f"""
    glTextureParameter:fEXT(uint texture, {_PNAME}, float param);
    glTextureParameter:iEXT(uint texture, {_PNAME}, int param);
    glTextureParameter:fvEXT(uint texture, {_PNAME}, address params);
    glTextureParameter:ivEXT(uint texture, {_PNAME}, address params);
    glMultiTexParameter:fEXT(enum unit, {_PNAME}, float param);
    glMultiTexParameter:iEXT(enum unit, {_PNAME}, int param);
    glMultiTexParameter:fvEXT(enum unit, {_PNAME}, address params);
    glMultiTexParameter:ivEXT(enum unit, {_PNAME}, address params);
    glBindMultiTexture:EXT(enum unit, enum target, uint texture);
    """,
    immediate="""
    glTextureParameter:f(uint texture, enum pname, float param);
    glTextureParameter:i(uint texture, enum pname, int param);
    glTextureParameter:fv(uint texture, enum pname, address params);
    glTextureParameter:iv(uint texture, enum pname, address params);
    glBindTextures(uint first, int count, address textures); glBindTextureUnit(uint unit, uint texture);
    """,
)
_declare(
    Role.TEXTURE_QUERY,
    immediate=f"""
    glGenTextures|EXT(int n, address textures); bool glIsTexture|EXT(uint texture);
    glGetTexParameter:fv({_PNAME}, address params); glGetTexParameter:iv({_PNAME}, address params);
    """,
)
_declare(Role.STRING, immediate="address glGetString(enum name); address glGetStringi(enum name, uint index)")
_declare(
    Role.HELPER,
    immediate="""
    glGetBufferParameter:iv|ARB(enum target, enum pname, out int room[pname]);
    glGetFramebufferAttachmentParameter:iv(enum target, enum attachment, enum pname, out int room[pname]);
    glBindFramebufferEXT(enum target, uint name); glBindRenderbufferEXT(enum target, uint name);
    glRenderbufferStorageEXT(enum target, enum internalformat, int width, int height);
    glFramebufferRenderbufferEXT(enum target, enum attachment, enum kind, uint name);
    """,
)

VARIANTS = {variant: plain for plain in ALL_FUNCTIONS.values() for variant in variants_of(plain)}
"""For each function of the role VARIANT, the plain one that it stands for."""
ALL_FUNCTIONS.update({variant.name: variant for variant in VARIANTS})
