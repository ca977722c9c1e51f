#pragma once
#include "base/map.h"
#include "base/memory.h"

enum { TARGETS = COUNT(texture_targets), TRACKED_DEPTH = 16 };

/* Where nothing is emulated, only its format and size are kept. */
struct table {
    uint32_t internalformat, base, width, height;
    size_t capacity;
    uint32_t *entries; /* as RGBA8 */
    double *values;    /* four for each entry */
    bool has_values;   /* they are up to date */
    bool is_fine;      /* and the entries only come near them */
    uint64_t hash;     /* 0 until it is needed */
};

struct binding {
    bool known;
    uint32_t name;       /* the program's */
    uint64_t substitute; /* the serial number of an expansion that the driver has bound in its place, or 0 */
    uint32_t substitute_name;
    struct texture *orphan; /* one that another context has deleted, so that `name` may be another's by now */
};

struct unit {
    struct binding bindings[TARGETS];
    struct table table;
};

struct push {
    uint32_t mask, state;
    struct site *site;
    bool in_list;
    double scalings[MATRIX_AT]; /* with GL_PIXEL_MODE_BIT */
};

/* What contexts that share have in common. */
struct group {
    uint32_t id, members;
    struct map textures, lists, hidden_lists;
    uint32_t indexed_targets; /* a bit for each target that has had an indexed image */
    uint32_t parameter_epoch; /* changes when any texture's parameters may have */
    uint32_t texel_epoch;     /* likewise for texels */
    uint32_t watch;           /* those bits of the host's last answer that hold for the whole group */
    bool has_replaced;        /* some ordinary texture may hold looked-up texels */
    bool has_exposed;         /* some attached texture of indices may hold colors */
    bool introduced;          /* any of them has been */
    bool lists_could_matter;  /* even while no texture does */
    uint32_t highest_list;    /* that the program has used */
    uint32_t hidden_lists_named;
    uint32_t mark; /* an empty list by which it is known, where we hear nothing from the window system */
    struct cache *cache;
    int64_t turns_until; /* the time up to which its contexts take turns to draw, or 0 */
    uint32_t last_drawer;
};

struct context {
    uint32_t watch;
    uint32_t primitive; /* the mode of glBegin plus one, or 0 outside it */
    uint32_t stale;     /* which of the settings below must be read from the driver again */

    uint32_t latched;          /* the error that we polled and the program has yet to see */
    uint32_t pending;          /* the first that we polled and the host has yet to hear of */
    bool sent_since_get_error; /* any message to the host, since the program's last one */

    bool notes_frames, notes_callers;
    uint32_t screenshots, frames_ended; /* one is taken for so many frames */
    bool swapped, swapping;             /* the first, so its flushes end no frames */
    uint32_t swaps, swaps_by_toolkit;
    uintptr_t drawable; /* the last that it was bound to */
    struct site *site;  /* of the call under way, if callers are noted */

    struct welcome_message terms;
    uint32_t state, stages, table_units; /* as in `Done` */
    bool shared_palette;
    struct table tables[COUNT(context_tables)];
    double values[VALUES];
    uint64_t values_hash;
    uint32_t altered;     /* a bit for each group of those that is not neutral */
    uint32_t changes;     /* counts those to the tables and the values */
    bool values_are_news; /* to the host */

    double modes[COUNT(mode_names)];
    uint64_t mode_hashes[MODE_GROUPS], transfer_hash; /* the last is of all values in that group */
    uint32_t active_unit, units_used, substitutes, orphans;
    struct unit units[MOST_UNITS + 1]; /* the last stands for any unit beyond the others */
    struct texture *default_textures[TARGETS];

    bool has_drawn, unfinished;    /* since it was made current; and the driver may still be at it */
    bool draw_is_open;             /* so we have something to do when it is over */
    struct buffer after_draw;      /* calls of the host's */
    uint32_t faults, faults_told;  /* a bit for each that a draw has had */
    bool host_made_neutral;        /* the driver's imaging stages, for the moment */
    struct buffer changed_borders; /* textures that have a border color of ours until then */

    struct push pushes[TRACKED_DEPTH];
    uint32_t depth, depth_told;
    struct list *open_list;
    struct list_run *list_run; /* while we step through lists */
    uint64_t since_begin;      /* a hash of what the host has been asked after the last glBegin that it has heard of */
    struct buffer unprobed;    /* changes that have yet to be read back */
    uint32_t adding;           /* ASKING_PROBE or ASKING_STATE, while calls of our own go the way of the program's */

    uint32_t id;
    struct group *group;
    bool introduced, inherited, destroyed;
    uint32_t threads; /* that it is current on; OSMesa allows several */
    uintptr_t display;
    const char *lookup_name; /* which tells its window system */
    void *handle, *library, *(GL_CALL *get_proc_address)(const char *);
    void *entries[HOOK_COUNT];
    bool lacks[HOOK_COUNT]; /* WGL has none for what we emulate, and is slow to say so */
    struct context *next;
};

/* A call of the program's, on its way through us. */
struct call {
    struct context *context;
    int id;
    const struct function *function;
    void *entry;
    const uint64_t *args;
    bool by_value; /* the host wants to hear of it for one of its arguments */
    uint32_t stales;
    uint64_t ret;
    uint32_t hidden_list;          /* that has the driver's part, for a command of a list */
    const struct command *segment; /* of a list, if this call runs just that */
    uint32_t emulated_error;

    /* What it works on, as far as that has been looked up. */
    struct texture *texture;
    struct level *level;
    struct table *table;
    bool approvable;
    uint64_t extra; /* what only its router knows of all that its outcome depends on */
    uint64_t key;   /* of the approval that would cover it */
};

extern PER_THREAD struct context *current; /* never null */

#define EACH_OTHER_MEMBER(other, of)                                          \
    for (struct context *other = first_context(); other; other = other->next) \
        if (other != (of) && other->group == (of)->group)

#define EACH_BINDING(unit, target, context)                       \
    for (uint32_t unit = 0; unit < (context)->units_used; unit++) \
        for (int target = 0; target < TARGETS; target++)

struct context *first_context(void);
void set_current(struct context *context); /* which may be null */
struct context *find_context(void *handle);
struct context *add_context(void *handle, const struct context *shares);
void restart_context(struct context *context, const struct context *shares); /* as a new one, in the same place */
void remove_context(struct context *context);

/* The rest need no lock. */
void locate_functions(struct context *context, void *make_current, const char *lookup_name);
void *find_context_entry(struct context *context, int function);
uint32_t poll_errors(struct context *context);
uint32_t latch(struct context *context, uint32_t error);
void set_errors_aside(struct context *context); /* before a call whose own error matters */
uint32_t take_pending(struct context *context);

static inline void *context_entry(struct context *context, int function) {
    return context->entries[function] ? context->entries[function] : find_context_entry(context, function);
}

/* A call of our own to the driver, if it has that function. */
#define DRIVER(context, name, ...)                                   \
    do {                                                             \
        name##_function *entry_ = context_entry(context, FN_##name); \
        if (entry_) entry_(__VA_ARGS__);                             \
    } while (0)

static inline uint64_t forward(const struct call *call) {
    if (call->hidden_list) DRIVER(call->context, glCallList, call->hidden_list);
    return call->entry && !call->hidden_list ? call->function->invoke(call->entry, call->args) : 0;
}

static inline struct call own_call(struct context *context, int id, const uint64_t *args) {
    return (struct call){context, id, &functions[id], context_entry(context, id), args, .stales = functions[id].stales};
}

static inline bool keeps_data(const struct context *context) {
    return context->terms.emulates || context->terms.probes;
}

static inline void *pointer_of(const struct call *call) {
    return as_pointer(call->args[call->function->arguments - 1]);
}

static inline bool watching(const struct context *context, uint32_t bits) {
    return __atomic_load_n(&context->watch, __ATOMIC_RELAXED) & bits;
}

/* Other threads add bits, so ours are changed without a load and a store. */
static inline void set_watch(struct context *context, uint32_t which, uint32_t bits) {
    __atomic_fetch_or(&context->watch, which & bits, __ATOMIC_RELAXED);
    __atomic_fetch_and(&context->watch, ~which | bits, __ATOMIC_RELAXED);
}
