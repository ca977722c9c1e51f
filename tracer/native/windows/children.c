/* A process that the program starts is held until the injector has been at it. kernel32.dll, the C libraries and the
 * shell all start processes through these four functions of kernelbase.dll. */
#include "dll.h"

#include <stdio.h>

#include "host/channel.h"
#include "state.h"

enum { INJECTOR_PATIENCE_MILLISECONDS = 30000 };

/* The strings and the startup information are passed on unread, so one type does for both character sets. */
#define PARAMETERS                                                                                        \
    void *program, void *line, void *process_security, void *thread_security, BOOL inherits, DWORD flags, \
        void *environment, void *folder, void *startup, PROCESS_INFORMATION *child
#define SUSPENDED_ARGUMENTS                                                                                    \
    program, line, process_security, thread_security, inherits, flags | CREATE_SUSPENDED, environment, folder, \
        startup, child

typedef BOOL WINAPI create_function(PARAMETERS);
typedef BOOL WINAPI create_as_function(HANDLE user, PARAMETERS);

enum { NARROW, WIDE, NARROW_AS_USER, WIDE_AS_USER, CREATORS };

static void *originals[CREATORS]; /* set once */

static bool is_32_bit(HANDLE process) {
    BOOL ours = FALSE, theirs = FALSE;
    IsWow64Process(GetCurrentProcess(), &ours);
    IsWow64Process(process, &theirs);
    return theirs || (sizeof(void *) == 4 && !ours);
}

static bool run_injector(const wchar_t *path, DWORD process) {
    wchar_t line[TICKET_BYTES + 32];
    swprintf(line, COUNT(line), L"injector %lu %hs", process, platform.ticket);
    STARTUPINFOW startup = {.cb = sizeof startup, .dwFlags = STARTF_FORCEOFFFEEDBACK};
    PROCESS_INFORMATION injector;
    create_function *create = originals[WIDE];
    if (!create((void *)path, line, NULL, NULL, FALSE, DETACHED_PROCESS, NULL, NULL, &startup, &injector)) return false;
    DWORD status = 1;
    WaitForSingleObject(injector.hProcess, INJECTOR_PATIENCE_MILLISECONDS);
    GetExitCodeProcess(injector.hProcess, &status);
    CloseHandle(injector.hThread);
    CloseHandle(injector.hProcess);
    return !status;
}

static void follow(const PROCESS_INFORMATION *child) {
    wchar_t injector[LONGEST_PATH], path[LONGEST_PATH] = L"";
    char name[3 * LONGEST_PATH] = "";
    if (!path_beside_us(injector, is_32_bit(child->hProcess) ? L"injector32.exe" : L"injector.exe")) return;
    if (run_injector(injector, child->dwProcessId)) return;
    QueryFullProcessImageNameW(child->hProcess, 0, path, &(DWORD){LONGEST_PATH});
    WideCharToMultiByte(CP_UTF8, 0, path, -1, name, sizeof name, NULL, NULL);
    note("", name, " runs without lutrace, which could not get into it; if it uses OpenGL, try --proxy");
}

static BOOL followed(BOOL created, DWORD flags, const PROCESS_INFORMATION *child) {
    if (!created) return FALSE;
    int saved_error = last_error();
    follow(child);
    if (!(flags & CREATE_SUSPENDED)) ResumeThread(child->hThread);
    set_last_error(saved_error);
    return created;
}

static BOOL WINAPI create_narrow(PARAMETERS) {
    return followed(((create_function *)originals[NARROW])(SUSPENDED_ARGUMENTS), flags, child);
}

static BOOL WINAPI create_wide(PARAMETERS) {
    return followed(((create_function *)originals[WIDE])(SUSPENDED_ARGUMENTS), flags, child);
}

static BOOL WINAPI create_narrow_as(HANDLE user, PARAMETERS) {
    return followed(((create_as_function *)originals[NARROW_AS_USER])(user, SUSPENDED_ARGUMENTS), flags, child);
}

static BOOL WINAPI create_wide_as(HANDLE user, PARAMETERS) {
    return followed(((create_as_function *)originals[WIDE_AS_USER])(user, SUSPENDED_ARGUMENTS), flags, child);
}

void *process_hook(const char *name, void *address) {
    static const struct {
        const char *name;
        void *hook;
    } hooks[CREATORS] = {
        [NARROW] = {"CreateProcessA", create_narrow},
        [WIDE] = {"CreateProcessW", create_wide},
        [NARROW_AS_USER] = {"CreateProcessAsUserA", create_narrow_as},
        [WIDE_AS_USER] = {"CreateProcessAsUserW", create_wide_as},
    };
    for (int i = 0; i < CREATORS; i++) {
        if (strcmp(name, hooks[i].name)) continue;
        if (is_proxy()) return NULL; /* children in its folder load it by themselves */
        originals[i] = address;
        return hooks[i].hook;
    }
    return NULL;
}
