/* old_driver LIBRARY: uses a GL library that has palettes of its own, as programs of its time did. It joins two contexts
 * that have both been current, which Wine's would refuse, and then loads a palette that the library crashes on. */
#include <windows.h>

#define GL(name) ((__typeof__(&name))(void *)GetProcAddress(library, #name))

enum { TEXTURE_2D = 0x0DE1, RGBA = 0x1908, UNSIGNED_BYTE = 0x1401 };

BOOL WINAPI wglSetPixelFormat(HDC, int, void *);

int main(int argc, char **argv) {
    SetErrorMode(SEM_NOGPFAULTERRORBOX);
    HMODULE library = LoadLibraryA(argv[argc - 1]);
    HDC device = GetDC(NULL);
    GL(wglSetPixelFormat)(device, 3, argv);
    HGLRC first = GL(wglCreateContext)(device), second = GL(wglCreateContext)(device);
    GL(wglMakeCurrent)(device, first);
    void(WINAPI * load)(unsigned, unsigned, int, unsigned, unsigned, char *) = (void *)GL(wglGetProcAddress)("glColorTableEXT");
    load(TEXTURE_2D, RGBA, 1, RGBA, UNSIGNED_BYTE, "one.");
#ifdef FAILING_SWITCH
    if (!GL(wglMakeCurrent)(NULL, second)) load(TEXTURE_2D, RGBA, 1, RGBA, UNSIGNED_BYTE, "lost");
    return 0;
#endif
    GL(wglMakeCurrent)(device, second);
    GL(wglShareLists)(first, second);
    load(TEXTURE_2D, RGBA, 1, RGBA, UNSIGNED_BYTE, "two.");
    load(TEXTURE_2D, RGBA, 1, RGBA, UNSIGNED_BYTE, "boom");
    return 0;
}
