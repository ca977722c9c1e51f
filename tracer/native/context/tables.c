/* Color tables, filters, pixel maps and tallies. Most are loaded from bytes, and need no more until a step reads them.
 */
#include "tables.h"

#include <float.h>
#include <stdlib.h>

#include "base/memory.h"

static size_t entry_count(const struct table *table) { return (size_t)table->width * table->height; }

struct table *context_table(struct context *context, uint32_t name) {
    struct table *table = &context->tables[PLACE_IN(context_tables, name)];
    if (name == GL_MINMAX && !table->width) {
        shape_table(table, 2, 1);
        reset_tally(table, name);
    }
    return table;
}

const uint8_t *kept_order(uint32_t base) { return kept_channels[PLACE_IN(base_formats, base ? base : GL_RGBA)]; }

void shape_table(struct table *table, uint32_t width, uint32_t height) {
    if ((size_t)width * height > table->capacity) {
        free_table(table);
        table->capacity = (size_t)width * height;
    }
    table->width = width;
    table->height = height;
    table->has_values = false;
}

void reset_tally(struct table *table, uint32_t name) {
    double *values = table_values(table);
    for (size_t i = 0; i < 4 * entry_count(table); i++) values[i] = name != GL_MINMAX ? 0 : i < 4 ? FLT_MAX : -FLT_MAX;
}

uint32_t *entries_to_change(struct table *table) {
    if (!table->entries) table->entries = allocate(table->capacity * sizeof *table->entries);
    table->hash = 0;
    return table->entries;
}

double *table_values(struct table *table) {
    if (table->has_values) return table->values;
    if (!table->values) table->values = allocate(4 * (table->capacity + 1) * sizeof *table->values);
    const uint8_t *bytes = (const void *)table->entries;
    for (size_t i = 0; bytes && i < 4 * entry_count(table); i++) table->values[i] = bytes[i] / 255.0;
    if (!entry_count(table)) memset(table->values, 0, 4 * sizeof *table->values);
    table->has_values = true;
    return table->values;
}

/* Not before a draw needs it: most loads are replaced before one does. */
uint64_t table_hash(struct table *table) {
    if (!table->width || !table->entries) return 0;
    if (!table->hash && table->is_fine)
        table->hash = mix(hash_bytes(table->values, 4 * table->width * sizeof *table->values), table->base);
    if (!table->hash) table->hash = mix(hash_bytes(table->entries, table->width * sizeof *table->entries), table->base);
    return table->hash;
}

void free_table(struct table *table) {
    free(table->entries);
    free(table->values);
    *table = (struct table){0};
}
