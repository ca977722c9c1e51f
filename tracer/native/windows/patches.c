/* Changes what a module exports. Whoever asks the loader for a function from then on gets the replacement, be it by
 * GetProcAddress, by a delay import or by loading a DLL. Imports that are bound already are changed one by one.
 * No code is overwritten. */
#include "dll.h"

#include <stdlib.h>

#include "base/memory.h"
#include "state.h"

enum { ALLOCATION_STEP = 1 << 16, FARTHEST_JUMP = 0x7FFF0000 };

struct patch {
    void *original, *exported, *replacement;
};

/* An export is an offset of 32 bits, so in a 64-bit process it leads to one of these, just above its module. */
struct jump {
    uint8_t code[8];
    void *target;
};

#define EACH_PATCH(patch)                                     \
    for (struct patch *patch = (void *)platform.patches.data; \
         (char *)patch < platform.patches.data + platform.patches.size; patch++)

static void *at(HMODULE module, DWORD offset) { return (char *)module + offset; }

static IMAGE_DATA_DIRECTORY directory(HMODULE module, int which) {
    IMAGE_NT_HEADERS *headers = at(module, ((IMAGE_DOS_HEADER *)module)->e_lfanew);
    IMAGE_OPTIONAL_HEADER *optional = &headers->OptionalHeader;
    /* A .NET assembly may have the other width's headers. */
    bool has = optional->Magic == IMAGE_NT_OPTIONAL_HDR_MAGIC && (DWORD)which < optional->NumberOfRvaAndSizes;
    return has ? optional->DataDirectory[which] : (IMAGE_DATA_DIRECTORY){0};
}

/* Old linkers put these tables among the code, which other threads may be running. */
static void overwrite(void *place, const void *value, size_t size) {
    MEMORY_BASIC_INFORMATION page;
    DWORD before;
    if (!VirtualQuery(place, &page, sizeof page)) return;
    bool code = page.Protect & (PAGE_EXECUTE | PAGE_EXECUTE_READ | PAGE_EXECUTE_READWRITE | PAGE_EXECUTE_WRITECOPY);
    if (!VirtualProtect(place, size, code ? PAGE_EXECUTE_READWRITE : PAGE_READWRITE, &before)) return;
    memcpy(place, value, size);
    VirtualProtect(place, size, before, &before);
}

static struct jump *allocate_above(HMODULE module, size_t size) {
    MEMORY_BASIC_INFORMATION region;
    char *start = (char *)module;
    while (start - (char *)module < FARTHEST_JUMP && VirtualQuery(start, &region, sizeof region)) {
        void *memory = NULL;
        if (region.State == MEM_FREE) memory = VirtualAlloc(start, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
        if (memory) return memory;
        start += (region.RegionSize + ALLOCATION_STEP - 1) & ~(size_t)(ALLOCATION_STEP - 1);
    }
    return NULL;
}

/* Gives each patch an address that the module can export. */
static bool bring_within_reach(HMODULE module, struct patch *found, size_t count) {
    if (sizeof(void *) == 4) return true; /* where offsets wrap round */
    DWORD before;
    struct jump *jumps = allocate_above(module, count * sizeof *jumps);
    for (size_t i = 0; jumps && i < count; i++) {
        jumps[i] = (struct jump){{0xFF, 0x25, 2, 0, 0, 0, 0xCC, 0xCC}, found[i].replacement}; /* jmp *2(%rip) */
        found[i].exported = &jumps[i];
    }
    return jumps && VirtualProtect(jumps, count * sizeof *jumps, PAGE_EXECUTE_READ, &before) &&
           FlushInstructionCache(GetCurrentProcess(), jumps, count * sizeof *jumps);
}

bool patch_exports(HMODULE module, replacement *replace) {
    IMAGE_DATA_DIRECTORY place = directory(module, IMAGE_DIRECTORY_ENTRY_EXPORT);
    if (!place.VirtualAddress) return true;
    IMAGE_EXPORT_DIRECTORY *exports = at(module, place.VirtualAddress);
    DWORD *names = at(module, exports->AddressOfNames), *offsets = at(module, exports->AddressOfFunctions);
    WORD *ordinals = at(module, exports->AddressOfNameOrdinals);
    struct patch *found = allocate(exports->NumberOfNames * sizeof *found);
    DWORD **entries = allocate(exports->NumberOfNames * sizeof *entries);
    size_t count = 0;
    for (DWORD i = 0; i < exports->NumberOfNames; i++) {
        DWORD *entry = &offsets[ordinals[i]];
        if (*entry - place.VirtualAddress < place.Size) continue; /* the name of another module's function */
        void *original = at(module, *entry), *other = replace(at(module, names[i]), original);
        if (!other) continue;
        entries[count] = entry;
        found[count++] = (struct patch){original, other, other};
    }
    bool reached = !count || bring_within_reach(module, found, count);
    AcquireSRWLockExclusive(&platform.patches_lock);
    for (size_t i = 0; reached && i < count; i++) {
        memcpy(extend(&platform.patches, sizeof *found, 0), &found[i], sizeof *found);
        overwrite(entries[i], &(DWORD){(uintptr_t)found[i].exported - (uintptr_t)module}, sizeof(DWORD));
    }
    ReleaseSRWLockExclusive(&platform.patches_lock);
    free(entries);
    free(found);
    return reached;
}

/* By address, since an import may go by number, or through a module that forwards it. */
static void patch_bound(void **imports) {
    for (; *imports; imports++) {
        EACH_PATCH(patch) {
            if (patch->original == *imports) overwrite(imports, &patch->replacement, sizeof *imports);
        }
    }
}

void patch_imports(HMODULE module) {
    DWORD imports = directory(module, IMAGE_DIRECTORY_ENTRY_IMPORT).VirtualAddress;
    DWORD delayed = directory(module, IMAGE_DIRECTORY_ENTRY_DELAY_IMPORT).VirtualAddress;
    AcquireSRWLockExclusive(&platform.patches_lock);
    for (IMAGE_IMPORT_DESCRIPTOR *each = at(module, imports); imports && each->Name && each->FirstThunk; each++)
        patch_bound(at(module, each->FirstThunk));
    for (IMAGE_DELAYLOAD_DESCRIPTOR *each = at(module, delayed); delayed && each->DllNameRVA; each++)
        if (each->Attributes.RvaBased) patch_bound(at(module, each->ImportAddressTableRVA));
    ReleaseSRWLockExclusive(&platform.patches_lock);
}

void forget_patches(HMODULE module, size_t size) {
    void *jumps = NULL;
    AcquireSRWLockExclusive(&platform.patches_lock);
    struct patch *kept = (void *)platform.patches.data;
    EACH_PATCH(patch) {
        if ((uintptr_t)patch->original - (uintptr_t)module >= size)
            *kept++ = *patch;
        else if (!jumps && patch->exported != patch->replacement)
            jumps = patch->exported;
    }
    platform.patches.size = (char *)kept - platform.patches.data;
    ReleaseSRWLockExclusive(&platform.patches_lock);
    if (jumps) VirtualFree(jumps, 0, MEM_RELEASE);
}

void *unpatched(void *address) {
    void *original = address;
    AcquireSRWLockShared(&platform.patches_lock);
    EACH_PATCH(patch) {
        if (patch->exported == address) original = patch->original;
    }
    ReleaseSRWLockShared(&platform.patches_lock);
    return original;
}
