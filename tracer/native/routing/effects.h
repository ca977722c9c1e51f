#pragma once
#include "approvals.h"

/* What an approved call does to our copies of tables and indices, and to pixels on their way. */
void load_table(const struct call *call, const struct approval *approval, const struct placement *placement);
void read_table(const struct call *call, const struct approval *approval);
bool make_level(struct call *call, const struct approval *approval); /* false if the driver refuses it */
void write_level(const struct call *call, const struct approval *approval, const struct placement *placement);
void forward_looked_up(const struct call *call, struct approval *approval, const struct placement *placement);
