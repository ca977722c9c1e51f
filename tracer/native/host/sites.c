/* The places that the program calls from, for `record --callers`. The host hears of each once, as a file and an
 * address in it, and finds its name. */
#include "sites.h"

#include <stdlib.h>

#include "base/memory.h"
#include "channel.h"
#include "python_lines.h"
#include "state.h"

enum { DEEPEST_FRAME = 16 };

enum code { PROGRAM, GO_BETWEEN, INTERPRETER };

/* Code that calls GL on behalf of other code, by the start of its file's name. Wine's opengl32.so is left out, since
 * unwinding past it faults, and Wine then drops the call. */
static const struct {
    const char *name;
    enum code code;
} known_files[] = {
    {"libGL.so", GO_BETWEEN},       {"libOpenGL.so", GO_BETWEEN}, {"libGLU.so", GO_BETWEEN}, {"libGLEW.so", GO_BETWEEN},
    {"libepoxy", GO_BETWEEN},       {"opengl32.dll", GO_BETWEEN}, {"glu32.", GO_BETWEEN},    {"glew32.", GO_BETWEEN},
    {"libffi", INTERPRETER},        {"_ctypes.", INTERPRETER},    {"python", INTERPRETER},   {"libpython", INTERPRETER},
    {"_cffi_backend", INTERPRETER}, {"ffi-", INTERPRETER},
};

/* Never freed, since a push that is held back keeps its own. */
struct site {
    enum code code;
    uint32_t number; /* 0 until the host has been told of it */
    struct from_program message;
    char body[];
};

PER_THREAD void *return_address;

static struct site *new_site(struct from_program message, const char *body) {
    struct site *site = allocate(sizeof *site + message.size);
    site->message = message;
    memcpy(site->body, body, message.size);
    return site;
}

static struct site *known(uint64_t key) {
    lock();
    struct site *site = map_get(&host.sites, key);
    unlock();
    return site;
}

static struct site *kept(uint64_t key, struct site *site) {
    lock();
    struct site *first = map_get(&host.sites, key); /* another thread's */
    if (!first) map_put(&host.sites, key, site);
    unlock();
    if (first) free(site);
    return first ? first : site;
}

static enum code code_in(const char *name) {
    for (size_t i = 0; i < COUNT(known_files); i++)
        if (!strncmp(name, known_files[i].name, strlen(known_files[i].name))) return known_files[i].code;
    return PROGRAM;
}

static struct site *native_site(void *address) {
    /* A library may be loaded where another was before. */
    uint64_t key = mix(mix(0, libraries_opened()), (uintptr_t)address);
    struct site *site = known(key);
    if (site) return site;
    struct location location = {.address = (uintptr_t)address - 1}; /* within the call, whose line may end there */
    locate_code(&location);
    struct native_site_message message = {0, location.in_file, (uint64_t)location.in_file >> 32, location.file_size,
                                          location.file_time};
    site = new_site((struct from_program){MESSAGE_NATIVE_SITE, strlen(location.path), .native_site = message},
                    location.path);
    site->code = code_in(location.name);
    return kept(key, site);
}

static struct site *python_site(void) {
    struct python_line line;
    if (!find_python_line(&line)) return NULL;
    uint64_t key = mix(hash_bytes(line.names, line.size), line.number);
    struct site *site = known(key);
    struct from_program message = {MESSAGE_PYTHON_SITE, line.size, .python_site.line = line.number};
    return site ? site : kept(key, new_site(message, line.names));
}

/* Most loaders' stubs end in a jump and leave no frame, so this is seldom needed. */
static struct site *beyond_go_betweens(struct site *nearest, void *address) {
    void *frames[DEEPEST_FRAME];
    int count = return_addresses(frames, DEEPEST_FRAME), depth = 0;
    while (depth < count && frames[depth] != address) depth++;
    while (++depth < count) {
        struct site *site = native_site(frames[depth]);
        if (site->code != GO_BETWEEN) return site;
    }
    return nearest;
}

struct site *site_at(void *address) {
    struct site *site = native_site(address);
    if (site->code == GO_BETWEEN) site = beyond_go_betweens(site, address);
    struct site *line = site->code == INTERPRETER ? python_site() : NULL;
    return line ? line : site;
}

uint32_t site_number(struct site *site) {
    if (site && !site->number) {
        site->message.native_site.number = site->number = ++host.last_site; /* both kinds begin with it */
        channel_send(site->message, site->body);
    }
    return site ? site->number : 0;
}

void tell_caller(struct site *site) {
    if (!site || site == host.last_told) return;
    channel_send((struct from_program){MESSAGE_CALLED_FROM, .called_from = {site_number(site)}}, NULL);
    host.last_told = site;
}

void forget_told_sites(void) {
    struct site *site;
    for (size_t place = 0; (site = map_next(&host.sites, &place));) site->number = 0;
    host.last_told = NULL;
}
