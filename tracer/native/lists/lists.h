#pragma once
#include "context/contexts.h"
#include "base/memory.h"

/* As LISTED_COMMAND in wire/protocol.py. */
struct command {
    uint32_t function, is_cut;
    uint64_t args[2];
};

struct list {
    uint32_t name, mode;
    uint32_t tail;  /* if we have cut it: see emulation/split_lists.py */
    uint32_t watch; /* its calls go to the host while one of these is watched */
    uint64_t serial;
    struct site *site;             /* of its glNewList */
    struct buffer commands;        /* those that the host would want to know of */
    int pushes, pushes_in_segment; /* not popped so far, while it is compiled */
    bool touches_textures;         /* it binds or changes them */
    bool told;                     /* the host has it as it is */
    bool ever_told;                /* or an earlier list of its name */
    bool compiled_by_host;         /* so it may have more cuts than we know of */
};

#define EACH_COMMAND(command, list)                                           \
    for (const struct command *command = (const void *)(list)->commands.data; \
         command && (const char *)command < (list)->commands.data + (list)->commands.size; command++)

struct list *find_list(const struct context *context, uint32_t name);
void add_empty_list(struct context *context, uint32_t name);

void open_list(struct context *context, uint32_t name, uint32_t mode);
void compile(const struct call *call, bool is_cut);
void end_segment(struct context *context);
void start_segment(struct context *context);
void close_list(struct context *context); /* after the driver's glEndList, unless `has_hidden_lists` is false */
bool has_hidden_lists(const struct context *context); /* the open list, or the one that it replaces */

/* Whether the host knows any of the lists that a glDeleteLists names; and that call itself. */
bool deletes_told_lists(const struct call *call);
void delete_lists(const struct call *call);

/* Of a glCallLists: how many it has, which is 0 if GL refuses it, and each one. */
size_t offset_count(const struct call *call);
uint32_t list_offset(const struct call *call, size_t at);

void tell_list(struct context *context, struct list *list);
void untell_lists(struct group *group); /* for a new host */
void free_lists(struct context *context, bool shared_too);
