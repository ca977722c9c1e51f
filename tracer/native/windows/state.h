/* What windows/ keeps. */
#pragma once
#include "base/memory.h"
#include "dll.h"

enum { TOKEN = 32 };

struct platform_state {
    SRWLOCK mutex;             /* the lock */
    uint32_t libraries_opened; /* atomic */

    /* Set once, at load time. */
    char ticket[TICKET_BYTES], secret[TOKEN + 1], proof[TOKEN + 1], pipe_name[TOKEN + 1];
    int emulates;

    HANDLE pipe, bell_event, answer_event; /* under the lock */

    SRWLOCK patches_lock; /* of their own, since the loader changes them */
    struct buffer patches;
};

extern struct platform_state platform; /* in system.c */
