/* Pixel storage and transfer modes. A call that may change a group marks it stale, and the group is read from
 * the driver when a call needs it. So which values GL refuses is the driver's to know. */
#include "modes.h"

enum { STORE_MODES = sizeof(struct store) / sizeof(uint32_t) };

static bool is_skip(int mode) {
    return mode == MODE_UNPACK_SKIP_PIXELS || mode == MODE_UNPACK_SKIP_ROWS || mode == MODE_UNPACK_SKIP_IMAGES;
}

static bool is_buffer(int mode) {
    return mode == MODE_PIXEL_UNPACK_BUFFER_BINDING || mode == MODE_PIXEL_PACK_BUFFER_BINDING;
}

static void read_group(struct context *context, enum mode_group group) {
    uint64_t hash = 0, values = 0;
    for (size_t mode = 0; mode < COUNT(mode_names); mode++) {
        if (mode_groups[mode] != group) continue;
        double *value = &context->modes[mode];
        *value = mode_defaults[mode];
        if (context->terms.modes >> mode & 1) DRIVER(context, glGetDoublev, mode_names[mode], value);
        if (group == MODES_TRANSFER) {
            bool is_scaling = mode - MODE_RED_SCALE < SCALING_VALUES;
            hash |= (uint64_t)(*value != mode_defaults[mode]) << (is_scaling ? MODE_RED_SCALE : mode);
            values = mix(values, real_bits(*value));
        } else if (!is_skip(mode)) {
            hash = mix(hash, is_buffer(mode) ? *value != 0 : real_bits(*value));
        }
    }
    if (group == MODES_TRANSFER) context->transfer_hash = values;
    context->mode_hashes[group] = hash;
    context->stale &= ~(1u << group);
}

uint64_t modes_hash(struct context *context, enum mode_group group) {
    if (context->stale & 1u << group) read_group(context, group);
    return context->mode_hashes[group];
}

static int first_mode(enum mode_group group) {
    return group == MODES_PACK ? MODE_PACK_SWAP_BYTES : MODE_UNPACK_SWAP_BYTES;
}

struct store store_of(struct context *context, enum mode_group group) {
    uint32_t values[STORE_MODES];
    struct store store;
    modes_hash(context, group);
    for (int i = 0; i < STORE_MODES; i++) values[i] = (int64_t)context->modes[first_mode(group) + i];
    return *(struct store *)memcpy(&store, values, sizeof store);
}

static void set_mode(struct context *context, int mode, double value) {
    if (is_buffer(mode))
        DRIVER(context, glBindBuffer, mode_groups[mode] == MODES_PACK ? GL_PIXEL_PACK_BUFFER : GL_PIXEL_UNPACK_BUFFER,
               (int64_t)value);
    else if (mode_groups[mode] == MODES_TRANSFER)
        DRIVER(context, glPixelTransferf, mode_names[mode], value);
    else
        DRIVER(context, glPixelStorei, mode_names[mode], value);
}

void set_store(struct context *context, enum mode_group group, const struct store *store) {
    uint32_t values[STORE_MODES];
    memcpy(values, store, sizeof values);
    modes_hash(context, group);
    for (int i = 0, mode = first_mode(group); i < STORE_MODES; i++, mode++) {
        if ((uint32_t)(int64_t)context->modes[mode] == values[i]) continue;
        set_mode(context, mode, values[i]);
        context->stale |= 1u << group;
    }
}

static void set_changed_modes(struct context *context, enum mode_group group, const double *values) {
    for (size_t mode = 0; mode < COUNT(mode_names); mode++)
        if ((mode_groups[mode] == group || mode_groups[mode] == MODES_TRANSFER) &&
            context->modes[mode] != mode_defaults[mode])
            set_mode(context, mode, values[mode]);
}

void make_modes_neutral(struct context *context, enum mode_group group) {
    modes_hash(context, group);
    modes_hash(context, MODES_TRANSFER);
    set_changed_modes(context, group, mode_defaults);
}

void restore_modes(struct context *context, enum mode_group group) {
    set_changed_modes(context, group, context->modes);
}
