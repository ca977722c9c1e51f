/* Reads what each library imports, for three ends. One is to learn of GL functions that we do not wrap. Another is to
 * bind its GL calls to our wrappers, where we have been loaded too late for the loader to do that.
 *
 * And plugins often keep GL functions in pointers that have the functions' own names. The loader binds such a name to
 * our wrapper, which comes first, and the plugin would crash on assigning it. So we bind those names again. */
#include "relocations.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include "entry/symbols.h"
#include "routing/unlisted.h"
#include "state.h"

#if __ELF_NATIVE_CLASS == 64
#define SYMBOL_NUMBER ELF64_R_SYM
#else
#define SYMBOL_NUMBER ELF32_R_SYM
#endif

enum { MOST_AT_ONCE = 64 };

/* A place where a library keeps the address of a variable, or of a function that it imports. */
struct reference {
    void **slot, *own_definition;
    const char *name, *importer; /* the latter for a function */
    bool read_only;
};

struct search {
    struct reference found[MOST_AT_ONCE];
    size_t count;
    bool (*diverts)(const char *name); /* or null */
    bool unlisted;                     /* there is such a function */
};

/* Where the linker has put our own code. */
extern __attribute__((visibility("hidden"))) const char __ehdr_start[], __etext[];

bool is_variable(void *address) {
    Dl_info info;
    const ElfW(Sym) *symbol = NULL;
    return dladdr1(address, &info, (void **)&symbol, RTLD_DL_SYMENT) && symbol &&
           ELF32_ST_TYPE(symbol->st_info) == STT_OBJECT;
}

static const ElfW(Phdr) * segment_of(const struct dl_phdr_info *library, uint32_t type) {
    for (int i = 0; i < library->dlpi_phnum; i++)
        if (library->dlpi_phdr[i].p_type == type) return &library->dlpi_phdr[i];
    return NULL;
}

static uintptr_t dynamic_value(const struct dl_phdr_info *library, intptr_t tag) {
    const ElfW(Phdr) *segment = segment_of(library, PT_DYNAMIC);
    for (const ElfW(Dyn) *entry = segment ? as_pointer(library->dlpi_addr + segment->p_vaddr) : NULL;
         entry && entry->d_tag; entry++)
        if (entry->d_tag == tag) return entry->d_un.d_val;
    return 0;
}

/* The loader has relocated these in place, unless the section is read-only. */
static const char *dynamic_address(const struct dl_phdr_info *library, intptr_t tag) {
    uintptr_t value = dynamic_value(library, tag);
    return as_pointer(value && value < library->dlpi_addr ? library->dlpi_addr + value : value);
}

static bool is_read_only(const struct dl_phdr_info *library, uintptr_t offset) {
    const ElfW(Phdr) *relro = segment_of(library, PT_GNU_RELRO);
    uintptr_t whole_pages = ~(uintptr_t)(sysconf(_SC_PAGESIZE) - 1);
    return relro && offset >= relro->p_vaddr && offset < ((relro->p_vaddr + relro->p_memsz) & whole_pages);
}

/* `skipped` are the first ones, which name no symbol. */
__attribute__((UNSANITIZED)) static void search_table(struct search *search, const struct dl_phdr_info *library,
                                                      intptr_t tag, size_t size, size_t stride, size_t skipped) {
    const char *start = dynamic_address(library, tag), *names = dynamic_address(library, DT_STRTAB);
    const ElfW(Sym) *symbols = (const void *)dynamic_address(library, DT_SYMTAB);
    for (size_t at = skipped * stride; start && at < size && search->count < MOST_AT_ONCE; at += stride) {
        const ElfW(Rel) *relocation = (const void *)(start + at);
        const ElfW(Sym) *symbol = &symbols[SYMBOL_NUMBER(relocation->r_info)];
        const char *name = names + symbol->st_name;
        bool variable = ELF32_ST_TYPE(symbol->st_info) == STT_OBJECT, imported = symbol->st_shndx == SHN_UNDEF;
        if (!variable && imported && is_unlisted(name) && hook_named(name) < 0) search->unlisted = true;
        if (!variable && !(imported && search->diverts && search->diverts(name))) continue;
        void **slot = as_pointer(library->dlpi_addr + relocation->r_offset);
        if (((const char *)*slot >= __ehdr_start && (const char *)*slot < __etext) != variable || !*slot) continue;
        void *own = imported ? NULL : as_pointer(library->dlpi_addr + symbol->st_value);
        search->found[search->count++] = (struct reference){slot, own, name, variable ? NULL : library->dlpi_name,
                                                            is_read_only(library, relocation->r_offset)};
    }
}

static int search_library(struct dl_phdr_info *library, size_t size, void *search) {
    bool addends = dynamic_value(library, DT_RELA) || dynamic_value(library, DT_PLTREL) == DT_RELA;
    size_t stride = addends ? sizeof(ElfW(Rela)) : sizeof(ElfW(Rel));
    search_table(search, library, addends ? DT_RELA : DT_REL, dynamic_value(library, addends ? DT_RELASZ : DT_RELSZ),
                 stride, dynamic_value(library, addends ? DT_RELACOUNT : DT_RELCOUNT));
    search_table(search, library, DT_JMPREL, dynamic_value(library, DT_PLTRELSZ), stride, 0);
    (void)size;
    return 0;
}

static bool bind_again(const struct reference *reference, void *address) {
    size_t page_size = sysconf(_SC_PAGESIZE);
    void *page = as_pointer((uintptr_t)reference->slot & ~(page_size - 1));
    pthread_mutex_lock(&platform.protecting);
    bool writable = address && !mprotect(page, page_size, PROT_READ | PROT_WRITE);
    if (writable) *reference->slot = address;
    if (writable && reference->read_only) mprotect(page, page_size, PROT_READ);
    pthread_mutex_unlock(&platform.protecting);
    return writable;
}

static int count_loads(struct dl_phdr_info *library, size_t size, void *loads) {
    (void)size;
    *(unsigned long long *)loads = library->dlpi_adds;
    return 1;
}

void read_relocations(void *(*find)(const char *name, const char *importer), bool (*diverts)(const char *name)) {
    static PER_THREAD unsigned long long loads_seen;
    unsigned long long before = loads_seen;
    dl_iterate_phdr(count_loads, &loads_seen);
    loads_seen = 2 * loads_seen + !!diverts;
    for (bool more = loads_seen != before; more;) {
        struct search search = {.diverts = diverts};
        dl_iterate_phdr(search_library, &search);
        if (search.unlisted) note_unlisted();
        more = false;
        for (const struct reference *each = search.found; each < search.found + search.count; each++)
            more |= bind_again(each, each->own_definition ? each->own_definition : find(each->name, each->importer));
    }
}
