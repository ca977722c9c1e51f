/* Programs that look functions up at run time get our wrappers too. */
#include "symbols.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>

#include "channel.h"

/* dlsym and dlopen act for whoever called them (RTLD_NEXT, RUNPATH), and tell by the return address.
 * So ours must end in a jump, which needs optimization and no frame of a sanitizer's. */
#define TAIL_CALLING EXPORT __attribute__((no_sanitize("address", "undefined")))
#ifndef __OPTIMIZE__
#error "compile with -O2"
#endif

typedef void *lookup_function(void *, const char *);
typedef void *open_function(const char *, int);

EXPORT const int lutrace_interposer = 1; /* tells the Python recorder to stand down */
void *targets[HOOK_COUNT][SLOTS];

static __attribute__((noinline, no_sanitize("address", "undefined"))) lookup_function *libc_dlsym(void) {
    static const char *const versions[] = {"GLIBC_2.34", "GLIBC_2.17", "GLIBC_2.2.5", "GLIBC_2.0"};
    static lookup_function *found;
    for (size_t i = 0; !found && i < sizeof versions / sizeof *versions; i++)
        found = dlvsym(RTLD_NEXT, "dlsym", versions[i]);
    if (!found) abort();
    return found;
}

__attribute__((noinline, no_sanitize("address", "undefined"))) void *real_dlsym(void *library, const char *name) {
    void *volatile address = libc_dlsym()(library, name); /* no tail call here: RTLD_NEXT means after us */
    return address;
}

static __attribute__((noinline)) open_function *libc_dlopen(void) {
    static open_function *found;
    return found ? found : (found = real_dlsym(RTLD_NEXT, "dlopen"));
}

/* The library stays loaded from now on, since we keep addresses in it. */
void *library_of(void *address) {
    Dl_info info;
    void *library = dladdr(address, &info) ? libc_dlopen()(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    dlerror();
    return library;
}

static bool is_ours(void *address) {
    Dl_info found, ours;
    return dladdr(address, &found) && dladdr(targets, &ours) && found.dli_fbase == ours.dli_fbase;
}

static int by_name(const void *name, const void *id) { return strcmp(name, functions[*(const uint16_t *)id].name); }

static __attribute__((noinline)) int hook_named(const char *name) {
    const uint16_t *id = bsearch(name + (*name == 'm'), hooks_by_name, sizeof hooks_by_name / sizeof *hooks_by_name,
                                 sizeof *hooks_by_name, by_name);
    return id ? *id : -1;
}

struct loaded {
    int skip;
    char name[4096];
};

static int nth_library(struct dl_phdr_info *info, size_t size, void *data) {
    struct loaded *loaded = data;
    (void)size;
    return !loaded->skip-- && snprintf(loaded->name, sizeof loaded->name, "%s", info->dlpi_name) >= 0;
}

/* A plugin's own libGL is not in the global scope, so RTLD_NEXT cannot see it. */
static void *search_loaded(const char *name) {
    void *address = NULL;
    struct loaded loaded;
    for (int n = 1; !address && (loaded.skip = n, dl_iterate_phdr(nth_library, &loaded)); n++) {
        void *library = libc_dlopen()(loaded.name, RTLD_LAZY | RTLD_NOLOAD);
        if (!library) continue;
        address = real_dlsym(library, name);
        if (address && is_ours(address)) address = NULL;
        dlclose(library);
    }
    return address;
}

void *linked_target(int function, int slot) {
    char name[128];
    if (slot >= SLOT_FIRST_LOOKUP) return NULL;
    snprintf(name, sizeof name, "%s%s", slot == SLOT_MANGLED ? "m" : "", functions[function].name);
    void *address = real_dlsym(RTLD_NEXT, name);
    if (!address) address = search_loaded(name);
    if (address) library_of(address);
    dlerror();
    __atomic_store_n(&targets[function][slot], address, __ATOMIC_RELEASE);
    return address;
}

/* The host may answer for these where the driver has no such function. */
static bool may_stand_in(int id) {
    const char *mode = getenv("LUTRACE_EMULATE");
    return (functions[id].role == ROLE_TABLE || functions[id].role == ROLE_IMAGING) && mode && strcmp(mode, "off");
}

/* What a GL library should give for a name, when by itself it gives this address. */
void *wrapper_for(const char *name, void *address) {
    int id = name ? hook_named(name) : -1;
    if (id < 0 || busy || (address && is_ours(address))) return address;
    if (!address) return may_stand_in(id) ? functions[id].wrappers[SLOT_LINKED] : NULL;
    for (int slot = SLOT_FIRST_LOOKUP; slot < SLOTS; slot++) {
        void *taken = NULL;
        if (__atomic_compare_exchange_n(&targets[id][slot], &taken, address, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
            library_of(address);
        if (!taken || taken == address) return functions[id].wrappers[slot];
    }
    note("", name, " comes from more GL libraries than can be told apart; calls into the last are not recorded");
    return address;
}

static __attribute__((noinline)) void *wrapped_dlsym(void *library, const char *name) {
    int id = hook_named(name);
    void *address = real_dlsym(library, name);
    if (address && !is_ours(address)) return wrapper_for(name, address);
    if (address && real_entry(id, *name == 'm' ? SLOT_MANGLED : SLOT_LINKED)) return address;
    bool in_gl_library = address ? real_entry(FN_glGetString, SLOT_LINKED) : real_dlsym(library, "glGetString");
    void *stand_in = in_gl_library ? wrapper_for(name, NULL) : NULL;
    dlerror();
    /* Without us the name would not be found, and dlerror would say so. */
    return stand_in ? stand_in : real_dlsym(address ? RTLD_NEXT : library, name);
}

TAIL_CALLING void *dlsym(void *library, const char *name) {
    /* Sanitizers look libc up before it is safe to call, so most names are ruled out by hand. */
    const char *gl = name + (*name == 'm' || *name == 'e');
    bool likely = (gl[0] == 'g' && gl[1] == 'l' && gl[2] < 'a') || (name[0] == 'O' && name[1] == 'S');
    lookup_function *lookup = library != RTLD_NEXT && likely && hook_named(name) >= 0 ? wrapped_dlsym : libc_dlsym();
    return lookup(library, name);
}

TAIL_CALLING void *dlopen(const char *path, int flags) {
    if (path && flags & RTLD_DEEPBIND)
        note("", path, " is loaded with RTLD_DEEPBIND, so GL calls that it makes itself bypass the recorder");
    return libc_dlopen()(path, flags);
}
