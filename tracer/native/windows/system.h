/* What platform.h needs to have inline. windows.h stays out of the shared files, whose names it would take. */
#pragma once

#define GL_CALL __stdcall
#define PER_THREAD __thread

typedef void *once_flag_t;

__declspec(dllimport) unsigned long __stdcall GetLastError(void);
__declspec(dllimport) void __stdcall SetLastError(unsigned long error);

static inline int last_error(void) { return GetLastError(); }

static inline void set_last_error(int error) { SetLastError(error); }

/* For a function that they lack, some drivers' wglGetProcAddress gives 1, 2, 3 or -1. */
static inline void *found_or_null(void *address) { return (uintptr_t)address + 1 <= 4 ? NULL : address; }
