#pragma once
#include "approved.h"

void note_new_host(void); /* in the child */

void introduce(struct context *context);
void ask_for_screenshot(struct context *context, bool flush);
void free_copies(struct context *context, bool shared_too); /* of the host's tables and textures */

/* Puts a call to the host, with these bits of an `Asking`. Gives DONE or TO_DRIVER. */
enum outcome ask(struct call *call, uint32_t asking);
