/* What platform.h needs to have inline. */
#pragma once
#include <errno.h>
#include <pthread.h>

#define EXPORT __attribute__((visibility("default")))
#define GL_CALL
#define UNSANITIZED no_sanitize("address", "undefined", "thread")
#define PER_THREAD __thread __attribute__((tls_model("initial-exec")))

typedef pthread_once_t once_flag_t;

static inline int last_error(void) { return errno; }

static inline void set_last_error(int error) { errno = error; }

static inline void *found_or_null(void *address) { return address; }
