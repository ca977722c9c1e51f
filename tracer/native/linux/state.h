/* What linux/ keeps. */
#pragma once
#include "base/interposer.h"

#include <sys/socket.h>
#include <sys/un.h>

enum { TOKEN = 32 };

enum { WINDOW_SYSTEMS = 3 };

/* While a Python program records a block of its own. */
struct guest {
    void *memory; /* the host's; null between blocks */
    bool emulates;
    void (*on_context)(void);
    void *(*get_current[WINDOW_SYSTEMS])(void);
};

struct platform_state {
    pthread_mutex_t mutex;      /* the lock */
    pthread_mutex_t protecting; /* held while a page of a library is writable */
    uint32_t libraries_opened;  /* atomic */
    pthread_key_t exit_key;     /* the lock guards these two */
    bool has_exit_key;
    struct guest guest; /* changes under the lock, and is read without */
    uint32_t marks;     /* atomic */

    /* Set once, at load time. */
    bool constructed;
    char secret[TOKEN + 1];
    struct sockaddr_un by_path, by_name;
};

extern struct platform_state platform; /* in system.c */
