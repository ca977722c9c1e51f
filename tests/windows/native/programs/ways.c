/* Enables a table through an export of opengl32.dll, which only emulation accepts, and loads it with VALUE.
 *
 * As it stands it imports GL, at once or with delay as it is linked. LOOKED_UP makes it ask the loader, and unload GL
 * between two rounds. PLUGIN makes it a DLL that takes an address in its DllMain, and HOST a program that loads that. */
#define _GDI32_ /* no dllimport, with which GNU's linker leaves a delay import null */
#include <windows.h>

#ifdef HOST
int main(void) {
    int (*run)(void) = (void *)GetProcAddress(LoadLibraryA("plugin.dll"), "run");
    return run();
}
#else
enum { COLOR_TABLE = 0x80D0, RGBA = 0x1908, UNSIGNED_BYTE = 0x1401 };

void WINAPI glEnable(unsigned);
unsigned WINAPI glGetError(void);

#ifdef LOOKED_UP
#define GL(name) ((__typeof__(&name))(void *)GetProcAddress(library, #name))
#else
#define GL(name) name
#endif

static HMODULE library;
static __typeof__(&glEnable) early_enable;

static int round_of_calls(void) {
    PIXELFORMATDESCRIPTOR format = {.nSize = sizeof format, 1, PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL, .cColorBits = 32};
    HDC device = GetDC(CreateWindowA("static", "", WS_POPUP, 0, 0, 16, 16, NULL, NULL, NULL, NULL));
    SetPixelFormat(device, ChoosePixelFormat(device, &format), &format);
    HGLRC context = GL(wglCreateContext)(device);
    if (!GL(wglMakeCurrent)(device, context)) return 2;
    (early_enable ? early_enable : GL(glEnable))(COLOR_TABLE);
    void(WINAPI * load)(unsigned, unsigned, int, unsigned, unsigned, void *) = (void *)GL(wglGetProcAddress)("glColorTable");
    load(COLOR_TABLE, RGBA, 1, RGBA, UNSIGNED_BYTE, (unsigned char[4]){VALUE});
    return GL(glGetError)() ? 3 : !GL(wglDeleteContext)(context);
}

#ifdef PLUGIN
BOOL WINAPI DllMain(HINSTANCE instance, DWORD reason, void *reserved) {
    (void)instance, (void)reserved;
    library = GetModuleHandleA("opengl32.dll");
    if (reason == DLL_PROCESS_ATTACH) early_enable = (void *)GetProcAddress(library, "glEnable");
    return TRUE;
}

__declspec(dllexport) int run(void) { return round_of_calls(); }
#elif defined LOOKED_UP
int main(void) {
    int status = 0;
    for (int round = 0; !status && round < 2; round++) {
        library = LoadLibraryA("OPENGL32");
        status = round_of_calls();
        FreeLibrary(library);
    }
    return status;
}
#else
int main(void) {
    (void)library;
    return round_of_calls();
}
#endif
#endif
