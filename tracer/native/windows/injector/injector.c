/* injector PROCESS TICKET: makes a process that was created suspended load the interposer before its entry point.
 *
 * It is a program of its own because it must have the width of that process, where LoadLibraryW then has the address
 * that it has here. The status is 0, or the system's code for what went wrong. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

#include <tlhelp32.h>

#include "../ticket.h"

enum { LONGEST_PATH = 1024 };

static HANDLE open_first_thread(DWORD process) {
    HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
    THREADENTRY32 thread = {.dwSize = sizeof thread};
    for (BOOL more = Thread32First(snapshot, &thread); more; more = Thread32Next(snapshot, &thread))
        if (thread.th32OwnerProcessID == process) return OpenThread(THREAD_SET_CONTEXT, FALSE, thread.th32ThreadID);
    return NULL;
}

/* The process gets a handle, which keeps the memory there when we have ended. */
static bool leave_ticket(HANDLE process, DWORD number, const char *ticket) {
    wchar_t name[64];
    swprintf(name, ARRAYSIZE(name), TICKET_MEMORY, number);
    HANDLE memory = CreateFileMappingW(INVALID_HANDLE_VALUE, NULL, PAGE_READWRITE, 0, TICKET_BYTES, name), theirs;
    char *text = memory ? MapViewOfFile(memory, FILE_MAP_WRITE, 0, 0, TICKET_BYTES) : NULL;
    if (text) snprintf(text, TICKET_BYTES, "%s", ticket);
    return text && DuplicateHandle(GetCurrentProcess(), memory, process, &theirs, FILE_MAP_READ, FALSE, 0);
}

/* A new thread runs its queued calls once the loader is done with the program's own DLLs. */
static bool queue_loading(HANDLE process, HANDLE thread) {
    wchar_t path[LONGEST_PATH + 32] = L"";
    GetModuleFileNameW(NULL, path, LONGEST_PATH);
    wchar_t *separator = wcsrchr(path, L'\\');
    if (!separator) return false;
    wcscpy(separator + 1, sizeof(void *) == 4 ? L"interposer32.dll" : L"interposer.dll");
    void *load = GetProcAddress(GetModuleHandleW(L"kernel32.dll"), "LoadLibraryW");
    void *theirs = VirtualAllocEx(process, NULL, sizeof path, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
    return theirs && GetFileAttributesW(path) != INVALID_FILE_ATTRIBUTES &&
           WriteProcessMemory(process, theirs, path, sizeof path, NULL) && QueueUserAPC(load, thread, (ULONG_PTR)theirs);
}

int main(int argc, char **argv) {
    if (argc != 3) return ERROR_BAD_ARGUMENTS;
    DWORD number = strtoul(argv[1], NULL, 10);
    HANDLE process = OpenProcess(PROCESS_VM_OPERATION | PROCESS_VM_WRITE | PROCESS_DUP_HANDLE, FALSE, number);
    HANDLE thread = process ? open_first_thread(number) : NULL;
    if (thread && leave_ticket(process, number, argv[2]) && queue_loading(process, thread)) return 0;
    return GetLastError() ? GetLastError() : ERROR_GEN_FAILURE;
}
