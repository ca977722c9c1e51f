#pragma once
#include "base/interposer.h"

struct python_line {
    uint32_t number, size;
    char names[4096]; /* module, function and file, with a zero between them */
};

/* The line that this thread is running, outside GL's bindings. False without one. The lock must not be held. */
bool find_python_line(struct python_line *line);

void *release_python(void); /* its global lock, if this thread has that. Otherwise null. */
void acquire_python(void *thread);
