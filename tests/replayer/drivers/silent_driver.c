/* An OSMesa library behind a loader like glvnd: every name has an address, and most of them do nothing.
 *
 * $VERSION and $EXTENSIONS are what it advertises. Only the names in $WORKING work, and they keep one table.
 * Its contexts cannot share. */
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>

static unsigned char entry[4];

void *OSMesaCreateContext(unsigned format, void *shares) {
    (void)format;
    return shares ? NULL : entry;
}

void OSMesaDestroyContext(void) {}

unsigned char OSMesaMakeCurrent(void) { return 1; }

const char *glGetString(unsigned name) {
    const char *strings[] = {"the tests", "silent", getenv("VERSION"), getenv("EXTENSIONS")};
    return strings[name & 3];
}

void glGetIntegerv(unsigned pname, int *values) {
    if (pname >= 0x0D52 && pname <= 0x0D55) *values = 8;
}

static long nothing(void) { return 0; }

static void load(unsigned target, unsigned internal, int width, unsigned format, unsigned type, const void *data) {
    (void)target, (void)internal, (void)width, (void)format, (void)type;
    memcpy(entry, data, 4);
}

static void get(unsigned target, unsigned format, unsigned type, void *out) {
    (void)target, (void)format, (void)type;
    memcpy(out, entry, 4);
}

static void get_sized(unsigned target, unsigned format, unsigned type, int size, void *out) {
    if (size >= 4) get(target, format, type, out);
}

static int works(const char *name) {
    char *list = strdupa(getenv("WORKING"));
    for (const char *word; (word = strsep(&list, " "));)
        if (!strcmp(word, name)) return 1;
    return 0;
}

void *OSMesaGetProcAddress(const char *name) {
    if (!works(name)) return nothing;
    if (strstr(name, "Getn")) return get_sized;
    return strstr(name, "Get") ? (void *)get : (void *)load;
}
