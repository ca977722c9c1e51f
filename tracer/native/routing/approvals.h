#pragma once
#include "context/modes.h"

enum { LONGEST_ANSWER = 128 };

struct approval {
    struct approve_message terms;
    uint32_t epoch, tables_changed; /* when it was given */

    /* What the call gave when it was asked, for EFFECT_ANSWER. */
    uint64_t ret;
    char answer[LONGEST_ANSWER];

    /* The body and the entries of a table, made into one lookup. */
    void *composed;
    uint32_t composed_at;

    size_t body_size;
    _Alignas(8) char body[];
};

struct box box_of(const struct call *call);

/* Sets the call's texture, level and table. */
void find_subject(struct call *call);

/* Sets the call's key from all that its outcome depends on. `extra` is what only the caller knows of that. */
struct approval *find_approval(struct call *call, uint64_t extra);

struct approval *add_approval(const struct call *call, const struct approve_message *terms, const void *body,
                              size_t size);
void forget_approvals(void);
