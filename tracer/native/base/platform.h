/* All that the interposer needs from the system. linux/ and windows/ each provide it, with a system.h for what must
 * be inline. None of it needs the lock. */
#pragma once
#include "interposer.h"

/* system.c */
void lock(void);
void unlock(void);
void call_after_fork(void (*function)(void)); /* in the child, with the lock free */
void call_at_thread_exit(void (*function)(void *));  /* of this thread; always with the same function */
void call_only_once(once_flag_t *flag, void (*function)(void));
void yield_processor(void);
int64_t nanoseconds(void);
void complain(const char *line);

/* Through the kernel, so that a page which the driver would not have touched gives zeros, not a fault. */
void read_memory(char *into, uintptr_t address, size_t size);

/* host.c */
void *share_with_host(size_t size); /* memory that the host maps too; null, after a message, if that fails */
void unshare_with_host(void *memory, size_t size);
bool host_listens(void);
bool host_may_emulate(void);
void wake_host(uint32_t *bell);
void sleep_on(uint32_t *word, uint32_t seen, int milliseconds); /* until the host changes it; may return early */

/* loader.c. What it finds is never a wrapper of ours. */
uint32_t libraries_opened(void); /* changes when code may have moved */
void look_at_new_libraries(void);
bool is_ours(void *address);
void keep_function(void *address);           /* a wrapper leads there from now on */
void *linked_target(int function, int slot); /* where one leads that has no target yet */
void *find_gl_library(void *make_current);   /* of the context that this function has just bound */
void *find_gl_lookup(void *make_current, const char *name);
void *find_entry(void *library, const char *name);
void *find_global(const char *name); /* in any library */

/* places.c */
struct location {
    uintptr_t address, in_file;
    uint32_t file_size, file_time;
    char path[4096]; /* empty for code that was made at run time */
    char name[64];   /* the start of its last part, in lower case where case does not count */
};

void locate_code(struct location *location); /* given the address, and zeros */
int return_addresses(void **frames, int most);
