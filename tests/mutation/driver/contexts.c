// The OSMesa entry points, and the error flag.
#include "driver.h"

Context *gl;

static void set_initial_state(Context *context) {
    const Affine identity = {.scale = {{1, 1, 1, 1}}};
    PixelModes *pixel = &context->now.pixel;
    *pixel = (PixelModes){.color = identity, .post_convolution = identity, .post_matrix = identity, .depth_scale = 1};
    for (int i = 0; i < SCALED_TABLES; i++) pixel->table[i] = identity;
    for (int i = 0; i < IMAGING_TABLES; i++) {
        empty_table(&context->tables[i]);
        empty_table(&context->proxies[i]);
    }
    empty_table(&context->shared_palette);
    for (int kind = 0; kind < TEXTURE_KINDS; kind++) {
        init_texture(&context->default_textures[kind], kind);
        init_texture(&context->proxy_textures[kind], kind);
    }
    for (int unit = 0; unit < UNITS; unit++) {
        empty_table(&context->texture_tables[unit]);
        empty_table(&context->texture_table_proxies[unit]);
        for (int kind = 0; kind < TEXTURE_KINDS; kind++)
            context->now.bound[unit][kind] = &context->default_textures[kind];
    }
    for (int i = 0; i < PIXEL_MAPS; i++) context->maps[i].size = 1;
    for (int i = 0; i < 4; i++) context->color_matrix[5 * i] = 1;
    context->client.pack.alignment = context->client.unpack.alignment = 4;
    context->now.matrix_mode = GL_MODELVIEW;
}

OSMesaContext OSMesaCreateContext(GLenum format, OSMesaContext shares) {
    if (format != OSMESA_RGBA) return NULL;
    Context *context = calloc(1, sizeof *context);
    context->group = shares ? shares->group : calloc(1, sizeof *context->group);
    if (!context->group->contexts++) {
        context->group->fault = next_fault();
        empty_table(&context->group->table);
    }
    set_initial_state(context);
    return context;
}

static void free_group(ShareGroup *group) {
    for (Texture *texture = group->textures, *next; texture; texture = next) {
        next = texture->next;
        clear_texture(texture);
        free(texture);
    }
    for (Buffer *buffer = group->buffers, *next; buffer; buffer = next) {
        next = buffer->next;
        free(buffer->bytes);
        free(buffer);
    }
    for (List *list = group->lists, *next; list; list = next) {
        next = list->next;
        free_list(list);
    }
    empty_table(&group->table);
    free(group->fault);
    free(group);
}

void OSMesaDestroyContext(OSMesaContext context) {
    for (int i = 0; i < IMAGING_TABLES; i++) empty_table(&context->tables[i]);
    for (int unit = 0; unit < UNITS; unit++) {
        empty_table(&context->texture_tables[unit]);
        empty_table(&context->unit_palettes[unit]);
    }
    empty_table(&context->drawn_shared_palette);
    empty_table(&context->enabled_table);
    for (int kind = 0; kind < TEXTURE_KINDS; kind++) clear_texture(&context->default_textures[kind]);
    empty_table(&context->shared_palette);
    if (context->draft) free_list(context->draft);
    if (!--context->group->contexts) free_group(context->group);
    if (gl == context) gl = NULL;
    free(context);
}

GLboolean OSMesaMakeCurrent(OSMesaContext context, void *buffer, GLenum type, GLsizei width, GLsizei height) {
    if (!context || !buffer || type != GL_UNSIGNED_BYTE) return GL_FALSE;
    gl = context;
    gl->frame = buffer;
    gl->frame_width = width;
    gl->frame_height = height;
    return GL_TRUE;
}

// Every function that the driver has is exported, and a replay looks there first.
OSMESAproc OSMesaGetProcAddress(const char *name) {
    (void)name;
    return NULL;
}

void raise_error(GLenum code) {
    if (!gl->error) gl->error = code;
}

GLenum glGetError(void) {
    FAIL_AFTER_BEGIN(0);
    GLenum code = gl->error;
    gl->error = GL_NO_ERROR;
    return code;
}
