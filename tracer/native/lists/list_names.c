/* Gives the program the list names that it would have got if there were no hidden lists. */
#include "list_names.h"

#include "lists.h"

static bool is_list(struct context *context, uint32_t name) {
    if (find_list(context, name)) return true;
    if (context->open_list && context->open_list->name == name) return false; /* whose first segment may be one */
    glIsList_function *on_driver = context_entry(context, FN_glIsList);
    return name - FIRST_HIDDEN_LIST >= 2 * HIDDEN_LISTS && on_driver && on_driver(name);
}

static uint32_t free_range(struct context *context, uint32_t count) {
    uint32_t first = context->group->highest_list + 1;
    for (uint32_t name = first; name < first + count; name++)
        if (is_list(context, name)) first = name + 1;
    return first;
}

/* Mesa counts on from the highest name that there has been, which would now be one of ours. */
static uint32_t generate_lists(const struct call *call) {
    struct context *context = call->context;
    struct group *group = context->group;
    uint32_t count = call->args[0], first = forward(call);
    const struct list *open = context->open_list;
    bool after_first_segment = open && first == open->name + 1 && !find_list(context, open->name);
    if ((first >= FIRST_HIDDEN_LIST || after_first_segment) && group->highest_list < FIRST_HIDDEN_LIST) {
        DRIVER(context, glDeleteLists, first, count);
        first = free_range(context, count);
    }
    for (uint32_t at = 0; first && at < count; at++) add_empty_list(context, first + at);
    return first;
}

uint64_t answer_for_names(const struct call *call) {
    return call->id == FN_glGenLists ? generate_lists(call) : is_list(call->context, call->args[0]);
}
