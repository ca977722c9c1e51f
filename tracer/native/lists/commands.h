#pragma once
#include "context/arguments.h"
#include "lists.h"

/* Notes a command of the open list that the driver compiles into the present segment, or that the list is cut at. */
void compile(const struct call *call, bool is_cut);
uint32_t flags_of(const struct call *call);

/* When a command would involve a table; 0 if never. One that may is kept whole, between two segments. */
uint32_t watch_of(const struct call *call);
void keep_command(const struct call *call, uint32_t watch);

/* Of one that was kept: its arguments, and the unpack modes that its pixels are in. */
void arguments_of(const struct command *command, uint64_t args[MOST_ARGUMENTS]);
const struct store *store_in(const struct command *command);

/* Of a glCallLists: how many it has, which is 0 if GL refuses it, and each one. */
size_t offset_count(const struct call *call);
uint32_t list_offset(const struct call *call, size_t at);
