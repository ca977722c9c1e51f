// Everything that a context holds. Section numbers in this folder are those of the OpenGL 2.1 specification.
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { R, G, B, A };
enum { FIRST_TABLE, POST_CONVOLUTION, POST_MATRIX, IMAGING_TABLES, TEXTURE_TABLE = IMAGING_TABLES, SCALED_TABLES };
enum { ONE_D, TWO_D, THREE_D, CUBE_MAP, TEXTURE_KINDS };
enum {
    LARGEST_TABLE = 4096,
    LARGEST_MAP = 256,
    LARGEST_TEXTURE = 4096,
    LARGEST_IMAGE = 1 << 22, // in pixels
    LEVELS = 13,
    UNITS = 32,
    STACK_DEPTH = 16,
    PIXEL_MAPS = 10,
    INERT_SWITCHES = 11,
    INERT_STAGES = 5,
};

// A color, or a color index in the first component.
typedef struct {
    double c[4];
} Color;

typedef struct {
    GLenum format, type;
} Layout;

typedef struct {
    int width, height, depth;
} Size;

typedef struct {
    GLenum name, base;
    int bits; // of each component, or of an index
} InternalFormat;

typedef struct {
    InternalFormat format;
    int width;
    Color *entries; // luminance and intensity are in red
    Color *active;  // the copy that lookups read, as a card has one in its own memory
    int loads, defined; // what `loads_so_far` was after its last load of any kind, and after its last whole one
} Table;

typedef struct {
    InternalFormat format;
    Size size;
    Color *texels;
    Color *expanded; // an indexed image through the palette as it was when the image was last changed
} Level;

// Textures and buffers live as long as their share group, since other contexts may still have a deleted one bound.
typedef struct Texture {
    struct Texture *next;
    GLuint name;
    int kind;
    bool deleted;
    Table palette, drawn_palette;
    bool is_linear, is_mipmapped;
    int base_level;
    Level levels[6][LEVELS];
} Texture;

typedef struct Buffer {
    struct Buffer *next;
    GLuint name;
    bool deleted, mapped;
    size_t size;
    uint8_t *bytes;
} Buffer;

typedef enum { CORE, EXT, SGI } Suffix;

// A call that a display list can hold, with its pixels already unpacked.
typedef struct Command {
    void (*run)(const struct Command *);
    Suffix suffix;
    GLenum target, internal, pname;
    GLuint name;
    Layout layout;
    Size size;
    int dimensions, level, border, x, y, offset[3];
    double values[16];
    Color *pixels;
    GLenum unpack_error;
    bool legal_after_begin, compiled;
} Command;

typedef struct List {
    struct List *next;
    GLuint name;
    int length;
    Command *commands;
} List;

typedef struct {
    int contexts;
    char *fault;
    Texture *textures;
    Buffer *buffers;
    List *lists;
    Table table; // only a fault keeps one here
} ShareGroup;

typedef struct {
    int swap_bytes, lsb_first, row_length, skip_rows, skip_pixels, alignment, skip_images, image_height;
    Buffer *buffer;
} Store;

typedef struct {
    Color scale, bias;
} Affine;

typedef struct {
    Affine table[SCALED_TABLES], color, post_convolution, post_matrix;
    double map_color, map_stencil, index_shift, index_offset, depth_scale, depth_bias;
} PixelModes;

// What glPushAttrib saves.
typedef struct {
    GLbitfield mask;
    PixelModes pixel;
    bool table_on[IMAGING_TABLES], texture_table_on[UNITS], shared_palette_on, inert_on[INERT_SWITCHES];
    bool texture_on[UNITS][TEXTURE_KINDS];
    int unit;
    Texture *bound[UNITS][TEXTURE_KINDS];
    GLenum matrix_mode;
    GLuint list_base;
} Attributes;

typedef struct {
    GLbitfield mask;
    Store pack, unpack;
} ClientAttributes;

typedef struct {
    int size;
    double values[LARGEST_MAP];
} PixelMap;

typedef struct osmesa_context {
    ShareGroup *group;
    GLenum error;
    bool after_begin;

    uint8_t *frame;
    int frame_width, frame_height, raster_x, raster_y;

    Attributes now, stack[STACK_DEPTH];
    ClientAttributes client, client_stack[STACK_DEPTH];
    int depth, client_depth;

    Table tables[IMAGING_TABLES], proxies[IMAGING_TABLES], shared_palette;
    Table texture_tables[UNITS], texture_table_proxies[UNITS];
    Texture default_textures[TEXTURE_KINDS], proxy_textures[TEXTURE_KINDS];
    Buffer *array_buffer, *element_buffer;
    PixelMap maps[PIXEL_MAPS];
    double color_matrix[16];
    Color tap; // of the 2D filter

    Table drawn_shared_palette, unit_palettes[UNITS], enabled_table;
    int loads_drawn[UNITS];
    Color color;
    bool modulates[UNITS];
    bool texturing_changed; // since the last draw
    const float *vertices, *coordinates;
    int client_unit;
    Size scissor;
    Color clear_color;

    List *draft;
    GLenum draft_mode;
    int nesting;
} Context;
