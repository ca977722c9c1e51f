/* Threads, time and memory. */
#include "base/platform.h"

#include <windows.h>

#include "state.h"

struct platform_state platform = {SRWLOCK_INIT, .patches_lock = SRWLOCK_INIT};

enum { PAGE = 4096 };

void lock(void) { AcquireSRWLockExclusive(&platform.mutex); }

void unlock(void) { ReleaseSRWLockExclusive(&platform.mutex); }

void call_after_fork(void (*function)(void)) { (void)function; /* Windows has no fork */ }

/* Not here, where it would also run as the process ends, after a thread that holds the lock may have been killed. */
void call_at_thread_exit(void (*function)(void *)) { (void)function; }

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
