#pragma once
#include "base/interposer.h"

bool is_variable(void *address);

/* Looks at the libraries that have been loaded since this thread last did. `find` gives a variable by its name. */
void read_relocations(void *(*find)(const char *name));
