/* What linux/ keeps. */
#pragma once
#include "base/interposer.h"

#include <sys/socket.h>
#include <sys/un.h>

enum { TOKEN = 32 };

struct platform_state {
    pthread_mutex_t mutex;     /* the lock */
    uint32_t libraries_opened; /* atomic */
    pthread_key_t exit_key;    /* the lock guards these two */
    bool has_exit_key;

    /* Set once, at load time. */
    bool constructed;
    char secret[TOKEN + 1];
    struct sockaddr_un by_path, by_name;
};

extern struct platform_state platform; /* in system.c */
