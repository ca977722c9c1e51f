/* What the files of this folder share. Each calls only those below it here:
 *
 *   start     DllMain
 *   proxy     the exports that let this DLL stand in for opengl32.dll
 *   loader    which exports lead to wrappers
 *   children  follows the program into the processes that it starts, by injector/injector.c
 *   patches   changes the tables of exports and imports
 *   host      connects to the host
 *   rights, places, system
 */
#pragma once
#include "base/platform.h"

#include <windows.h>

#include "ticket.h"

enum { LONGEST_PATH = 1024 };

extern IMAGE_DOS_HEADER __ImageBase;
#define THIS_DLL ((HMODULE)&__ImageBase)

/* loader.c */
void watch_libraries(void);

/* children.c */
void *process_hook(const char *name, void *address);

/* patches.c. A `replacement` gives the function that an export should lead to, or null to leave it. */
typedef void *replacement(const char *name, void *address);
bool patch_exports(HMODULE module, replacement *replace);
void patch_imports(HMODULE module);
void forget_patches(HMODULE module, size_t size);
void *unpatched(void *address);

/* host.c */
bool find_ticket(void);

/* rights.c */
bool server_has_our_rights(HANDLE pipe);

/* places.c */
HMODULE module_at(void *address);
bool is_proxy(void);
bool path_beside_us(wchar_t path[LONGEST_PATH], const wchar_t *name);
