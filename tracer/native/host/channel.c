/* Rings of bytes in a file that this process and the host both map. What is committed there survives any
 * death of ours.
 *
 * Our headers and bodies have a ring each, so that the host can take the headers as one array. */
#include "channel.h"

#include <stdio.h>

#include "state.h"

struct host_state host;

/* Positions count bytes since the start and wrap at 2^32. Each has a cache line of its own. */
struct position {
    _Alignas(64) uint32_t at;
};

struct shared {
    struct position headers_written, headers_read, bodies_written, bodies_read, down_written, down_read;
    struct position drafted; /* past `headers_written` while there is a draft */
    struct position bell;    /* the host sleeps on it */
    struct position closed;  /* the host has stopped listening */
    struct position built;   /* FINGERPRINT. This and the fields above keep their places in every version. */
    _Alignas(CONTROL) char headers[HEADER_RING];
    char bodies[BODY_RING];
    char down[DOWN_RING];
};

enum { SPIN_NANOSECONDS = 1500 * 1000, PATIENCE_MILLISECONDS = 200 };

PER_THREAD bool busy;

static uint32_t load(const struct position *position) { return __atomic_load_n(&position->at, __ATOMIC_ACQUIRE); }

static void store(struct position *position, uint32_t at) { __atomic_store_n(&position->at, at, __ATOMIC_RELEASE); }

static bool wait_for_change(struct position *position, uint32_t seen) {
    if (load(position) != seen) return !host.given_up;
    for (int64_t until = nanoseconds() + SPIN_NANOSECONDS; load(position) == seen && nanoseconds() < until;)
        yield_processor(); /* an answer is usually quicker than falling asleep and being woken */
    while (!host.given_up && load(position) == seen) {
        sleep_on(&position->at, seen, PATIENCE_MILLISECONDS);
        if (load(position) == seen && (load(&host.shared->closed) || !host_listens())) {
            host.given_up = true;
            complain("lutrace: the recorder has gone; the program goes on without it\n");
        }
    }
    return !host.given_up;
}

bool channel_is_open(void) { return host.shared && !host.given_up; }

bool channel_open(void) {
    if (host.shared || host.given_up) return !host.given_up;
    host.given_up = !(host.shared = share_with_host(sizeof *host.shared));
    if (host.given_up) return false;
    store(&host.shared->built, FINGERPRINT);
    struct shared *shared = host.shared;
    host.headers = (struct ring){shared->headers, HEADER_RING, &shared->headers_written, &shared->headers_read, 0, 0};
    host.bodies = (struct ring){shared->bodies, BODY_RING, &shared->bodies_written, &shared->bodies_read, 0, 0};
    return true;
}

void channel_forget(void) {
    if (host.shared) unshare_with_host(host.shared, sizeof *host.shared);
    host.shared = NULL;
}

void channel_restart(bool has_host) {
    host.shared = NULL;
    host.given_up = !has_host;
}

void channel_wake_host(void) {
    __atomic_fetch_add(&host.shared->bell.at, 1, __ATOMIC_SEQ_CST);
    wake_host(&host.shared->bell.at);
}

static bool wait_for_space(struct ring *ring, size_t size) {
    while (ring->size - (ring->written->at - ring->read_seen) < size) {
        if (ring->read_seen == load(ring->read)) {
            channel_wake_host();
            if (!wait_for_change(ring->read, ring->read_seen)) return false;
        }
        ring->read_seen = load(ring->read);
    }
    return !host.given_up;
}

static void put(struct ring *ring, const void *data, size_t size) {
    size_t start = ring->written->at & (ring->size - 1), first = size < ring->size - start ? size : ring->size - start;
    memcpy(ring->bytes + start, data, first);
    if (first < size) memcpy(ring->bytes, (const char *)data + first, size - first);
}

/* The host is woken each time that three quarters of a ring have been written, and otherwise looks in by itself. Each
 * time that it runs, the driver's threads may have to share a core for much longer. */
static void publish(struct ring *ring, size_t size) {
    uint32_t written = ring->written->at + size;
    store(ring->written, written);
    if (written - ring->woken_at < ring->size / 4 * 3) return;
    ring->woken_at = written;
    channel_wake_host();
}

static void send_body(const char *body, size_t size) {
    for (size_t sent = 0, piece; sent < size; sent += piece) {
        piece = size - sent < LARGE_BODY ? size - sent : LARGE_BODY;
        if (!wait_for_space(&host.bodies, piece)) return;
        put(&host.bodies, body + sent, piece);
        publish(&host.bodies, piece);
    }
}

void channel_draft(const struct from_program *message) {
    store(&host.shared->drafted, host.headers.written->at);
    if (!wait_for_space(&host.headers, sizeof *message)) return;
    put(&host.headers, message, sizeof *message);
    store(&host.shared->drafted, host.headers.written->at + sizeof *message);
}

void channel_commit(const struct from_program *message) {
    if (!wait_for_space(&host.headers, sizeof *message)) return;
    put(&host.headers, message, sizeof *message);
    publish(&host.headers, sizeof *message);
}

/* A large body follows its header, since the host must make space for it. Any other is there before. */
void channel_send(struct from_program message, const void *body) {
    bool large = message.size > LARGE_BODY;
    store(&host.shared->drafted, host.headers.written->at);
    if (!large) send_body(body, message.size);
    channel_commit(&message);
    if (large) send_body(body, message.size);
}

bool channel_receive(void *data, size_t size) {
    for (size_t got = 0, piece; got < size; got += piece) {
        uint32_t at = host.shared->down_read.at;
        if (!wait_for_change(&host.shared->down_written, at)) return false;
        size_t ready = load(&host.shared->down_written) - at, start = at % DOWN_RING;
        piece = size - got < ready ? size - got : ready;
        if (piece > DOWN_RING - start) piece = DOWN_RING - start;
        memcpy((char *)data + got, host.shared->down + start, piece);
        store(&host.shared->down_read, at + piece);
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
