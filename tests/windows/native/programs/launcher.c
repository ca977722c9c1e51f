/* launcher HOW COMMAND...: starts each command line in turn.
 *
 * wait    waits for each, and stops at the first that fails
 * bare    the same, with an empty environment but for what Wine needs
 * system  the same, through the C library and cmd.exe
 * held    the same, created suspended, which it must then be
 * leave   does not wait
 */
#include <stdlib.h>
#include <string.h>
#include <windows.h>

static DWORD start(const char *how, char *line) {
    if (!strcmp(how, "system")) return system(line);
    STARTUPINFOA startup = {.cb = sizeof startup};
    PROCESS_INFORMATION child;
    DWORD status = 0, flags = strcmp(how, "held") ? 0 : CREATE_SUSPENDED;
    char *environment = strcmp(how, "bare") ? NULL : "SystemRoot=C:\\windows\0";
    if (!CreateProcessA(NULL, line, NULL, NULL, TRUE, flags, environment, NULL, &startup, &child)) return 7;
    if (flags && ResumeThread(child.hThread) != 1) return 6;
    if (!strcmp(how, "leave")) return 0;
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &status);
    return status;
}

int main(int argc, char **argv) {
    DWORD status = 0;
    for (int i = 2; !status && i < argc; i++) status = start(argv[1], argv[i]);
    return status;
}
