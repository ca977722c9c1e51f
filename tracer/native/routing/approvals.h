#pragma once
#include "context/arguments.h"
#include "pixels/conversion.h"
#include "textures/textures.h"

enum { LONGEST_ANSWER = 128 };

struct approval {
    struct approve_message terms;
    const struct layout *layout; /* of what is in memory */
    struct ramp ramp;

    /* What the call gave when it was asked, for EFFECT_ANSWER. */
    uint64_t ret;
    char answer[LONGEST_ANSWER];

    size_t step_count;
    struct step steps[];
};

/* Sets the call's texture, level and table. */
void find_subject(struct call *call);
bool reads_values(const struct call *call); /* whether what the host says of it depends on the context's */

/* Sets the call's key from all that its outcome depends on. */
struct approval *find_approval(struct call *call);
struct approval *new_approval(const struct approve_message *terms, const void *steps, size_t size);
void add_approval(const struct call *call, struct approval *approval);
void free_approval(void *approval);
void forget_approvals(void);
