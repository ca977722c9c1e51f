#pragma once
#include "contexts.h"

struct table *context_table(struct context *context, uint32_t name); /* one of `context_tables` */
const uint8_t *kept_order(uint32_t base);                            /* where each channel comes from in that format */

void shape_table(struct table *table, uint32_t width, uint32_t height);
void reset_tally(struct table *table, uint32_t name);
uint32_t *entries_to_change(struct table *table);
double *table_values(struct table *table); /* an empty table has one entry of zeros */
uint64_t table_hash(struct table *table);
void free_table(struct table *table);
