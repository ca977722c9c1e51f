/* The same two calls, through whichever way of finding them is defined when compiling. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#if defined(GLEW)
#include <GL/glew.h>
#include <GL/glx.h>
#elif defined(EPOXY)
#include <epoxy/glx.h>
#elif defined(SDL)
#include <SDL2/SDL.h>
#include <SDL2/SDL_opengl.h>
#elif defined(EGL)
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#elif defined(OSMESA)
#include <GL/osmesa.h>
#else
#include <GL/glx.h>
#endif

#if defined(GLX_LOOKUP)
#define FIND(name) glXGetProcAddress((const GLubyte *)#name)
#elif defined(GLX_LOOKUP_ARB) || defined(GLVND)
#define FIND(name) glXGetProcAddressARB((const GLubyte *)#name)
#elif defined(EGL)
#define FIND(name) eglGetProcAddress(#name)
#elif defined(OSMESA)
#define FIND(name) OSMesaGetProcAddress(#name)
#elif defined(SDL)
#define FIND(name) SDL_GL_GetProcAddress(#name)
#elif defined(DLOPEN)
#define FIND(name) dlsym(dlopen("libGL.so.1", RTLD_LAZY), #name)
#elif defined(DEFAULT)
#define FIND(name) dlsym(RTLD_DEFAULT, #name)
#else
#define FIND(name) name
#endif

#ifdef DLOPEN
#define GLX(name) ((__typeof__(&name))FIND(name))
#else
#define GLX(name) name
#endif

static void open_context(void) {
#if defined(SDL)
    SDL_Init(SDL_INIT_VIDEO);
    SDL_GL_CreateContext(SDL_CreateWindow("", 0, 0, 16, 16, SDL_WINDOW_OPENGL | SDL_WINDOW_HIDDEN));
#elif defined(EGL)
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, NULL, NULL, NULL));
#elif defined(OSMESA)
    static GLubyte pixels[16 * 16 * 4];
    OSMesaMakeCurrent(OSMesaCreateContext(OSMESA_RGBA, NULL), pixels, GL_UNSIGNED_BYTE, 16, 16);
#else
    int count;
    Display *display = XOpenDisplay(NULL);
    GLXFBConfig config = *GLX(glXChooseFBConfig)(display, 0, (int[]){GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, None}, &count);
    GLXPbuffer surface = GLX(glXCreatePbuffer)(display, config, (int[]){GLX_PBUFFER_WIDTH, 16, GLX_PBUFFER_HEIGHT, 16, None});
    GLX(glXMakeContextCurrent)(display, surface, surface, GLX(glXCreateNewContext)(display, config, GLX_RGBA_TYPE, NULL, True));
#endif
#ifdef GLEW
    glewInit();
#endif
}

int main(void) {
    char out[8] = "";
    open_context();
    ((void (*)(GLenum, GLenum, GLsizei, GLenum, GLenum, const void *))FIND(glColorTable))(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, "ok\n");
    ((void (*)(GLenum, GLenum, GLenum, void *))FIND(glGetColorTable))(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, out);
    fputs(out, stdout);
    return 0;
}
