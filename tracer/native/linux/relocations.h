#pragma once
#include "base/interposer.h"

bool is_variable(void *address);

/* Looks at the libraries that have been loaded since this thread last did. `find` gives a variable by its name,
 * or else the wrapper for a function that `importer` has and `diverts` wants. */
void read_relocations(void *(*find)(const char *name, const char *importer), bool (*diverts)(const char *name));
