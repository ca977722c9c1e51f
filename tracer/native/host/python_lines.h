#pragma once
#include "base/interposer.h"

struct python_line {
    uint32_t number, size;
    char names[4096]; /* module, function and file, with a zero between them */
};

/* The line that this thread is running, outside GL's bindings. False without one. The lock must not be held. */
bool find_python_line(struct python_line *line);
