/* The Windows side of tracer/programs/common.h: a context on a window, and the functions beyond OpenGL 1.1. */
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <GL/gl.h>
#include <GL/glext.h>

#define SIZE 16 /* windows.h has a type of this name */
#define GL_TEXTURE_INDEX_SIZE_EXT 0x80ED
#define FROM_DRIVER(type, name) ((type)(void *)wglGetProcAddress(#name))
#define glActiveTexture FROM_DRIVER(PFNGLACTIVETEXTUREPROC, glActiveTexture)
#define glBindBuffer FROM_DRIVER(PFNGLBINDBUFFERPROC, glBindBuffer)
#define glColorSubTableEXT FROM_DRIVER(PFNGLCOLORSUBTABLEEXTPROC, glColorSubTableEXT)
#define glColorTable FROM_DRIVER(PFNGLCOLORTABLEPROC, glColorTable)
#define glColorTableEXT FROM_DRIVER(PFNGLCOLORTABLEEXTPROC, glColorTableEXT)
#define glGetColorTable FROM_DRIVER(PFNGLGETCOLORTABLEPROC, glGetColorTable)
#define glGetColorTableParameteriv FROM_DRIVER(PFNGLGETCOLORTABLEPARAMETERIVPROC, glGetColorTableParameteriv)
#define glGetHistogram FROM_DRIVER(PFNGLGETHISTOGRAMPROC, glGetHistogram)
#define glGetMinmax FROM_DRIVER(PFNGLGETMINMAXPROC, glGetMinmax)
#define glHistogram FROM_DRIVER(PFNGLHISTOGRAMPROC, glHistogram)
#define glMinmax FROM_DRIVER(PFNGLMINMAXPROC, glMinmax)
#define glTexImage3D FROM_DRIVER(PFNGLTEXIMAGE3DPROC, glTexImage3D)
#define glWindowPos2i FROM_DRIVER(PFNGLWINDOWPOS2IPROC, glWindowPos2i)
#define EXTENSION(name) name

static PFNGLMULTITEXCOORD3FPROC glMultiTexCoord3f; /* Wine looks nothing up inside glBegin */

static inline HDC open_window(void) {
    DWORD flags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER;
    PIXELFORMATDESCRIPTOR format = {.nSize = sizeof format, 1, flags, PFD_TYPE_RGBA, 32, .cAlphaBits = 8};
    HDC device = GetDC(CreateWindowA("static", "", WS_POPUP | WS_VISIBLE, 0, 0, SIZE, SIZE, NULL, NULL, NULL, NULL));
    CHECK(SetPixelFormat(device, ChoosePixelFormat(device, &format), &format));
    return device;
}

static inline HGLRC open_context(HGLRC shares) {
    HDC device = open_window();
    HGLRC context = wglCreateContext(device);
    CHECK(!shares || wglShareLists(shares, context));
    CHECK(wglMakeCurrent(device, context));
    glMultiTexCoord3f = FROM_DRIVER(PFNGLMULTITEXCOORD3FPROC, glMultiTexCoord3f);
    return context;
}
