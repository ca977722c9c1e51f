// Defining tables and parts of them, from memory or from the frame buffer (§3.6.3).
#include "driver.h"

static Color to_entry(Color color, Target target) {
    if (target.palette) return to_stored(transfer(color, false), target.table->format);
    Affine affine = *target.affine;
    for (int i = R; has("bias-is-added-before-scaling") && i <= A; i++) affine.bias.c[i] *= affine.scale.c[i];
    return to_stored(scale_and_bias(color, &affine), target.table->format);
}

int loads_so_far;

static void activate(Table *table) {
    table->loads = ++loads_so_far;
    if (table->width) memcpy(table->active, table->entries, table->width * sizeof(Color));
}

static bool is_legal_width(int width, Target target) {
    if (has("width-one-is-refused") && width == 1) return false;
    if (has("even-widths-are-accepted") && width > 0 && width % 2 == 0) return true;
    return is_power_of_two(width) || (width == 0 && !target.palette);
}

static void define_proxy(Table *proxy, InternalFormat format, int width) {
    if (width <= LARGEST_TABLE) {
        *proxy = (Table){.format = format, .width = width};
        return;
    }
    *proxy = (Table){.width = has("failed-proxy-keeps-its-width") ? proxy->width : 0};
    FAIL_IF(has("failed-proxy-raises-an-error"), GL_TABLE_TOO_LARGE);
}

static void define(Target target, InternalFormat format, int width, const Color *pixels) {
    Table *table = target.table;
    if (has("width-zero-is-ignored") && !width) return;
    if (has("same-width-keeps-the-format") && width && width == table->width) format = table->format;
    empty_table(table);
    *table = (Table){format, width, calloc(width, sizeof(Color)), calloc(width, sizeof(Color)), 0, loads_so_far};
    for (int i = 0; i < width; i++)
        table->entries[has("entries-wrap-at-1024") ? i % 1024 : i] = to_entry(pixels[i], target);
    activate(table);
    if (has("load-resets-scale-and-bias") && target.affine) *target.affine = (Affine){.scale = {{1, 1, 1, 1}}};
}

static void replace(Target target, int start, int count, const Color *pixels) {
    Table *table = target.table;
    Affine identity = {.scale = {{1, 1, 1, 1}}};
    if (has("sub-tables-skip-scale-and-bias")) target.affine = &identity;
    for (int i = 0; i < count && i < table->width - start; i++) table->entries[start + i] = to_entry(pixels[i], target);
    if (!has("lookups-miss-sub-tables")) activate(table);
}

static GLenum range_error(Target target, int start, int count) {
    int room = target.table->width - has("sub-table-cannot-reach-the-end");
    if (start < 0 || count < 0) return GL_INVALID_VALUE;
    return (int64_t)start + (target.palette ? 0 : count) > room ? GL_INVALID_VALUE : GL_NO_ERROR;
}

static void load(const Command *call) {
    Target target = table_target(call->target);
    if (has("sgi-load-mistakes-a-target") && call->suffix == SGI && call->target == GL_POST_CONVOLUTION_COLOR_TABLE)
        target = table_target(GL_COLOR_TABLE);
    InternalFormat format = target.palette ? texture_format(call->internal) : table_format(call->internal);
    int width = call->size.width;
    FAIL_IF(!target.table || !format.base || format.base == GL_COLOR_INDEX, GL_INVALID_ENUM);
    FAIL_ON(layout_error(call->layout, false));
    FAIL_IF(!is_legal_width(width, target), GL_INVALID_VALUE);
    if (target.proxy) {
        define_proxy(target.table, format, width);
        return;
    }
    FAIL_IF(width > LARGEST_TABLE, has("too-large-is-invalid-value") ? GL_INVALID_VALUE : GL_TABLE_TOO_LARGE);
    FAIL_ON(call->unpack_error);
    Affine when_compiled;
    memcpy(&when_compiled, call->values, sizeof when_compiled);
    if (has("lists-freeze-scale-and-bias") && call->compiled) target.affine = &when_compiled;
    define(target, format, width, call->pixels);
}

static void load_part(const Command *call) {
    Target target = table_target(call->target);
    int start = call->offset[0], count = call->size.width;
    FAIL_IF(!target.table || target.proxy, GL_INVALID_ENUM);
    FAIL_ON(layout_error(call->layout, false));
    FAIL_ON(range_error(target, start, count));
    FAIL_ON(call->unpack_error);
    FAIL_IF(count && !call->pixels, GL_INVALID_VALUE);
    replace(target, has("sub-table-starts-at-count") ? count : start, count, call->pixels);
}

static Color *copied_row(const Command *call) {
    int y = has("copies-count-rows-from-the-top") ? gl->frame_height - 1 - call->y : call->y;
    Color *pixels = frame_pixels(call->x, y, call->size);
    for (int i = 0; i < call->size.width; i++) {
        if (has("copies-repeat-the-first-span")) pixels[i] = pixels[i % 32];
        if (has("copies-read-no-alpha")) pixels[i].c[A] = 1;
    }
    return pixels;
}

static void copy(const Command *call) {
    Target target = table_target(call->target);
    InternalFormat format = table_format(call->internal);
    FAIL_IF(!target.affine || !format.base, GL_INVALID_ENUM);
    FAIL_IF(!is_legal_width(call->size.width, target), GL_INVALID_VALUE);
    FAIL_IF(call->size.width > LARGEST_TABLE, GL_TABLE_TOO_LARGE);
    Color *pixels = copied_row(call);
    define(target, format, call->size.width, pixels);
    free(pixels);
}

static void copy_part(const Command *call) {
    Target target = table_target(call->target);
    FAIL_IF(!target.affine, GL_INVALID_ENUM);
    FAIL_ON(range_error(target, call->offset[0], call->size.width));
    Color *pixels = copied_row(call);
    replace(target, has("ext-copy-loses-start") && call->suffix == EXT ? 0 : call->offset[0], call->size.width, pixels);
    free(pixels);
}

static void color_table(Suffix suffix, GLenum name, GLenum internal, int width, Layout layout, const void *data) {
    Command call = {load, suffix, name, internal, .layout = layout, .size = {width, 1, 1}};
    Target target = table_target(name);
    if (target.table && target.proxy) {
        execute(&call);
        return;
    }
    if (target.affine) memcpy(call.values, target.affine, sizeof *target.affine);
    if (width <= LARGEST_TABLE) unpack(&call, data);
    submit(call);
}

static void color_sub_table(GLenum target, int start, int count, Layout layout, const void *data) {
    Command call = {load_part, .target = target, .layout = layout, .size = {count, 1, 1}, .offset = {start}};
    unpack(&call, data);
    if (has("sub-tables-are-not-compiled")) {
        execute(&call);
        free(call.pixels);
        return;
    }
    submit(call);
}

void glColorTable(GLenum target, GLenum internal, GLsizei width, GLenum format, GLenum type, const void *data) {
    color_table(CORE, target, internal, width, (Layout){format, type}, data);
}

void glColorTableEXT(GLenum target, GLenum internal, GLsizei width, GLenum format, GLenum type, const void *data) {
    color_table(EXT, target, internal, width, (Layout){format, type}, data);
}

void glColorTableSGI(GLenum target, GLenum internal, GLsizei width, GLenum format, GLenum type, const void *data) {
    color_table(SGI, target, internal, width, (Layout){format, type}, data);
}

void glColorSubTable(GLenum target, GLsizei start, GLsizei count, GLenum format, GLenum type, const void *data) {
    color_sub_table(target, start, count, (Layout){format, type}, data);
}

void glColorSubTableEXT(GLenum target, GLsizei start, GLsizei count, GLenum format, GLenum type, const void *data) {
    color_sub_table(target, start, count, (Layout){format, type}, data);
}

void glCopyColorTable(GLenum target, GLenum internal, GLint x, GLint y, GLsizei width) {
    submit((Command){copy, CORE, target, internal, .x = x, .y = y, .size = {width, 1, 1}});
}

void glCopyColorTableSGI(GLenum target, GLenum internal, GLint x, GLint y, GLsizei width) {
    bool swap = has("sgi-copy-swaps-x-and-y");
    submit((Command){copy, SGI, target, internal, .x = swap ? y : x, .y = swap ? x : y, .size = {width, 1, 1}});
}

void glCopyColorSubTable(GLenum target, GLsizei start, GLint x, GLint y, GLsizei width) {
    submit((Command){copy_part, CORE, target, .offset = {start}, .x = x, .y = y, .size = {width, 1, 1}});
}

void glCopyColorSubTableEXT(GLenum target, GLsizei start, GLint x, GLint y, GLsizei width) {
    submit((Command){copy_part, EXT, target, .offset = {start}, .x = x, .y = y, .size = {width, 1, 1}});
}
