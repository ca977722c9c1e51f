/* Takes an image through a plan, in blocks that stay in the processor's cache.
 *
 * Where each channel of the result depends on one byte or short of a pixel, the steps run on all the values that this
 * can have, which make a ramp. The pixels are then looked up in that. */
#include "conversion.h"

#include "context/modes.h"
#include "context/tables.h"
#include "state.h"

enum { BLOCK_PIXELS = 2048 };

struct pixel_state pixel_state;

static const struct step *find_step(const struct plan *plan, enum operation operation) {
    for (const struct step *step = plan->steps; step < plan->steps + plan->count; step++)
        if (step->operation == operation) return step;
    return NULL;
}

bool only_swizzles(const struct plan *plan) {
    for (size_t i = 0; i < plan->count; i++)
        if (plan->steps[i].operation != OPERATION_SWIZZLE) return false;
    return true;
}

void size_after(struct context *context, const struct plan *plan, uint32_t size[3]) {
    const struct step *convolution = find_step(plan, OPERATION_CONVOLVE);
    uint32_t filter[2];
    if (!convolution || convolution->border_mode != GL_REDUCE) return;
    filter_size(context, convolution, filter);
    for (int axis = 0; axis < 2; axis++) size[axis] = size[axis] < filter[axis] ? 0 : size[axis] - filter[axis] + 1;
}

/* Gives the room for a row of words. */
static uint32_t *make_planes(struct block *block, size_t pixels) {
    double *memory = refill(&pixel_state.planes, (PLANES + 3) * pixels * sizeof *memory);
    for (int plane = 0; plane < PLANES; plane++, memory += pixels) block->pool[plane] = memory;
    block->zeros = memset(memory, 0, pixels * sizeof *memory);
    block->ones = memory + pixels;
    for (size_t i = 0; i < pixels; i++) block->ones[i] = 1;
    return (uint32_t *)(memory + 2 * pixels);
}

static void unpack_block(struct block *block, const struct image *from, size_t z, uint32_t *words) {
    for (int component = 0; component < 4; component++) {
        bool given = from->first && component < from->layout->components;
        block->planes[component] = given ? block->pool[component] : block->zeros;
        for (size_t y = 0; given && y < block->rows; y++)
            unpack(block->pool[component] + y * block->width, from, row_of(from, block->first_row + y, z), component,
                   words);
    }
}

static bool is_gray(const struct block *block) {
    return block->planes[0] == block->planes[1] && block->planes[0] == block->planes[2] &&
           block->planes[3] == block->ones;
}

static void make_gray(struct image *image) {
    *image = aligned_image(layout_of(GL_LUMINANCE, GL_UNSIGNED_BYTE), image->first, image->size);
}

static void pack_block(const struct block *block, struct image *to, size_t z, uint32_t *words) {
    if (to->may_be_gray && is_gray(block)) make_gray(to); /* which then holds for all blocks */
    for (size_t y = 0; y < block->rows; y++) {
        const double *row[4];
        for (int channel = 0; channel < 4; channel++) row[channel] = block->planes[channel] + y * block->width;
        pack(row_of(to, block->first_wanted + y, z), to, row, words);
    }
}

static void convert_blocks(struct block *block, const struct plan *plan, const struct image *from, struct image *to) {
    const struct step *convolution = find_step(plan, OPERATION_CONVOLVE);
    uint32_t filter[2] = {1, 1}, size[3] = {from->size[0], from->size[1], from->size[2]};
    if (convolution) filter_size(block->context, convolution, filter);
    size_after(block->context, plan, size);
    size_t above = convolution && convolution->border_mode != GL_REDUCE ? filter[1] / 2 : 0;
    size_t rows = BLOCK_PIXELS / from->size[0] + 4 * (filter[1] - 1);
    rows = within(rows, 1, from->size[1]);
    uint32_t *words = make_planes(block, (from->size[0] + filter[0] - 1) * (rows + filter[1] - 1));
    block->image_rows = from->size[1];
    for (size_t z = 0; size[0] && z < size[2]; z++) {
        for (size_t y = 0; y < size[1]; y += rows) {
            block->width = from->size[0];
            block->first_wanted = y;
            block->rows_wanted = within(rows, 0, size[1] - y);
            block->first_row = y > above ? y - above : 0;
            block->rows = within(y + block->rows_wanted + filter[1] - 1 - above, 0, from->size[1]) - block->first_row;
            unpack_block(block, from, z, words);
            for (size_t i = 0; i < plan->count; i++) run_step(block, &plan->steps[i]);
            if (to) pack_block(block, to, z, words);
            for (int channel = 0; channel < 4; channel++)
                if (block->weights[channel]) block->weights[channel] += block->rows * block->width;
        }
    }
    empty(&pixel_state.planes);
}

static bool is_of_bytes(const struct layout *layout) {
    for (int component = 0; component < layout->components; component++)
        if (layout->bits[component] != 8) return false;
    return true;
}

static bool is_word_of_bytes(const struct image *image) {
    const struct layout *layout = image->layout;
    return layout->kind == UNSIGNED && layout->packed && layout->components == 4 && is_of_bytes(layout) &&
           !layout->shifts[0] && !(image->swapped && layout->swaps);
}

/* Finds the element that each channel comes from, after the steps and at a tally. False if one comes from several. */
static bool find_elements(const struct plan *plan, const struct image *from, struct lookup *lookup,
                          uint8_t tallied[4]) {
    const struct layout *layout = from->layout;
    bool bytes = is_of_bytes(layout), swapped = from->swapped && layout->swaps;
    if (layout->kind == BIT || (layout->element_bytes > 2 && !bytes)) return false;
    *lookup = (struct lookup){bytes ? ELEMENT_BYTE : ELEMENT_SHORT, .pixel_bytes = layout->pixel_bytes};
    for (int component = 0; component < layout->components; component++) {
        int in_word = swapped ? 3 - layout->shifts[component] / 8 : layout->shifts[component] / 8;
        lookup->offsets[component] = !layout->packed ? component * layout->element_bytes : bytes ? in_word : 0;
    }
    for (const struct step *step = plan->steps; step < plan->steps + plan->count; step++) {
        uint8_t before[ONE + 1] = {0};
        memcpy(before, lookup->offsets, sizeof lookup->offsets);
        bool mixes = step->operation == OPERATION_MATRIX || step->operation == OPERATION_SUM;
        if (step->operation == OPERATION_CONVOLVE || (mixes && layout->pixel_bytes > (bytes ? 1 : 2))) return false;
        for (int channel = 0; step->operation == OPERATION_SWIZZLE && channel < 4; channel++)
            lookup->offsets[channel] = before[step->channels[channel]];
        if (step->operation == OPERATION_COUNT || step->operation == OPERATION_EXTREMES) memcpy(tallied, before, 4);
    }
    return true;
}

/* A pixel for each value, all of whose elements have it. */
static struct image every_value(const struct image *like, const struct lookup *lookup, uint32_t values) {
    struct image image = *like;
    uint32_t elements = lookup->pixel_bytes / (lookup->element == ELEMENT_BYTE ? 1 : 2);
    image.first = refill(&pixel_state.every_value, values * lookup->pixel_bytes);
    for (uint32_t element = 0; element < elements; element++) {
        for (uint32_t value = 0; lookup->element == ELEMENT_BYTE && value < values; value++)
            image.first[value * elements + element] = value;
        for (uint32_t value = 0; lookup->element == ELEMENT_SHORT && value < values; value++)
            ((uint16_t *)image.first)[value * elements + element] = value;
    }
    memcpy(image.size, (uint32_t[]){256, values / 256, 1}, sizeof image.size);
    image.row_stride = 256 * lookup->pixel_bytes;
    return image;
}

static void count_values(struct block *block, const struct image *from, const struct lookup *lookup,
                         const uint8_t offsets[4], size_t values) {
    uint32_t *counts = memset(refill(&pixel_state.counts, 4 * values * sizeof *counts), 0, 4 * values * sizeof *counts);
    for (int channel = 0; channel < 4; channel++, counts += values) {
        for (int other = 0; other < channel; other++)
            if (offsets[other] == offsets[channel]) block->weights[channel] = block->weights[other];
        if (block->weights[channel]) continue;
        block->weights[channel] = counts;
        for (size_t row = 0; row < (size_t)from->size[1] * from->size[2]; row++) {
            const uint8_t *in = row_of(from, row % from->size[1], row / from->size[1]) + offsets[channel];
            for (size_t x = 0; x < from->size[0]; x++, in += lookup->pixel_bytes)
                counts[lookup->element == ELEMENT_BYTE ? *in : *(const any_short *)in]++;
        }
    }
}

static uint64_t version_of(struct context *context, const struct plan *plan) {
    if (only_swizzles(plan)) return 1;
    uint64_t own = plan->own_table ? table_hash(plan->own_table) : 0;
    return mix(mix(context->transfer_hash, context->changes), own) | 1;
}

static bool convert_by_ramp(struct block *block, const struct plan *plan, const struct image *from, struct image *to) {
    struct lookup lookup;
    struct ramp *ramp = plan->ramp;
    uint8_t tallied[4];
    if (!from->first || (to && !is_word_of_bytes(to)) || !find_elements(plan, from, &lookup, tallied)) return false;
    size_t values = lookup.element == ELEMENT_BYTE ? 1 << 8 : 1 << 16;
    bool tallies = find_step(plan, OPERATION_COUNT) || find_step(plan, OPERATION_EXTREMES);
    uint64_t version = version_of(block->context, plan);
    if (ramp->version != version || tallies) {
        if (pixel_count(from) < values / 4) return false;
        if (tallies) count_values(block, from, &lookup, tallied, values);
        struct image all = every_value(from, &lookup, values);
        struct image results =
            aligned_image(to ? to->layout : all.layout, refill(&ramp->results, 4 * values), all.size);
        results.may_be_gray = to && to->may_be_gray && lookup.pixel_bytes == 1u + (lookup.element == ELEMENT_SHORT);
        results.whole_numbers = to && to->whole_numbers;
        convert_blocks(block, plan, &all, to ? &results : NULL);
        ramp->gray = results.layout->pixel_bytes == 1;
        ramp->changes_nothing = ramp->gray && lookup.pixel_bytes == 1 && !memcmp(results.first, all.first, values);
        ramp->version = version;
    }
    lookup.table = (const void *)ramp->results.data;
    if (to && ramp->gray) make_gray(to);
    for (size_t z = 0; to && z < to->size[2]; z++) {
        for (size_t y = 0; y < to->size[1]; y++) {
            if (ramp->changes_nothing) /* as where the pixels are only counted */
                memcpy(row_of(to, y, z), row_of(from, y, z), to->size[0]);
            else if (ramp->gray)
                look_up_gray(row_of(to, y, z), row_of(from, y, z), to->size[0], lookup.element,
                             (const void *)lookup.table);
            else
                look_up_pixels((void *)row_of(to, y, z), row_of(from, y, z), to->size[0], &lookup);
        }
    }
    return true;
}

void convert(struct context *context, const struct plan *plan, const struct image *from, struct image *to) {
    if (!pixel_count(from)) return;
    if (!plan->count && to && from->first && is_word_of_bytes(from) && is_word_of_bytes(to)) {
        for (size_t z = 0; z < to->size[2]; z++)
            for (size_t y = 0; y < to->size[1]; y++) memcpy(row_of(to, y, z), row_of(from, y, z), 4 * to->size[0]);
        return;
    }
    struct block block = {.context = context, .own_table = plan->own_table};
    modes_hash(context, MODES_TRANSFER);
    if (!convert_by_ramp(&block, plan, from, to)) convert_blocks(&block, plan, from, to);
}
