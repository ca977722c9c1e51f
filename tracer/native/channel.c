/* Rings of bytes in a file that this process and the host both map. What is committed there survives any
 * death of ours. No descriptor stays open, since programs close those they do not know.
 *
 * Our headers and bodies have a ring each, so that the host can take the headers as one array. */
#include "channel.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Positions count bytes since the start and wrap at 2^32. Each has a cache line of its own. */
struct position {
    _Alignas(64) uint32_t at;
};

struct shared {
    struct position headers_written, headers_read, bodies_written, bodies_read, down_written, down_read;
    struct position drafted; /* past `headers_written` while there is a draft */
    struct position bell;    /* the host sleeps on it */
    struct position closed;  /* the host has stopped listening */
    _Alignas(CONTROL) char headers[HEADER_RING];
    char bodies[BODY_RING];
    char down[DOWN_RING];
};

/* Our end of a ring to the host. */
struct ring {
    char *bytes;
    uint32_t size;
    struct position *written, *read;
    uint32_t read_seen; /* spares a post the host's cache line */
};

enum { SPIN_NANOSECONDS = 1500 * 1000, WAKES_PER_TURN = 4 };

PER_THREAD bool busy;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct shared *shared;
static bool given_up;
static struct ring headers, bodies;
static char folder[512];

/* Read at load time, since a program may clear its environment. */
__attribute__((constructor)) static void read_environment(void) {
    const char *value = getenv("LUTRACE_CHANNELS");
    if (value && !*folder) snprintf(folder, sizeof folder, "%s", value);
}

void lock(void) { pthread_mutex_lock(&mutex); }

void unlock(void) { pthread_mutex_unlock(&mutex); }

static uint32_t load(const struct position *position) { return __atomic_load_n(&position->at, __ATOMIC_ACQUIRE); }

static void store(struct position *position, uint32_t at) { __atomic_store_n(&position->at, at, __ATOMIC_RELEASE); }

static void wake(struct position *position) { syscall(SYS_futex, &position->at, FUTEX_WAKE, 1, NULL, NULL, 0); }

/* Opening the host's pipe fails with ENXIO once nobody reads it, however the host ended. */
static int open_doorbell(void) {
    char path[sizeof folder + 16];
    snprintf(path, sizeof path, "%s/doorbell", folder);
    return open(path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
}

static bool host_is_there(void) {
    int doorbell = open_doorbell();
    if (doorbell >= 0) close(doorbell);
    return !load(&shared->closed) && (doorbell >= 0 || (errno != ENXIO && errno != ENOENT));
}

static int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static bool wait_for_change(struct position *position, uint32_t seen) {
    if (load(position) != seen) return !given_up;
    for (int64_t until = nanoseconds() + SPIN_NANOSECONDS; load(position) == seen && nanoseconds() < until;)
        sched_yield(); /* an answer is usually quicker than falling asleep and being woken */
    while (!given_up && load(position) == seen) {
        struct timespec patience = {0, 200 * 1000 * 1000};
        syscall(SYS_futex, &position->at, FUTEX_WAIT, seen, &patience, NULL, 0);
        if (load(position) == seen && !host_is_there()) {
            given_up = true;
            fputs("lutrace: the recorder has gone; the program goes on without it\n", stderr);
        }
    }
    return !given_up;
}

static struct shared *map_new_file(char *path) {
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0) return NULL;
    void *memory = MAP_FAILED;
    /* Reserved now, because a full disk under a mapping is a SIGBUS later. */
    if (!(errno = posix_fallocate(file, 0, sizeof(struct shared))))
        memory = mmap(NULL, sizeof(struct shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, file, 0);
    close(file);
    return memory == MAP_FAILED ? NULL : memory;
}

bool channel_open(void) {
    if (shared || given_up) return !given_up;
    read_environment();
    int doorbell = *folder ? open_doorbell() : -1;
    given_up = true;
    if (doorbell < 0) return false;
    char path[sizeof folder + 32];
    snprintf(path, sizeof path, "%s/%d-XXXXXX", folder, (int)getpid());
    if ((shared = map_new_file(path))) {
        headers = (struct ring){shared->headers, HEADER_RING, &shared->headers_written, &shared->headers_read, 0};
        bodies = (struct ring){shared->bodies, BODY_RING, &shared->bodies_written, &shared->bodies_read, 0};
        given_up = dprintf(doorbell, "%s\n", strrchr(path, '/') + 1) < 0;
    } else {
        fprintf(stderr, "lutrace: process %d is not recorded: %s: %s\n", (int)getpid(), folder, strerror(errno));
    }
    close(doorbell);
    return !given_up;
}

void channel_forget(void) {
    mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    if (shared) munmap(shared, sizeof *shared);
    shared = NULL;
}

void channel_wake_host(void) {
    __atomic_fetch_add(&shared->bell.at, 1, __ATOMIC_SEQ_CST);
    wake(&shared->bell);
}

static bool wait_for_space(struct ring *ring, size_t size) {
    while (ring->size - (ring->written->at - ring->read_seen) < size) {
        if (ring->read_seen == load(ring->read)) {
            channel_wake_host();
            if (!wait_for_change(ring->read, ring->read_seen)) return false;
        }
        ring->read_seen = load(ring->read);
    }
    return !given_up;
}

static void put(struct ring *ring, const void *data, size_t size) {
    size_t start = ring->written->at & (ring->size - 1), first = size < ring->size - start ? size : ring->size - start;
    memcpy(ring->bytes + start, data, first);
    if (first < size) memcpy(ring->bytes, (const char *)data + first, size - first);
}

/* The host is woken a few times in each turn of a ring, and otherwise looks in by itself. */
static void publish(struct ring *ring, size_t size) {
    uint32_t before = ring->written->at, after = before + size;
    store(ring->written, after);
    if ((before ^ after) >= ring->size / WAKES_PER_TURN) channel_wake_host();
}

static void send_body(const char *body, size_t size) {
    for (size_t sent = 0, piece; sent < size; sent += piece) {
        piece = size - sent < LARGE_BODY ? size - sent : LARGE_BODY;
        if (!wait_for_space(&bodies, piece)) return;
        put(&bodies, body + sent, piece);
        publish(&bodies, piece);
    }
}

void channel_draft(const struct from_program *message, const void *body) {
    store(&shared->drafted, headers.written->at);
    send_body(body, body ? message->size : 0);
    if (!wait_for_space(&headers, sizeof *message)) return;
    put(&headers, message, sizeof *message);
    store(&shared->drafted, headers.written->at + sizeof *message);
}

void channel_commit(const struct from_program *message) {
    if (!wait_for_space(&headers, sizeof *message)) return;
    put(&headers, message, sizeof *message);
    publish(&headers, sizeof *message);
}

/* A large body follows its header, since the host must make space for it. Any other is there before. */
void channel_send(struct from_program message, const void *body) {
    bool large = message.size > LARGE_BODY;
    store(&shared->drafted, headers.written->at);
    if (!large) send_body(body, message.size);
    channel_commit(&message);
    if (large) send_body(body, message.size);
}

uint32_t channel_position(void) { return headers.written->at; }

bool channel_receive(void *data, size_t size) {
    for (size_t got = 0, piece; got < size; got += piece) {
        uint32_t at = shared->down_read.at;
        if (!wait_for_change(&shared->down_written, at)) return false;
        size_t ready = load(&shared->down_written) - at, start = at % DOWN_RING;
        piece = size - got < ready ? size - got : ready;
        if (piece > DOWN_RING - start) piece = DOWN_RING - start;
        memcpy((char *)data + got, shared->down + start, piece);
        store(&shared->down_read, at + piece);
        if (ready > DOWN_RING / 2) channel_wake_host();
    }
    return true;
}

void note(const char *before, const char *subject, const char *after) {
    char text[1024];
    snprintf(text, sizeof text, "%s%s%s", before, subject, after);
    if (busy) return; /* the driver's own doing, and we hold the lock */
    lock();
    if (channel_open()) channel_send((struct from_program){MESSAGE_NOTE, .size = strlen(text)}, text);
    unlock();
}
