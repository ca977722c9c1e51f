// The environment variable FAULT names the one fault that the driver has. ../faults.py describes them all.
#include "driver.h"

// Names with commas between them go to the share groups in the order of their creation, and the last one to all
// later groups. That lets one process try many faults. The caller frees the result.
char *next_fault(void) {
    static int groups;
    const char *names = getenv("FAULT");
    if (!names) return NULL;
    for (int i = groups++; i > 0 && strchr(names, ','); i--) names = strchr(names, ',') + 1;
    return strndup(names, strcspn(names, ","));
}

bool has(const char *fault) { return gl->group->fault && !strcmp(gl->group->fault, fault); }
