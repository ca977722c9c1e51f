/* Leads the exports of GL libraries to our wrappers, whenever such a library is loaded. */
#include "dll.h"

#include <psapi.h>
#include <winternl.h>

#include "entry/symbols.h"
#include "state.h"

enum { LIBRARY_LOADED = 1, MOST_MODULES = 1024 };

/* As LdrRegisterDllNotification describes a module. No header declares it. */
struct notification {
    ULONG flags;
    const UNICODE_STRING *path, *name;
    HMODULE module;
    ULONG size;
};

typedef void CALLBACK listener(ULONG reason, const struct notification *notification, void *unused);
typedef NTSTATUS NTAPI register_function(ULONG flags, listener *listener, void *unused, void **cookie);

static void *gl_hook(const char *name, void *address) {
    int id = hook_named(name);
    return id < 0 ? NULL : wrapper_of(id, address);
}

/* Only the first module of each name is patched. A second opengl32.dll is the system's, behind a program's own. */
static struct library { /* set once */
    const wchar_t *name;
    replacement *replace;
    HMODULE module;
} libraries[] = {
    {L"opengl32.dll", gl_hook, NULL},  {L"opengl32sw.dll", gl_hook, NULL}, {L"osmesa.dll", gl_hook, NULL},
    {L"libosmesa.dll", gl_hook, NULL}, {L"osmesa32.dll", gl_hook, NULL},   {L"3dfxgl.dll", gl_hook, NULL},
    {L"3dfxvgl.dll", gl_hook, NULL},   {L"gdi32.dll", gl_hook, NULL},      {L"kernelbase.dll", process_hook, NULL},
};

uint32_t libraries_opened(void) { return __atomic_load_n(&platform.libraries_opened, __ATOMIC_RELAXED); }

static bool patch_if_known(HMODULE module, const wchar_t *name, size_t length) {
    for (struct library *each = libraries; module != THIS_DLL && each < libraries + COUNT(libraries); each++) {
        if (each->module || wcslen(each->name) != length || _wcsnicmp(each->name, name, length)) continue;
        each->module = module;
        if (patch_exports(module, each->replace)) return true;
        complain("lutrace: a library's exports cannot be changed, so some calls may bypass the recorder\n");
    }
    return false;
}

static size_t list_modules(HMODULE modules[MOST_MODULES]) {
    DWORD size = 0;
    K32EnumProcessModules(GetCurrentProcess(), modules, MOST_MODULES * sizeof *modules, &size);
    return size / sizeof *modules < MOST_MODULES ? size / sizeof *modules : MOST_MODULES;
}

static void patch_all_imports(void) {
    HMODULE modules[MOST_MODULES];
    for (size_t i = 0, count = list_modules(modules); i < count; i++)
        if (modules[i] != THIS_DLL) patch_imports(modules[i]);
}

/* Quake and its heirs unload the driver at each change of mode, and it may come back at another address. */
static void forget(HMODULE module, size_t size) {
    for (size_t i = 0; i < COUNT(libraries); i++)
        if (libraries[i].module == module) libraries[i].module = NULL;
    for (int id = 0; id < HOOK_COUNT; id++)
        for (int slot = 0; slot < SLOTS; slot++)
            if ((uintptr_t)targets[id][slot] - (uintptr_t)module < size)
                __atomic_store_n(&targets[id][slot], NULL, __ATOMIC_RELEASE);
    forget_patches(module, size);
}

/* Comes before the module's DllMain, under the loader's lock. */
static void CALLBACK on_library(ULONG reason, const struct notification *library, void *unused) {
    int saved_error = last_error();
    (void)unused;
    __atomic_fetch_add(&platform.libraries_opened, 1, __ATOMIC_RELAXED);
    if (reason == LIBRARY_LOADED) {
        /* Microsoft's opengl32.dll and glu32.dll import each other, so one is bound before we hear of the other. */
        if (patch_if_known(library->module, library->name->Buffer, library->name->Length / sizeof(wchar_t)))
            patch_all_imports();
        else if (library->module != THIS_DLL)
            patch_imports(library->module);
    } else {
        forget(library->module, library->size);
    }
    set_last_error(saved_error);
}

void watch_libraries(void) {
    HMODULE modules[MOST_MODULES];
    size_t count = list_modules(modules);
    for (size_t i = 0; i < count; i++) {
        wchar_t name[MAX_PATH];
        patch_if_known(modules[i], name, K32GetModuleBaseNameW(GetCurrentProcess(), modules[i], name, MAX_PATH));
    }
    patch_all_imports();
    void *cookie, *register_listener = GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "LdrRegisterDllNotification");
    if (register_listener) ((register_function *)register_listener)(0, on_library, NULL, &cookie);
}

/* The loader tells us of new libraries, and of those that go. Nothing is linked to us by name. */
void look_at_new_libraries(void) {}

void keep_function(void *address) { (void)address; }

void *linked_target(int function, int slot) {
    (void)function, (void)slot;
    return NULL;
}

bool is_ours(void *address) { return module_at(address) == THIS_DLL || unpatched(address) != address; }

void *find_entry(void *library, const char *name) { return library ? unpatched(GetProcAddress(library, name)) : NULL; }

/* wglMakeContextCurrentARB is the driver's own, and the driver stands behind the first of these that is loaded. */
void *find_gl_library(void *make_current) {
    HMODULE module = module_at(make_current), first = NULL;
    for (size_t i = 0; i < COUNT(libraries); i++) {
        if (module && libraries[i].module == module) return module;
        if (!first) first = libraries[i].module;
    }
    return first;
}

void *find_gl_lookup(void *make_current, const char *name) { return find_entry(find_gl_library(make_current), name); }

void *find_global(const char *name) {
    HMODULE modules[MOST_MODULES];
    void *address = NULL;
    for (size_t i = 0, count = list_modules(modules); !address && i < count; i++)
        address = GetProcAddress(modules[i], name);
    return address;
}
