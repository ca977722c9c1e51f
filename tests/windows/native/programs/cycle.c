/* Microsoft's opengl32.dll and glu32.dll import each other, and Wine's do not. With -DGL and -DGLU this is such a pair.
 * Otherwise it loads them late, as SDL does, and fails unless GLU's import leads where the export does. */
#include <windows.h>

#if defined GL
__declspec(dllimport) void *glu_import(void);
__declspec(dllexport) void glFlush(void) { glu_import(); }
#elif defined GLU
__declspec(dllimport) void glFlush(void);
__declspec(dllexport) void *glu_import(void) { return glFlush; }
#else
int main(void) {
    HMODULE gl = LoadLibraryA("opengl32.dll"), owner;
    void *(*glu_import)(void) = (void *)GetProcAddress(GetModuleHandleA("glu32.dll"), "glu_import");
    if (!gl || !glu_import) return 2;
    return GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, glu_import(), &owner) && owner == gl;
}
#endif
