"""The call table: every GL function that lutrace knows, declared once.

The text form, both recorders, the driver replay and the exported C all derive from these rows.
`signatures.parse_row` explains the notation, and `signatures.Traits` the words that follow the parameters.
Empty brackets mean that GL state gives the size.
"""

from .signatures import Function, Role, parse_row
from .variants import variants_of

ALL_FUNCTIONS: dict[str, Function] = {}


def _declare(role: Role, *, compiled: str = "", immediate: str = "", traits: str = "") -> None:
    """`traits` hold for all these rows."""
    for rows, in_lists in ((compiled, True), (immediate, False)):
        for row in filter(str.strip, rows.split(";")):
            ALL_FUNCTIONS.update({function.name: function for function in parse_row(f"{row} {traits}", role, in_lists)})


_PIXELS = "enum format, enum type"

_declare(
    Role.TABLE,
    compiled=f"""
    glColorTable|EXT|SGI(enum target, enum internalformat, int width, {_PIXELS}, pixels data[width])
        @tables defines takes_proxy;
    glColorSubTable|EXT(enum target, int start, int count, {_PIXELS}, pixels data[count]) @sub_tables updates;
    glCopyColorTable|SGI(enum target, enum internalformat, int x, int y, int width) @scaled_tables defines copies;
    glCopyColorSubTable|EXT(enum target, int start, int x, int y, int width) @color_subtable updates copies;
    glColorTableParameter:fv|SGI(enum target, enum pname, float params[pname]) @scaled_tables sets_mode feeds_loads;
    glColorTableParameter:iv|SGI(enum target, enum pname, int params[pname]) @scaled_tables sets_mode feeds_loads;
    """,
    immediate=f"""
    glGetColorTable|EXT|SGI(enum target, {_PIXELS}, out pixels room[]) @tables repeatable;
    glGetnColorTable|ARB(enum target, {_PIXELS}, int size, out pixels room[]<=size) @robustness repeatable;
    glGetColorTableParameter:fv|EXT|SGI(enum target, enum pname, out float room[pname]) @tables asks;
    glGetColorTableParameter:iv|EXT|SGI(enum target, enum pname, out int room[pname]) @tables asks;
    """,
)
_FILTER = "enum target, enum internalformat"
_declare(
    Role.IMAGING,
    compiled=f"""
    glConvolutionFilter:1D|EXT({_FILTER}, int width, {_PIXELS}, pixels data[width]) @convolution defines;
    glConvolutionFilter:2D|EXT({_FILTER}, int width, int height, {_PIXELS}, pixels data[width height])
        @convolution defines;
    glSeparableFilter:2D|EXT({_FILTER}, int width, int height, {_PIXELS}, pixels row[width], pixels column[height])
        @convolution defines;
    glCopyConvolutionFilter:1D|EXT({_FILTER}, int x, int y, int width) @convolution defines copies;
    glCopyConvolutionFilter:2D|EXT({_FILTER}, int x, int y, int width, int height) @convolution defines copies;
    glConvolutionParameter:f|EXT(enum target, enum pname, float params) @convolution sets_mode;
    glConvolutionParameter:i|EXT(enum target, enum pname, int params) @convolution sets_mode;
    glConvolutionParameter:fv|EXT(enum target, enum pname, float params[pname]) @convolution sets_mode;
    glConvolutionParameter:iv|EXT(enum target, enum pname, int params[pname]) @convolution sets_mode;
    glHistogram|EXT(enum target, int width, enum internalformat, bool sink) @histogram defines takes_proxy;
    glMinmax|EXT(enum target, enum internalformat, bool sink) @histogram;
    glResetHistogram|EXT(enum target) @histogram;
    glResetMinmax|EXT(enum target) @histogram;
    """,
    immediate=f"""
    glGetConvolutionFilter|EXT(enum target, {_PIXELS}, out pixels room[]) @convolution repeatable;
    glGetSeparableFilter|EXT(enum target, {_PIXELS}, out pixels room[], out pixels column[], out pixels span[])
        @convolution;
    glGetnConvolutionFilter|ARB(enum target, {_PIXELS}, int size, out pixels room[]<=size) @robustness repeatable;
    glGetnSeparableFilter|ARB(enum target, {_PIXELS}, int size, out pixels room[]<=size, int column_size,
        out pixels column[]<=column_size, out pixels span[]) @robustness;
    glGetConvolutionParameter:fv|EXT(enum target, enum pname, out float room[pname]) @convolution asks;
    glGetConvolutionParameter:iv|EXT(enum target, enum pname, out int room[pname]) @convolution asks;
    glGetHistogram|EXT(enum target, bool reset, {_PIXELS}, out pixels room[]) @histogram;
    glGetnHistogram|ARB(enum target, bool reset, {_PIXELS}, int size, out pixels room[]<=size) @robustness;
    glGetHistogramParameter:fv|EXT(enum target, enum pname, out float room[pname]) @histogram asks;
    glGetHistogramParameter:iv|EXT(enum target, enum pname, out int room[pname]) @histogram asks;
    glGetMinmax|EXT(enum target, bool reset, {_PIXELS}, out pixels room[]) @histogram;
    glGetnMinmax|ARB(enum target, bool reset, {_PIXELS}, int size, out pixels room[]<=size) @robustness;
    glGetMinmaxParameter:fv|EXT(enum target, enum pname, out float room[pname]) @histogram asks;
    glGetMinmaxParameter:iv|EXT(enum target, enum pname, out int room[pname]) @histogram asks;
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
    compiled="glEnable(enum cap) switches; glDisable(enum cap) switches; glMatrixMode(enum mode) selects_matrix",
    traits="sets_mode",
)
_declare(
    Role.SWITCH,
    immediate="""
    bool glIsEnabled(enum cap);
    glGet:Booleanv(enum pname, out bool room[pname]);
    glGet:Integerv(enum pname, out int room[pname]) wide;
    glGet:Floatv(enum pname, out float room[pname]);
    glGet:Doublev(enum pname, out double room[pname]);
    """,
    traits="asks",
)
_declare(
    Role.TRANSFER,
    compiled="glPixelTransfer:f(enum pname, float param); glPixelTransfer:i(enum pname, int param)",
    traits="sets_mode feeds_loads",
)
_declare(
    Role.SETTING,
    compiled="""
    glActiveTexture|ARB(enum texture) @multitexture sets_mode selects_texture selects_unit;
    glBindTexture|EXT(enum target, uint texture) @texture_object selects_texture binds_texture feeds_loads;
    glListBase(uint base) sets_list_base;
    """,
    immediate="""
    glPixelStore:f(enum pname, float param) sets_mode sets_storage client_state feeds_loads;
    glPixelStore:i(enum pname, int param) sets_mode sets_storage client_state feeds_loads;
    glBindBuffer|ARB(enum target, uint buffer) @buffers binds_buffer;
    glDeleteBuffers|ARB(int n, uint buffers[n]) @buffers;
    glPopClientAttrib() @client_attributes client_state pops;
    """,
)
_BOX = "double left, double right, double bottom, double top, double near, double far"
_declare(
    Role.MATRIX,
    compiled=f"""
    glLoadIdentity() loads_matrix; glPushMatrix(); glPopMatrix();
    glLoadMatrix:f(float m[16]) loads_matrix; glLoadMatrix:d(double m[16]) loads_matrix;
    glMultMatrix:f(float m[16]); glMultMatrix:d(double m[16]);
    glLoadTransposeMatrix:f|ARB(float m[16]) @transpose_matrix loads_matrix;
    glLoadTransposeMatrix:d|ARB(double m[16]) @transpose_matrix loads_matrix;
    glMultTransposeMatrix:f|ARB(float m[16]) @transpose_matrix;
    glMultTransposeMatrix:d|ARB(double m[16]) @transpose_matrix;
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
    glDrawPixels(int width, int height, {_PIXELS}, pixels data[width height]) draws_pixels;
    glCopyPixels(int x, int y, int width, int height, enum type) draws_pixels copies;
    """,
    immediate=f"glReadPixels(int x, int y, int width, int height, {_PIXELS}, out pixels room[width height]) robust",
)
_declare(
    Role.IMAGE,
    compiled=f"""
    glTexImage:1D({_LEVEL}, enum internalformat, int width, int border, {_PIXELS}, pixels data[width]);
    glTexImage:2D({_LEVEL}, enum internalformat, int width, int height, int border, {_PIXELS},
        pixels data[width height]);
    glTexImage:3D|EXT({_LEVEL}, enum internalformat, int width, int height, int depth, int border, {_PIXELS},
        pixels data[width height depth]) @texture3D;
    """,
    traits="defines takes_proxy takes_null ext_direct",
)
_declare(
    Role.IMAGE,
    compiled=f"""
    glCopyTexImage:1D|EXT({_LEVEL}, enum internalformat, int x, int y, int width, int border) @copy_texture;
    glCopyTexImage:2D|EXT({_LEVEL}, enum internalformat, int x, int y, int width, int height, int border) @copy_texture;
    """,
    traits="defines copies ext_direct",
)
_declare(
    Role.IMAGE,
    compiled=f"""
    glTexSubImage:1D|EXT({_LEVEL}, int xoffset, int width, {_PIXELS}, pixels data[width]) @subtexture;
    glTexSubImage:2D|EXT({_LEVEL}, int xoffset, int yoffset, int width, int height, {_PIXELS},
        pixels data[width height]) @subtexture;
    glTexSubImage:3D|EXT({_LEVEL}, int xoffset, int yoffset, int zoffset, int width, int height, int depth,
        {_PIXELS}, pixels data[width height depth]) @texture3D;
    glCopyTexSubImage:1D|EXT({_LEVEL}, int xoffset, int x, int y, int width) @copy_texture copies;
    glCopyTexSubImage:2D|EXT({_LEVEL}, int xoffset, int yoffset, int x, int y, int width, int height)
        @copy_texture copies;
    glCopyTexSubImage:3D|EXT({_LEVEL}, int xoffset, int yoffset, int zoffset, int x, int y, int width, int height)
        @copy_texture3D copies;
    """,
    traits="updates ext_direct arb_direct",
)
_declare(
    Role.TEXTURE,
    immediate=f"""
    glGetTexImage({_LEVEL}, {_PIXELS}, out pixels room[]) repeatable robust ext_direct arb_direct;
    glGetTexLevelParameter:fv({_LEVEL}, enum pname, out float room[pname]) asks ext_direct arb_direct;
    glGetTexLevelParameter:iv({_LEVEL}, enum pname, out int room[pname]) asks ext_direct arb_direct;
    glDeleteTextures|EXT(int n, uint textures[n]) @texture_object deletes_textures;
    """,
)
_declare(Role.ATTRIB, compiled="glPushAttrib(mask mask) pushes; glPopAttrib() pops")
_declare(Role.LIST, immediate="glNewList(uint name, enum mode); glEndList(); glDeleteLists(uint name, int range)")
_declare(Role.CALL_LIST, compiled="glCallList(uint name); glCallLists(int n, enum type, uint lists[n]) takes_offsets")
_declare(Role.BEGIN, compiled="glBegin(primitive mode)")
_declare(Role.END, compiled="glEnd()")
_declare(Role.GET_ERROR, immediate="error glGetError()")
_declare(
    Role.UNWATCHED,
    compiled="glPixelZoom(float xfactor, float yfactor)",
    immediate="""
    glPushClientAttrib(client_mask mask) @client_attributes client_state pushes;
    glBufferData|ARB(enum target, size size, bytes data[size], enum usage) @buffers takes_null feeds_loads;
    glBufferSubData|ARB(enum target, size offset, size size, bytes data[size]) @buffers feeds_loads writes_buffer;
    glGetBufferSubData|ARB(enum target, size offset, size size, out bytes room[size]) @buffers;
    address glMapBuffer|ARB(enum target, enum access) @buffers;
    bool glUnmapBuffer|ARB(enum target) @buffers;
    """,
)

_declare(Role.SCREENSHOT, immediate="lutraceScreenshot(uint width, uint height, bytes data[])")
_declare(Role.USE, immediate="lutraceUse(uint unit, enum target, uint texture, bool by_list)")
_declare(
    Role.TEXELS,
    immediate=f"lutraceDrawTexels(uint unit, {_LEVEL}, enum filter, enum under, enum mode, int n, uint texels[n])",
)

FUNCTIONS = dict(ALL_FUNCTIONS)
"""The functions that a trace may name."""

_declare(
    Role.SETTING,
    immediate="""
    glBindFramebuffer|EXT(enum target, uint name); glDeleteFramebuffers|EXT(int n, address names);
    int glRenderMode(enum mode);
    """,
)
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
_declare(Role.MIPMAP, immediate="glGenerateMipmap|EXT(enum target) ext_direct arb_direct")
_COMPRESSED = "int border, int size, address data"
_declare(
    Role.OPAQUE_IMAGE,
    compiled=f"""
    glCompressedTexImage:1D|ARB({_LEVEL}, enum internalformat, int width, {_COMPRESSED});
    glCompressedTexImage:2D|ARB({_LEVEL}, enum internalformat, int width, int height, {_COMPRESSED});
    glCompressedTexImage:3D|ARB({_LEVEL}, enum internalformat, int width, int height, int depth, {_COMPRESSED});
    """,
    traits="ext_direct",
)
_declare(
    Role.OPAQUE_IMAGE,
    immediate="""
    glTexStorage:1D|EXT(enum target, int levels, enum internalformat, int width);
    glTexStorage:2D|EXT(enum target, int levels, enum internalformat, int width, int height);
    glTexStorage:3D|EXT(enum target, int levels, enum internalformat, int width, int height, int depth);
    """,
    traits="ext_direct arb_direct",
)
_declare(
    Role.OPAQUE_IMAGE,
    immediate="""
    glEGLImageTargetTexture2DOES(enum target, address image);
    glEGLImageTargetTexStorageEXT(enum target, address image, address attributes);
    glXBindTexImageEXT(address display, size drawable, int buffer, address attributes);
    uint eglBindTexImage(address display, address surface, int buffer);
    int wglBindTexImageARB(address surface, int buffer);
    """,
    traits="attaches",
)
_PNAME = "enum target, enum pname"
_declare(
    Role.TEXTURE_PARAMETER,
    compiled=f"""
    glTexParameter:f({_PNAME}, float param); glTexParameter:fv({_PNAME}, float params[pname]);
    glTexParameter:i({_PNAME}, int param); glTexParameter:iv({_PNAME}, address params);
    glTexParameter:Iiv|EXT({_PNAME}, address params); glTexParameter:Iuiv|EXT({_PNAME}, address params);
    """,
    traits="ext_direct arb_direct",
)
_declare(
    Role.TEXTURE_CHANGE,
    compiled="glBindMultiTexture:EXT(enum unit, enum target, uint texture)",
    immediate="glBindTextures(uint first, int n, uint textures[n]); glBindTextureUnit(uint unit, uint texture)",
    traits="selects_texture binds_texture",
)
_declare(
    Role.TEXTURE_QUERY,
    immediate=f"""
    glGenTextures|EXT(int n, out uint names[n]) @texture_object; bool glIsTexture|EXT(uint texture) @texture_object;
    bool glAreTexturesResident|EXT(int n, uint textures[n], address answers);
    glGetTexParameter:fv({_PNAME}, out float room[pname]) ext_direct arb_direct;
    glGetTexParameter:iv({_PNAME}, address params) ext_direct arb_direct;
    glGetTexParameter:Iiv|EXT({_PNAME}, address params) ext_direct arb_direct;
    glGetTexParameter:Iuiv|EXT({_PNAME}, address params) ext_direct arb_direct;
    """,
)
# These bear on no table, but each makes a texture of a name that was not in use, which may be one of ours.
_NAMED, _SAMPLES = "uint texture, enum target", "int samples, enum internalformat, int width, int height"
_declare(
    Role.TEXTURE_QUERY,
    immediate=f"""
    glTextureBuffer:EXT({_NAMED}, enum internalformat, uint buffer);
    glTextureBufferRange:EXT({_NAMED}, enum internalformat, uint buffer, size offset, size size);
    glTextureRenderbuffer:EXT({_NAMED}, uint renderbuffer);
    glTextureStorage:2DMultisampleEXT({_NAMED}, {_SAMPLES}, bool fixed);
    glTextureStorage:3DMultisampleEXT({_NAMED}, {_SAMPLES}, int depth, bool fixed);
    """,
)
_CORNER, _SIZE = "int xoffset, int yoffset, int zoffset", "int width, int height, int depth"
_BLOCKS = "enum format, int size, address data"
_COPY = f"""uint source_texture, enum source_target, int source_level, int x, int y, int z,
    uint texture, {_LEVEL}, {_CORNER}, {_SIZE}"""
_declare(
    Role.TEXTURE_USE,
    compiled=f"""
    glCompressedTexSubImage:1D|ARB({_LEVEL}, int xoffset, int width, {_BLOCKS}) ext_direct arb_direct;
    glCompressedTexSubImage:2D|ARB({_LEVEL}, int xoffset, int yoffset, int width, int height, {_BLOCKS})
        ext_direct arb_direct;
    glCompressedTexSubImage:3D|ARB({_LEVEL}, {_CORNER}, {_SIZE}, {_BLOCKS}) ext_direct arb_direct;
    glClearTexImage(uint texture, int level, {_PIXELS}, address data) updates;
    glClearTexSubImage(uint texture, int level, {_CORNER}, {_SIZE}, {_PIXELS}, address data) updates;
    """,
    immediate=f"""
    glCopyImageSubData|NV({_COPY}) updates;
    glGetCompressedTexImage|ARB({_LEVEL}, address room) robust ext_direct arb_direct;
    glGetTextureSubImage(uint texture, int level, {_CORNER}, {_SIZE}, {_PIXELS}, int size, address room);
    glGetCompressedTextureSubImage(uint texture, int level, {_CORNER}, {_SIZE}, int size, address room);
    """,
)
_AT, _NAMED_AT = "enum framebuffer, enum attachment", "uint framebuffer, enum attachment"
_IMAGE, _ANY_IMAGE = "enum target, uint texture, int level", "uint texture, int level"
_declare(
    Role.TEXTURE_USE,
    immediate=f"""
    glFramebufferTexture|ARB|EXT({_AT}, {_ANY_IMAGE}); glNamedFramebufferTexture|EXT({_NAMED_AT}, {_ANY_IMAGE});
    glFramebufferTexture:1D|EXT({_AT}, {_IMAGE}); glNamedFramebufferTexture:1DEXT({_NAMED_AT}, {_IMAGE});
    glFramebufferTexture:2D|EXT({_AT}, {_IMAGE}); glNamedFramebufferTexture:2DEXT({_NAMED_AT}, {_IMAGE});
    glFramebufferTexture:3D|EXT({_AT}, {_IMAGE}, int layer);
    glNamedFramebufferTexture:3DEXT({_NAMED_AT}, {_IMAGE}, int layer);
    glFramebufferTextureLayer|ARB|EXT({_AT}, {_ANY_IMAGE}, int layer);
    glNamedFramebufferTextureLayer|EXT({_NAMED_AT}, {_ANY_IMAGE}, int layer);
    glFramebufferTextureFaceARB({_AT}, {_ANY_IMAGE}, enum face);
    glFramebufferTextureFaceEXT({_AT}, {_ANY_IMAGE}, enum face);
    glNamedFramebufferTextureFaceEXT({_NAMED_AT}, {_ANY_IMAGE}, enum face);
    glBindImageTexture|EXT(uint place, {_ANY_IMAGE}, bool layered, int layer, enum access, enum format);
    glBindImageTextures(uint first, int n, uint textures[n]);
    glTextureView(uint texture, enum target, uint source_texture, enum internalformat, uint level, uint levels,
        uint layer, uint layers);
    """,
    traits="attaches",
)
_declare(Role.STRING, immediate="address glGetString(enum name); address glGetStringi(enum name, uint index)")
_declare(
    Role.HELPER,
    immediate="""
    glGetBufferParameter:iv|ARB(enum target, enum pname, out int room[pname]) @buffers;
    glGetFramebufferAttachmentParameter:iv(enum target, enum attachment, enum pname, out int room[pname]);
    enum glCheckFramebufferStatus|EXT(enum target) @framebuffer_object; glReadBuffer(enum mode);
    glBindRenderbufferEXT(enum target, uint name);
    glRenderbufferStorageEXT(enum target, enum internalformat, int width, int height);
    glViewport(int x, int y, int width, int height); glScissor(int x, int y, int width, int height);
    glClearColor(float red, float green, float blue, float alpha); glClear(mask mask);
    glColor:4f(float red, float green, float blue, float alpha); glTexEnv:i(enum target, enum pname, int param);
    glClientActiveTexture|ARB(enum texture) @multitexture;
    glEnableClientState(enum array); glDisableClientState(enum array);
    glVertexPointer(int size, enum type, int stride, bytes array[]);
    glTexCoordPointer(int size, enum type, int stride, bytes array[]);
    glFramebufferRenderbufferEXT(enum target, enum attachment, enum kind, uint name);
    """,
)

VARIANTS = {variant: plain for plain in ALL_FUNCTIONS.values() for variant in variants_of(plain)}
"""For each function of the role VARIANT, the plain one that it stands for."""
ALL_FUNCTIONS.update({variant.name: variant for variant in VARIANTS})
