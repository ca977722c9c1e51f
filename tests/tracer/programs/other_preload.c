/* Another interposer, which finds what it wraps with RTLD_NEXT. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>

typedef void load(unsigned, unsigned, int, unsigned, unsigned, const void *);

void glColorTable(unsigned target, unsigned internal, int width, unsigned format, unsigned type, const void *data) {
    load *next = dlsym(RTLD_NEXT, "glColorTable");
    printf("wrapped %d\n", next != glColorTable && dlsym(RTLD_NEXT, "marker_of_other_preload") == NULL);
    next(target, internal, width, format, type, data);
}

int marker_of_other_preload;
