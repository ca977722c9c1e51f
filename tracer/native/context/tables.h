#pragma once
#include "contexts.h"

void shape_table(struct table *table, uint32_t internalformat, uint32_t width);
uint32_t *entries_to_change(struct table *table);
uint64_t table_hash(struct table *table);
void free_table(struct table *table);
