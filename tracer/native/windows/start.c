/* Runs before the program's entry point if we are injected, and when it loads opengl32.dll if we are its proxy. */
#include "dll.h"

BOOL WINAPI DllMain(HINSTANCE instance, DWORD reason, void *reserved) {
    (void)reserved;
    if (reason != DLL_PROCESS_ATTACH || !find_ticket()) return TRUE;
    /* Other modules are about to lead here, so we must never be unloaded. */
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, (void *)instance,
                       &instance);
    watch_libraries();
    return TRUE;
}
