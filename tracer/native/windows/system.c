/* Threads, time and memory. */
#include "platform.h"

#include <windows.h>

enum { PAGE = 4096 };

static SRWLOCK mutex = SRWLOCK_INIT;

void lock(void) { AcquireSRWLockExclusive(&mutex); }

void unlock(void) { ReleaseSRWLockExclusive(&mutex); }

void call_after_fork(void (*function)(void)) { (void)function; /* Windows has no fork */ }

void call_only_once(once_flag_t *flag, void (*function)(void)) {
    BOOL first;
    if (!InitOnceBeginInitialize((INIT_ONCE *)flag, 0, &first, NULL) || !first) return;
    function();
    InitOnceComplete((INIT_ONCE *)flag, 0, NULL);
}

void yield_processor(void) { SwitchToThread(); }

int64_t nanoseconds(void) {
    LARGE_INTEGER now, rate;
    QueryPerformanceCounter(&now);
    QueryPerformanceFrequency(&rate);
    return now.QuadPart / rate.QuadPart * 1000000000 + now.QuadPart % rate.QuadPart * 1000000000 / rate.QuadPart;
}

/* A program with windows often has no standard error. */
void complain(const char *line) {
    DWORD written;
    if (!WriteFile(GetStdHandle(STD_ERROR_HANDLE), line, strlen(line), &written, NULL)) OutputDebugStringA(line);
}

void read_memory(char *into, uintptr_t address, size_t size) {
    if (ReadProcessMemory(GetCurrentProcess(), (void *)address, into, size, NULL)) return;
    for (size_t done = 0, piece; done < size; done += piece) {
        piece = PAGE - (address + done) % PAGE;
        if (piece > size - done) piece = size - done;
        if (!ReadProcessMemory(GetCurrentProcess(), (void *)(address + done), into + done, piece, NULL))
            memset(into + done, 0, piece);
    }
}
