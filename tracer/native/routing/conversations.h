#pragma once
#include "approvals.h"

/* With the host, about one call. */
struct conversation {
    uint64_t key;            /* of all that has been said in it, or 0 if it is not to be remembered */
    const struct turn *turn; /* the host's present one, if we remember it */
    size_t at;               /* in that */
    struct turn_message ending;
};

/* A hash of all that the host's answer could depend on, given the question. */
uint64_t situation_of(const struct call *call, const void *question, size_t size);
uint32_t recall_turn(struct conversation *conversation); /* gives what the host must be told of that */

/* The host's next message, which lasts until the one after it. False if it has gone. */
bool next_request(struct conversation *conversation, struct from_host *request, const char **body);
void end_turn(struct conversation *conversation, const struct buffer *reply);
void forget_conversations(void);
