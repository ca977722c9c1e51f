#pragma once
#include "base/memory.h"
#include "context/modes.h"

/* What a command is, and what a segment or a whole list does. */
enum {
    IS_CUT = 1,   /* it is in no segment */
    BY_VALUE = 2, /* as in `struct call` */
    DRAWS = 4,
    BINDS = 8,         /* textures, or another unit */
    CHANGES = 16,      /* their parameters */
    WRITES = 32,       /* their texels, in a way that we do not follow */
    HAS_SETTINGS = 64, /* that the trace follows */
    UPDATES = 128,     /* parts of images, in commands that we keep */
    TOUCHES = BINDS | CHANGES | WRITES,
    UNKNOWN = DRAWS | HAS_SETTINGS | BINDS | CHANGES,
};

/* As LISTED_COMMAND in wire/protocol.py. The function SEGMENT stands before the commands that the driver has in one. */
struct command {
    uint32_t function, size, watch;
    union {
        uint32_t site;
        uint32_t members; /* of a segment: how many of the commands after it */
    };
    uint32_t flags, hidden_list; /* which has the segment, or this command alone */
    uint64_t args[];
};

struct list {
    uint32_t name, mode;
    uint32_t tail;  /* if we have cut it: the hidden list by which the first segment calls all the rest */
    uint32_t watch; /* it involves a table while one of these is watched */
    uint32_t flags;
    uint64_t hash;          /* of the commands that the host needs before it is called */
    struct site *site;      /* of its glNewList */
    struct buffer commands; /* those that could come to matter */
    bool tail_is_empty;     /* so that we can call the first segment alone */
    bool told;              /* the host has it as it is */
    bool ever_told;         /* or an earlier list of its name */
    uint64_t telling;       /* the last that has reached it */

    /* While it is compiled. */
    size_t segment_at;
    int pushes, pushes_in_segment; /* not popped so far */
    bool color_matrix;             /* its commands so far leave that current */
};

#define EACH_COMMAND(command, list)                                                        \
    for (const struct command *command = (const void *)(list)->commands.data;              \
         command && (const char *)command < (list)->commands.data + (list)->commands.size; \
         command = (const void *)((const char *)command + command->size))

static inline struct command *open_segment(const struct list *list) {
    return (void *)(list->commands.data + list->segment_at);
}

struct list *find_list(const struct context *context, uint32_t name);
void add_empty_list(struct context *context, uint32_t name);
uint32_t take_hidden_name(struct group *group);
void open_list(struct context *context, uint32_t name, uint32_t mode);
void end_segment(struct context *context);
void start_segment(struct context *context);
void close_list(struct context *context); /* after the driver's glEndList, unless `has_hidden_lists` is false */
bool has_hidden_lists(const struct context *context); /* the open list, or the one that it replaces */
void set_tail(struct context *context, struct list *list, bool empty);
void delete_lists(const struct call *call);

void tell_list(struct context *context, struct list *list);
void untell_lists(struct group *group); /* for a new host */
void free_lists(struct context *context, bool shared_too);
