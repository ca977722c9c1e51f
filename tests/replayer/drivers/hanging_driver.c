/* The faulty driver, which also hangs on an entry that begins "hang", whatever the width. */
#define glColorTable load_table
#include "../../tracer/programs/faulty_driver.c"
#undef glColorTable

void glColorTable(unsigned target, unsigned internal, int width, unsigned format, unsigned type, const void *data) {
    while (!memcmp(data, "hang", 4)) pause();
    load_table(target, internal, width, format, type, data);
}
