/* Does with a call's pixels and values what the host's plan says. */
#include "effects.h"

#include "context/tables.h"
#include "context/values.h"
#include "state.h"
#include "textures/uploads.h"

enum { LARGEST_WHOLE = 1 << 22, SLAB_PIXELS = 1 << 19 };

static struct table *table_of(const struct call *call, const struct approve_message *terms) {
    return terms->table ? context_table(call->context, terms->table) : call->table;
}

static struct image source_of(const struct call *call, const struct approval *approval,
                              const struct transfer *transfer) {
    const struct approve_message *terms = &approval->terms;
    struct table *table = terms->source == SOURCE_TABLE ? table_of(call, terms) : NULL;
    struct image image = aligned_image(layout_of(GL_RGBA, GL_UNSIGNED_BYTE), NULL, box_of(call).size);
    switch ((enum source)terms->source) {
    case SOURCE_ZEROS: return image;
    case SOURCE_FRAMEBUFFER: return transfer->reading.image;
    case SOURCE_INDICES: return image_of(call->level);
    case SOURCE_MEMORY:
        image = transfer->memory.image;
        image.whole_numbers = terms->whole_numbers;
        return image;
    case SOURCE_TABLE: break;
    }
    image = image_of_entries(table->entries, table->width, table->height);
    return table->is_fine || terms->table ? aligned_image(&rgba_doubles, table_values(table), image.size) : image;
}

static struct plan plan_of(const struct call *call, struct approval *approval) {
    struct table *palette = approval->terms.source == SOURCE_INDICES ? palette_for(call->context, call->texture) : NULL;
    return (struct plan){approval->steps, approval->step_count, palette, &approval->ramp};
}

static uint32_t fetch_memory(const struct call *call, const struct approval *approval, struct transfer *transfer,
                             enum mode_group group, const uint32_t size[3], int dimensions) {
    uint64_t pointer = call->args[call->function->arguments - 1];
    uint32_t buffer = group == MODES_PACK ? GL_PIXEL_PACK_BUFFER : GL_PIXEL_UNPACK_BUFFER;
    if (!place(&transfer->memory, call->context, group, approval->layout, size, dimensions)) return GL_OUT_OF_MEMORY;
    if (call->function->role == ROLE_PIXEL_MAP) /* which no pixel storage mode applies to */
        transfer->memory = (struct placement){aligned_image(approval->layout, NULL, size), 0, array_bytes(call),
                                              .buffer = transfer->memory.buffer};
    return fetch(&transfer->memory, call->context, buffer, pointer);
}

uint32_t fetch_pixels(const struct call *call, const struct approval *approval, struct transfer *transfer) {
    const struct approve_message *terms = &approval->terms;
    uint32_t error = GL_NO_ERROR;
    if (terms->source == SOURCE_MEMORY)
        return fetch_memory(call, approval, transfer, MODES_UNPACK, box_of(call).size, call->function->dimensions);
    if (terms->source == SOURCE_FRAMEBUFFER) {
        struct box rectangle = rectangle_of(call);
        error = read_framebuffer(&transfer->reading, call->context, &rectangle, terms->deep_source);
    }
    if (error || terms->sink != SINK_MEMORY) return error;
    uint32_t size[] = {terms->width, terms->height, terms->depth};
    return fetch_memory(call, approval, transfer, MODES_PACK, size, call->level ? dimensions_of(call->level) : 2);
}

static bool holds_bytes(const struct image *image) {
    const struct layout *layout = image->layout;
    return layout->kind == UNSIGNED && layout->pixel_bytes == layout->components && layout->bits[0] == 8 &&
           !image->whole_numbers;
}

static void store_in_table(const struct call *call, const struct approve_message *terms, const struct plan *plan,
                           struct image *from) {
    struct context *context = call->context;
    struct table *table = table_of(call, terms);
    uint32_t start = box_of(call).offset[0];
    if (!call->function->updates) {
        shape_table(table, from->size[0], from->size[1]);
        table->internalformat = terms->table ? 0 : call->args[1];
        table->base = terms->base;
        table->is_fine = false;
    }
    from->size[0] = within(from->size[0], 0, start < table->width ? table->width - start : 0); /* for a palette */
    if (!call->texture) context->changes++;
    if (!keeps_data(context) || !pixel_count(from)) return;
    struct image entries = image_of_entries(entries_to_change(table) + start, from->size[0], from->size[1]);
    if (!table->is_fine && holds_bytes(from) && only_swizzles(plan)) {
        convert(context, plan, from, &entries);
        table->has_values = false;
        return;
    }
    struct image values = aligned_image(&rgba_doubles, table_values(table) + 4 * start, from->size);
    convert(context, plan, from, &values);
    convert(context, &(struct plan){.ramp = plan->ramp}, &values, &entries);
    table->is_fine = true;
}

static struct level level_defined_by(const struct call *call, const struct approve_message *terms) {
    struct level shape = {call->args[0], call->args[1], call->args[2], terms->border, .mask = terms->mask};
    memcpy(shape.size, box_of(call).size, sizeof shape.size);
    return shape;
}

/* The driver gets an image of that size at once, so that it can refuse it and answer for it. */
static uint32_t make_level(struct call *call, const struct approve_message *terms) {
    struct context *context = call->context;
    struct level shape = level_defined_by(call, terms);
    if (call->level && has_shape(call->level, &shape)) return GL_NO_ERROR;
    if (terms->mask) {
        make_modes_neutral(context, MODES_UNPACK);
        define_empty(context, &shape, GL_RGBA8);
        restore_modes(context, MODES_UNPACK);
    }
    uint32_t error = terms->mask ? poll_errors(context) : GL_NO_ERROR;
    if (!error) call->level = define_level(context, call->texture, &shape);
    return error;
}

static uint32_t store_indices(struct call *call, const struct approve_message *terms, const struct plan *plan,
                              struct image *from) {
    uint32_t error = call->function->defines ? make_level(call, terms) : GL_NO_ERROR;
    struct box box = box_of(call);
    if (error || !call->level->indices) {
        call->texture->edit_count += !error; /* for the probes */
        return error;
    }
    for (int axis = 0; axis < call->function->offsets; axis++) box.offset[axis] += call->level->border;
    if (plan->count || (!from->first && call->function->updates)) {
        struct image indices = aligned_image(layout_of(GL_COLOR_INDEX, GL_UNSIGNED_SHORT), NULL, from->size);
        indices.first = refill(&routing.pixels, indices.image_stride * indices.size[2]);
        indices.whole_numbers = true;
        convert(call->context, plan, from, &indices);
        *from = indices;
    }
    write_texels(call->texture, call->level, &box, from);
    return GL_NO_ERROR;
}

static struct image converted(struct context *context, const struct approve_message *terms, const struct plan *plan,
                              const struct image *from) {
    uint32_t size[] = {from->size[0], from->size[1], from->size[2]};
    size_after(context, plan, size);
    struct image image = aligned_image(layout_of(GL_RGBA, terms->deep_sink ? GL_FLOAT : GL_UNSIGNED_BYTE), NULL, size);
    bool is_empty = terms->sunk || (terms->source == SOURCE_ZEROS && !plan->count);
    if (!is_empty) image.first = refill(&routing.pixels, image.image_stride * size[2]);
    image.may_be_gray = !terms->deep_sink;
    if (plan->count || !is_empty) convert(context, plan, from, is_empty ? NULL : &image);
    return image;
}

static void crop(struct image *image, const struct box *part) {
    struct image cropped = aligned_image(image->layout, image->first, part->size);
    size_t pixel = image->layout->pixel_bytes;
    for (size_t y = 0; cropped.size[0] * cropped.size[1] < pixel_count(image) && y < cropped.size[1]; y++)
        memmove(row_of(&cropped, y, 0), row_of(image, part->offset[1] + y, 0) + part->offset[0] * pixel,
                cropped.size[0] * pixel);
    *image = cropped;
}

/* A large image goes to a texture in slabs, where no pixel depends on another. */
static void send_in_slabs(const struct call *call, const struct approve_message *terms, const struct plan *plan,
                          const struct image *from, int dimensions) {
    int axis = from->size[2] > 1 ? 2 : 1;
    uint32_t thickness = SLAB_PIXELS / (pixel_count(from) / from->size[axis]) + 1;
    for (uint32_t done = 0; done < from->size[axis]; done += thickness) {
        struct box box = box_of(call);
        struct image slab = *from;
        slab.first = axis == 2 ? row_of(from, 0, done) : row_of(from, done, 0);
        slab.size[axis] = within(thickness, 0, from->size[axis] - done);
        box.offset[axis] += done;
        slab = converted(call->context, terms, plan, &slab);
        send_part(call->context, call->args[0], call->args[1], box.offset, dimensions, &slab);
    }
}

static uint32_t send_to_driver(const struct call *call, const struct approve_message *terms, const struct plan *plan,
                               const struct image *from, const struct box *inside) {
    const struct function *function = call->function;
    struct context *context = call->context;
    struct box box = box_of(call);
    int dimensions = function->offsets ? function->offsets : function->dimensions;
    bool in_slabs = terms->sink == SINK_TEXELS && terms->source == SOURCE_MEMORY && terms->crops && !terms->border &&
                    !terms->sunk && pixel_count(from) > LARGEST_WHOLE;
    struct image image = in_slabs ? aligned_image(layout_of(GL_RGBA, GL_UNSIGNED_BYTE), NULL, from->size)
                                  : converted(context, terms, plan, from);
    if (terms->source == SOURCE_FRAMEBUFFER && terms->crops && !function->defines && image.first) {
        crop(&image, inside);
        for (int axis = 0; axis < 2; axis++) box.offset[axis] += inside->offset[axis];
    }
    make_modes_neutral(context, MODES_UNPACK);
    if (function->defines)
        send_image(context, call->args[0], call->args[1], call->args[2], terms->border, dimensions, &image);
    else if (image.first && terms->sink == SINK_TEXELS)
        send_part(context, call->args[0], call->args[1], box.offset, dimensions, &image);
    else if (image.first)
        draw_image(context, box.offset, &image);
    uint32_t error = poll_errors(context);
    if (in_slabs && !error) send_in_slabs(call, terms, plan, from, dimensions);
    restore_modes(context, MODES_UNPACK);
    return error ? error : poll_errors(context);
}

static uint32_t write_to_memory(const struct call *call, const struct approve_message *terms, const struct plan *plan,
                                const struct image *from, struct transfer *transfer) {
    struct placement *memory = &transfer->memory;
    struct image *to = &memory->image;
    struct box part = {{0, 0, 0}, {to->size[0], to->size[1], to->size[2]}};
    if (terms->source == SOURCE_FRAMEBUFFER && terms->crops) part = transfer->reading.inside;
    bool is_dense = memory->end == pixel_count(to) * to->layout->pixel_bytes;
    bool directly = is_dense && !memory->buffer && !terms->sunk && !memcmp(part.size, to->size, sizeof part.size) &&
                    (uintptr_t)memory->bytes % sizeof(uint32_t) == 0;
    if (!directly) {
        memory->bytes = memset(refill(&routing.pixels, memory->end + 3), FILL, memory->end);
        to->first = (uint8_t *)memory->bytes + memory->skipped;
    }
    to->whole_numbers = terms->whole_numbers;
    convert(call->context, plan, from, terms->sunk ? NULL : to);
    if (!directly && !terms->sunk) deliver(memory, call->context, call->args[call->function->arguments - 1], &part);
    transfer->output = memory->bytes;
    transfer->output_size = memory->end;
    return memory->buffer ? poll_errors(call->context) : GL_NO_ERROR;
}

static uint32_t convert_pixels(struct call *call, struct approval *approval, struct transfer *transfer) {
    const struct approve_message *terms = &approval->terms;
    struct plan plan = plan_of(call, approval);
    struct image from = source_of(call, approval, transfer);
    switch ((enum sink)terms->sink) {
    case SINK_NOWHERE: convert(call->context, &plan, &from, NULL); break;
    case SINK_TABLE: store_in_table(call, terms, &plan, &from); break;
    case SINK_INDICES: return store_indices(call, terms, &plan, &from);
    case SINK_MEMORY: return write_to_memory(call, terms, &plan, &from, transfer);
    case SINK_FRAGMENTS:
    case SINK_TEXELS: return send_to_driver(call, terms, &plan, &from, &transfer->reading.inside);
    }
    return GL_NO_ERROR;
}

static void set_values(const struct call *call, const struct approve_message *terms) {
    const struct function *function = call->function;
    uint64_t last = call->args[function->arguments - 1];
    for (uint32_t i = 0; i < terms->length; i++) {
        uint32_t word = function->has_pointer ? ((const any_word *)as_pointer(last))[i] : last;
        float value = !function->is_real      ? (int32_t)word
                      : function->has_pointer ? *(any_float *)&word
                                              : (float)real_value(last);
        call->context->values[terms->at + i] = value;
    }
}

/* The driver knows what each matrix call multiplies by. We borrow its texture matrix to find out. */
static uint32_t change_matrix(const struct call *call, bool multiplies) {
    struct context *context = call->context;
    float own[MATRIX_VALUES], by_columns[MATRIX_VALUES];
    int32_t mode = GL_MODELVIEW;
    DRIVER(context, glGetIntegerv, GL_MATRIX_MODE, &mode);
    DRIVER(context, glMatrixMode, GL_TEXTURE);
    DRIVER(context, glGetFloatv, GL_TEXTURE_MATRIX, own);
    DRIVER(context, glLoadIdentity);
    if (call->entry) call->function->invoke(call->entry, call->args);
    DRIVER(context, glGetFloatv, GL_TEXTURE_MATRIX, by_columns);
    DRIVER(context, glLoadMatrixf, own);
    DRIVER(context, glMatrixMode, mode);
    uint32_t error = poll_errors(context);
    double *matrix = context->values + MATRIX_AT, result[MATRIX_VALUES] = {0};
    for (int row = 0; row < 4; row++)
        for (int column = 0; column < 4; column++)
            for (int i = 0; i < 4; i++)
                result[4 * row + column] += (multiplies ? matrix[4 * row + i] : row == i) * by_columns[4 * column + i];
    if (!error) memcpy(matrix, result, sizeof result);
    return error;
}

uint32_t take_effect(struct call *call, struct approval *approval, struct transfer *transfer) {
    const struct approve_message *terms = &approval->terms;
    struct context *context = call->context;
    uint32_t error = terms->error;
    switch ((enum effect)terms->effect) {
    case EFFECT_NONE: break;
    case EFFECT_ANSWER:
        call->ret = approval->ret;
        if (terms->size) memcpy(pointer_of(call), approval->answer, terms->size);
        break;
    case EFFECT_CONVERT: error = convert_pixels(call, approval, transfer); break;
    case EFFECT_SET_VALUES: set_values(call, terms); break;
    case EFFECT_COPY_MATRIX:
        memcpy(context->values + terms->at, context->values + terms->origin, MATRIX_VALUES * sizeof(double));
        break;
    case EFFECT_LOAD_MATRIX:
    case EFFECT_MULTIPLY_MATRIX: error = change_matrix(call, terms->effect == EFFECT_MULTIPLY_MATRIX);
    }
    if (terms->effect >= EFFECT_SET_VALUES) values_changed(context);
    if (terms->resets && !error) {
        struct table *tally = table_of(call, terms);
        shape_table(tally, terms->length, 1);
        tally->base = terms->base;
        reset_tally(tally, terms->table);
    }
    return error;
}

bool changes_shapes(const struct call *call, const struct approval *approval) {
    const struct approve_message *terms = &approval->terms;
    if (!call->function->defines || terms->effect != EFFECT_CONVERT) return false;
    if (call->table) return call->table->internalformat != call->args[1] || call->table->width != box_of(call).size[0];
    struct level shape = level_defined_by(call, terms);
    return terms->sink == SINK_INDICES && !(call->level && has_shape(call->level, &shape));
}

void end_effect(void) {
    end_transfers();
    empty(&routing.pixels);
}
