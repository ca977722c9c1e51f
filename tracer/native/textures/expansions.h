#pragma once
#include "textures.h"

bool prepare_draw(struct context *context); /* false if an upload needs the host */

void claim_name(struct context *context, uint32_t name);       /* for the program, which need not have generated it */
void keep_where_bound(struct context *context, uint32_t name); /* before that texture is deleted */
void generate_names(struct call *call);
void evict_all(struct context *context); /* none may be bound */
void free_cache(struct group *group);
