/* Our copy of a color table. */
#include "tables.h"

#include <stdlib.h>

#include "base/memory.h"

void shape_table(struct table *table, uint32_t internalformat, uint32_t width) {
    if (width != table->width) free_table(table);
    table->internalformat = internalformat;
    table->width = width;
}

uint32_t *entries_to_change(struct table *table) {
    if (!table->entries) table->entries = resize(NULL, table->width * sizeof *table->entries);
    table->hash = 0;
    return table->entries;
}

/* Not before a draw needs it: most loads are replaced before one does. */
uint64_t table_hash(struct table *table) {
    if (!table->hash && table->entries)
        table->hash = mix(hash_bytes(table->entries, table->width * sizeof *table->entries), table->base);
    return table->hash;
}

void free_table(struct table *table) {
    free(table->entries);
    *table = (struct table){0};
}
