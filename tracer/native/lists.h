#pragma once
#include "memory.h"
#include "contexts.h"

struct list {
    uint32_t name, mode;
    uint64_t serial, visited;
    struct buffer commands; /* those that the host would want to know of */
    int pushes;             /* not popped so far, while it is compiled */
    bool touches_textures;  /* it binds or changes them */
    bool calls_any;         /* through glCallLists, whose base is known only when it runs */
    bool told;              /* the host has it as it is */
    bool ever_told;         /* or an earlier list of its name */
    bool uses_tables;       /* so says the host */
};

/* A summary of some lists and of all that they call. */
struct reach {
    uint64_t hash;
    bool has_commands, touches_textures, calls_any, uses_tables;
};

struct list *find_list(const struct context *context, uint32_t name);
void open_list(struct context *context, uint32_t name, uint32_t mode);
void compile(const struct call *call);
void close_list(struct context *context);

/* Whether the host knows any of the lists that a glDeleteLists names; and that call itself. */
bool deletes_told_lists(const struct call *call);
void delete_lists(const struct call *call);

/* These take a glCallList or a glCallLists. */
const uint32_t *called_names(const struct call *call, size_t *count); /* valid until the next call */
struct reach reach_of(const struct call *call);
bool fill_reached(const struct call *call, const struct reach *reach); /* as in expansions.h */
void tell_reached(const struct call *call);

void tell_open_list(struct context *context);
void untell_lists(struct group *group); /* for a new host */
void free_lists(struct context *context, bool shared_too);
