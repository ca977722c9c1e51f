/* Which file a piece of code comes from. */
#include "dll.h"

#include <psapi.h>
#include <stdio.h>

static const int64_t TICKS_A_SECOND = 10000000, SECONDS_BEFORE_1970 = 11644473600;

HMODULE module_at(void *address) {
    HMODULE module = NULL;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT, address,
                       &module);
    return module;
}

bool is_proxy(void) {
    wchar_t name[MAX_PATH] = L"";
    K32GetModuleBaseNameW(GetCurrentProcess(), THIS_DLL, name, MAX_PATH);
    return !_wcsicmp(name, L"opengl32.dll");
}

bool path_beside_us(wchar_t path[LONGEST_PATH], const wchar_t *name) {
    if (GetModuleFileNameW(THIS_DLL, path, LONGEST_PATH) + wcslen(name) >= LONGEST_PATH) return false;
    wchar_t *separator = wcsrchr(path, L'\\');
    return separator && wcscpy(separator + 1, name);
}

void locate_code(struct location *location) {
    wchar_t path[LONGEST_PATH] = L"";
    WIN32_FILE_ATTRIBUTE_DATA file;
    HMODULE module = module_at((void *)location->address);
    if (!module || !GetModuleFileNameW(module, path, LONGEST_PATH - 1)) return;
    location->in_file = location->address - (uintptr_t)module;
    WideCharToMultiByte(CP_UTF8, 0, path, -1, location->path, sizeof location->path, NULL, NULL);
    const char *separator = strrchr(location->path, '\\');
    snprintf(location->name, sizeof location->name, "%.63s", separator ? separator + 1 : location->path);
    _strlwr(location->name);
    if (!GetFileAttributesExW(path, GetFileExInfoStandard, &file)) return;
    int64_t ticks = (int64_t)file.ftLastWriteTime.dwHighDateTime << 32 | file.ftLastWriteTime.dwLowDateTime;
    location->file_size = file.nFileSizeLow;
    location->file_time = ticks / TICKS_A_SECOND - SECONDS_BEFORE_1970;
}

int return_addresses(void **frames, int most) { return RtlCaptureStackBackTrace(0, most, frames, NULL); }
