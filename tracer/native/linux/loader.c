/* Where functions are. Programs that look them up with dlsym get our wrappers too. */
#include "base/platform.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "entry/symbols.h"
#include "host/channel.h"
#include "loader.h"
#include "relocations.h"
#include "routing/unlisted.h"
#include "state.h"

/* dlsym and dlopen act for whoever called them (RTLD_NEXT, RUNPATH), and tell by the return address.
 * So ours must end in a jump, which needs optimization and no frame of a sanitizer's. */
#define TAIL_CALLING EXPORT __attribute__((UNSANITIZED))
#ifndef __OPTIMIZE__
#error "compile with -O2"
#endif

typedef void *lookup_function(void *, const char *);
typedef void *open_function(const char *, int);

EXPORT const int lutrace_interposer = 1; /* tells the Python recorder to stand down */

uint32_t libraries_opened(void) { return __atomic_load_n(&platform.libraries_opened, __ATOMIC_RELAXED); }

static __attribute__((noinline, UNSANITIZED)) lookup_function *libc_dlsym(void) {
    /* Since it moved into libc; before that on 64-bit ARM, x86-64, 32-bit ARM and x86. */
    static const char *const versions[] = {"GLIBC_2.34", "GLIBC_2.17", "GLIBC_2.2.5", "GLIBC_2.4", "GLIBC_2.0"};
    static lookup_function *found; /* set once */
    for (size_t i = 0; !found && i < sizeof versions / sizeof *versions; i++)
        found = dlvsym(RTLD_NEXT, "dlsym", versions[i]);
    if (!found) abort();
    return found;
}

static __attribute__((noinline, UNSANITIZED)) void *real_dlsym(void *library, const char *name) {
    void *volatile address = libc_dlsym()(library, name); /* no tail call here: RTLD_NEXT means after us */
    return address;
}

static __attribute__((noinline)) open_function *libc_dlopen(void) {
    static open_function *found; /* set once */
    return found ? found : (found = real_dlsym(RTLD_NEXT, "dlopen"));
}

/* The library stays loaded from now on, since we keep addresses in it. */
static void *library_of(void *address) {
    Dl_info info;
    void *library = dladdr(address, &info) ? libc_dlopen()(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    dlerror();
    return library;
}

bool is_ours(void *address) {
    Dl_info found, ours;
    return dladdr(address, &found) && dladdr(targets, &ours) && found.dli_fbase == ours.dli_fbase;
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
static void *search_loaded(const char *name, bool variable) {
    void *address = NULL;
    struct loaded loaded;
    for (int n = 1; !address && (loaded.skip = n, dl_iterate_phdr(nth_library, &loaded)); n++) {
        void *library = libc_dlopen()(loaded.name, RTLD_LAZY | RTLD_NOLOAD);
        if (!library) continue;
        address = real_dlsym(library, name);
        if (address && (is_ours(address) || is_variable(address) != variable)) address = NULL;
        dlclose(library);
    }
    return address;
}

void *find_in_loaded(const char *path, const char *name) {
    void *library = libc_dlopen()(path, RTLD_LAZY | RTLD_NOLOAD), *address = library ? real_dlsym(library, name) : NULL;
    dlerror();
    return address;
}

/* Ours, where the name `dlsym` leads to libc's. */
extern __attribute__((visibility("hidden"))) const char own_dlsym[];
__asm__(".set own_dlsym, dlsym");

static bool is_wrapped(const char *name) { return hook_named(name) >= 0 || !strcmp(name, "dlsym"); }

static void *find_for_relocation(const char *name, const char *importer) {
    if (importer && hook_named(name) < 0) return (void *)own_dlsym;
    void *address = importer ? find_global(name) : search_loaded(name, true);
    dlerror();
    if (!importer) return address;
    if (!address) address = find_in_loaded(importer, name);
    return address ? wrapper_of(hook_named(name), address) : NULL;
}

/* We get no turn when dlopen returns, so this runs whenever the program next loads or looks up something. Sanitizers
 * call dlsym before libc is ready, and so before there is an environment. */
__attribute__((noinline, UNSANITIZED)) void look_at_new_libraries(void) {
    if (platform.constructed || environ)
        read_relocations(find_for_relocation, platform.guest.memory ? is_wrapped : NULL);
}

__attribute__((constructor)) static void look_at_linked_libraries(void) {
    platform.constructed = true;
    look_at_new_libraries();
}

void *linked_target(int function, int slot) {
    char name[128];
    if (slot >= SLOT_FIRST_LOOKUP) return NULL;
    snprintf(name, sizeof name, "%s%s", slot == SLOT_MANGLED ? "m" : "", functions[function].name);
    void *address = real_dlsym(RTLD_NEXT, name);
    if (!address || is_variable(address)) address = search_loaded(name, false);
    if (address) library_of(address);
    dlerror();
    __atomic_store_n(&targets[function][slot], address, __ATOMIC_RELEASE);
    return address;
}

void keep_function(void *address) { library_of(address); }

void *find_entry(void *library, const char *name) {
    char mangled[128];
    snprintf(mangled, sizeof mangled, "m%s", name);
    void *entry = real_dlsym(library, name);
    if (!entry || is_variable(entry)) entry = real_dlsym(library, mangled);
    dlerror();
    return entry;
}

/* Our own calls go where the program's linked ones do, if that library knows the context. */
void *find_gl_library(void *make_current) {
    const char *(*get_string)(uint32_t) = find_entry(RTLD_NEXT, "glGetString");
    void *window_system = library_of(make_current);
    return (get_string && get_string(GL_VERSION)) || !window_system ? RTLD_NEXT : window_system;
}

void *find_gl_lookup(void *make_current, const char *name) {
    void *window_system = library_of(make_current);
    void *lookup = window_system ? find_entry(window_system, name) : NULL;
    return lookup ? lookup : find_entry(RTLD_NEXT, name);
}

void *find_global(const char *name) {
    void *address = real_dlsym(RTLD_DEFAULT, name);
    dlerror();
    return address;
}

static __attribute__((noinline)) void *wrapped_dlsym(void *library, const char *name) {
    int id = hook_named(name);
    void *address = real_dlsym(library, name);
    if (address && !is_ours(address)) return is_variable(address) ? address : wrapper_for(name, address);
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
    look_at_new_libraries();
    bool wrapped = likely && hook_named(name) >= 0;
    if (likely && !wrapped && !busy && is_unlisted(name)) note_unlisted();
    lookup_function *lookup = library != RTLD_NEXT && wrapped ? wrapped_dlsym : libc_dlsym();
    return lookup(library, name);
}

TAIL_CALLING void *dlopen(const char *path, int flags) {
    look_at_new_libraries();
    __atomic_fetch_add(&platform.libraries_opened, 1, __ATOMIC_RELAXED);
    if (path && flags & RTLD_DEEPBIND)
        note("", path, " is loaded with RTLD_DEEPBIND, so GL calls that it makes itself bypass the recorder");
    return libc_dlopen()(path, flags);
}
