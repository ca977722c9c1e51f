/* scenes NAME tables|fallback FRAMES: draws frames shaped like those of real programs.
 *
 * Prints the nanoseconds of a frame, and a hash of the last picture. `fallback` does what such a program does on a
 * driver without color tables, and must give the same picture.
 */
#include "window.h"

#include <stdbool.h>

enum { WIDTH = 640, HEIGHT = 480, WARM_UP = 3, TILE = 32, DRAWS = 200, VOLUME = 128 };

typedef struct {
    GLuint entries[256];
} Palette;

static bool has_tables;
static GLubyte noise[1 << 21];
static GLuint scratch[1 << 21];

/* No two numbers give the same palette, so a scene that counts up defeats any cache. */
static Palette numbered_palette(unsigned number) {
    Palette palette;
    for (unsigned i = 0; i < 256; i++) palette.entries[i] = 0xFF000000 | (i * 0x3779B1 + number * 0x0B1D35);
    return palette;
}

static void load(GLenum target, const Palette *palette) {
    glColorTable(target, GL_RGBA8, 256, GL_RGBA, GL_UNSIGNED_BYTE, palette->entries);
}

/* Gives texels in `texel_format`: the indices themselves, or their colors. */
static const void *texels(const GLubyte *restrict indices, size_t count, const Palette *restrict palette) {
    if (has_tables) return indices;
    for (size_t i = 0; i < count; i++) scratch[i] = palette->entries[indices[i]];
    return scratch;
}

static GLenum texel_format(void) { return has_tables ? GL_COLOR_INDEX : GL_RGBA; }

static GLenum internal_format(void) { return has_tables ? GL_COLOR_INDEX8_EXT : GL_RGBA8; }

static void create(GLenum target, GLuint texture) {
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glEnable(target);
}

static void create_square(GLuint texture, int side, const GLubyte *indices, const Palette *palette) {
    create(GL_TEXTURE_2D, texture);
    const void *data = texels(indices, side * side, palette);
    glTexImage2D(GL_TEXTURE_2D, 0, internal_format(), side, side, 0, texel_format(), GL_UNSIGNED_BYTE, data);
}

static void replace_square(int x, int y, int side, const GLubyte *indices, const Palette *palette) {
    const void *data = texels(indices, side * side, palette);
    glTexSubImage2D(GL_TEXTURE_2D, 0, x, y, side, side, texel_format(), GL_UNSIGNED_BYTE, data);
}

/* Draws in one cell of a grid that fills the window. */
static void draw_cell(int cell, int side, float r) {
    static const int corners[4][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}};
    int columns = WIDTH / side;
    glBegin(GL_TRIANGLE_STRIP);
    for (int i = 0; i < 4; i++) {
        glTexCoord3f(corners[i][0], corners[i][1], r);
        glVertex2i((cell % columns + corners[i][0]) * side, (cell / columns + corners[i][1]) * side);
    }
    glEnd();
}

/* Pages of indices, each drawn with several palettes. The fallback keeps a texture for every pair. */
enum { MOST_PALETTES = 24 };
static Palette page_palettes[MOST_PALETTES];

static GLuint page_texture(int page, int palette) { return 1 + page * MOST_PALETTES + (has_tables ? 0 : palette); }

static void create_pages(int pages, int side, int palettes) {
    for (int palette = 0; palette < palettes; palette++) page_palettes[palette] = numbered_palette(palette);
    for (int page = 0; page < pages; page++)
        for (int palette = 0; palette < (has_tables ? 1 : palettes); palette++)
            create_square(page_texture(page, palette), side, noise + page * side * side, &page_palettes[palette]);
}

static void use_page(int page, int palette) {
    glBindTexture(GL_TEXTURE_2D, page_texture(page, palette));
    if (has_tables) load(GL_TEXTURE_2D, &page_palettes[palette]);
}

/* A console emulator: every draw picks one of 8 pages and one of 24 palettes. */
static void sprites(int frame) {
    enum { PAGES = 8 };
    if (frame == 0) create_pages(PAGES, 256, MOST_PALETTES);
    for (int cell = 0; cell < DRAWS; cell++) {
        int page = below(PAGES);
        use_page(page, below(MOST_PALETTES));
        draw_cell(cell, TILE, 0);
    }
}

/* A shooter that fades its shared palette, under 200 small textures. */
static void fade(int frame) {
    enum { SIDE = 64 };
    Palette palette = numbered_palette(frame);
    if (has_tables) {
        glEnable(GL_SHARED_TEXTURE_PALETTE_EXT);
        load(GL_SHARED_TEXTURE_PALETTE_EXT, &palette);
    }
    for (int cell = 0; cell < DRAWS; cell++) {
        const GLubyte *indices = noise + cell * SIDE * SIDE;
        if (frame == 0) create_square(cell + 1, SIDE, indices, &palette);
        glBindTexture(GL_TEXTURE_2D, cell + 1);
        if (!has_tables) replace_square(0, 0, SIDE, indices, &palette);
        draw_cell(cell, TILE, 0);
    }
}

static void draw_slices(void) {
    enum { SLICES = 12 };
    for (int slice = 0; slice < SLICES; slice++) draw_cell(slice, VOLUME, (slice + 0.3f) / SLICES);
}

static void draw_volume(int frame, const Palette *palette) {
    const void *data = texels(noise, VOLUME * VOLUME * VOLUME, palette);
    if (frame == 0)
        glTexImage3D(GL_TEXTURE_3D, 0, internal_format(), VOLUME, VOLUME, VOLUME, 0, texel_format(), GL_UNSIGNED_BYTE,
                     data);
    else if (!has_tables)
        glTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, VOLUME, VOLUME, VOLUME, GL_RGBA, GL_UNSIGNED_BYTE, data);
    draw_slices();
}

/* A volume renderer with a new transfer function in every frame. */
static void volume(int frame) {
    Palette palette = numbered_palette(frame);
    if (frame == 0) create(GL_TEXTURE_3D, 1);
    if (has_tables) load(GL_TEXTURE_3D, &palette);
    draw_volume(frame, &palette);
}

/* The same with a table of floats. They lie off the 8-bit steps, but far from where rounding could go either way. */
static void transfer(int frame) {
    Palette palette = numbered_palette(frame);
    GLfloat function[256 * 4];
    for (int i = 0; i < 256 * 4; i++) function[i] = (((GLubyte *)palette.entries)[i] + below(100) / 500.f) / 255;
    if (frame == 0) create(GL_TEXTURE_3D, 1);
    if (has_tables) glColorTable(GL_TEXTURE_3D, GL_RGBA8, 256, GL_RGBA, GL_FLOAT, function);
    draw_volume(frame, &palette);
}

/* A movie player: one palette, and new indices in every frame. */
static void video(int frame) {
    enum { SIDE = 512 };
    if (frame == 0) create_pages(1, SIDE, 1), use_page(0, 0);
    replace_square(0, 0, SIDE, noise + below(sizeof noise - SIDE * SIDE), page_palettes);
    draw_cell(0, SIDE, 0);
}

/* A medical viewer: 12 bits in a 16-bit image, through a window-and-level table that changes in every frame. */
static void viewer(int frame) {
    enum { LEVELS = 4096, PIXELS = WIDTH * HEIGHT };
    static GLushort scan[PIXELS];
    static GLubyte grays[LEVELS], windowed[PIXELS];
    for (int i = 0; frame == 0 && i < PIXELS; i++) scan[i] = below(LEVELS) * 65535. / (LEVELS - 1) + 0.5;
    for (int level = 0; level < LEVELS; level++) grays[level] = (level + 3 * frame) >> 4;
    glWindowPos2i(0, 0);
    if (has_tables) {
        glEnable(GL_COLOR_TABLE);
        glColorTable(GL_COLOR_TABLE, GL_LUMINANCE8, LEVELS, GL_LUMINANCE, GL_UNSIGNED_BYTE, grays);
        glDrawPixels(WIDTH, HEIGHT, GL_LUMINANCE, GL_UNSIGNED_SHORT, scan);
        glDisable(GL_COLOR_TABLE);
        return;
    }
    for (int i = 0; i < PIXELS; i++) windowed[i] = grays[(scan[i] * (LEVELS - 1) + 65535 / 2) / 65535];
    glDrawPixels(WIDTH, HEIGHT, GL_LUMINANCE, GL_UNSIGNED_BYTE, windowed);
}

/* A game with one paletted texture, and 200 updates of an ordinary one in every frame. */
static void lightmaps(int frame) {
    enum { LIGHTMAP = 100, SIDE = 256, LARGEST = 32 };
    if (frame == 0) {
        create_pages(1, 64, 1), use_page(0, 0);
        create(GL_TEXTURE_2D, LIGHTMAP);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, noise);
    }
    glBindTexture(GL_TEXTURE_2D, LIGHTMAP);
    for (int update = 0; update < DRAWS; update++) {
        int x = below(SIDE - LARGEST), y = below(SIDE - LARGEST);
        int width = 4 + below(LARGEST - 4), height = 4 + below(LARGEST - 4);
        glTexSubImage2D(GL_TEXTURE_2D, 0, x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, noise + 4 * below(1 << 17));
    }
    for (int cell = 0; cell < DRAWS; cell++) {
        glBindTexture(GL_TEXTURE_2D, cell < DRAWS / 2 ? page_texture(0, 0) : LIGHTMAP);
        draw_cell(cell, TILE, 0);
    }
}

static void compile_part(int part, int frame) {
    glNewList(part + 1, GL_COMPILE);
    glPushAttrib(GL_CURRENT_BIT);
    glColor3ub(frame, 90, part);
    draw_cell(part, TILE, 0);
    glPopAttrib();
    glEndList();
}

/* No tables at all: attribute stacks, error checks, and 300 lists of which 20 are compiled anew in every frame. */
static void cad(int frame) {
    enum { PARTS = 300, LIFETIME = 15 };
    for (int part = 0; part < PARTS; part++) {
        if (frame == 0 || (part + frame) % LIFETIME == 0) compile_part(part, frame);
        glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT);
        glPushAttrib(GL_ALL_ATTRIB_BITS);
        glPixelStorei(GL_UNPACK_ALIGNMENT, 2);
        glCallList(part + 1);
        glPopAttrib();
        glPopClientAttrib();
        if (glGetError() != GL_NO_ERROR) exit(1);
    }
}

/* A glyph or tile cache: 100 small updates a frame in one large texture, with a draw after every fifth. */
static void atlas(int frame) {
    enum { SIDE = 1024, PALETTES = 4, GLYPH = 16, UPDATES = 100, UPDATES_PER_DRAW = 5 };
    if (frame == 0) create_pages(1, SIDE, PALETTES);
    for (int update = 1; update <= UPDATES; update++) {
        int x = below(SIDE - GLYPH), y = below(SIDE - GLYPH);
        const GLubyte *glyph = noise + below(sizeof noise - GLYPH * GLYPH);
        for (int palette = 0; palette < (has_tables ? 1 : PALETTES); palette++) {
            glBindTexture(GL_TEXTURE_2D, page_texture(0, palette));
            replace_square(x, y, GLYPH, glyph, &page_palettes[palette]);
        }
        if (update % UPDATES_PER_DRAW) continue;
        use_page(0, below(PALETTES));
        draw_cell(update / UPDATES_PER_DRAW - 1, 3 * TILE, 0);
    }
}

/* Each object saves the attributes, sets its own texture and palette, and calls the list with its geometry. */
static void scene_graph(int frame) {
    enum { PAGES = 16, PALETTES = 6 };
    if (frame == 0) {
        create_pages(PAGES, 64, PALETTES);
        glDisable(GL_TEXTURE_2D);
        for (int object = 0; object < DRAWS; object++) {
            glNewList(object + 1, GL_COMPILE);
            draw_cell(object, TILE, 0);
            glEndList();
        }
    }
    for (int object = 0; object < DRAWS; object++) {
        glPushAttrib(GL_ENABLE_BIT | GL_TEXTURE_BIT);
        glEnable(GL_TEXTURE_2D);
        use_page(object % PAGES, object / PAGES % PALETTES);
        glCallList(object + 1);
        glPopAttrib();
    }
}

/* Puts bytes into a fresh store of the unpack buffer, as streaming programs do, and gives their offset. */
static const void *through_buffer(const void *bytes, size_t size) {
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    glBufferData(GL_PIXEL_UNPACK_BUFFER, size, bytes, GL_STREAM_DRAW);
    return NULL;
}

static void stream_square(int x, int y, int side, const GLubyte *indices, const Palette *palette) {
    const void *offset = through_buffer(texels(indices, side * side, palette), side * side * (has_tables ? 1 : 4));
    glTexSubImage2D(GL_TEXTURE_2D, 0, x, y, side, side, texel_format(), GL_UNSIGNED_BYTE, offset);
}

/* A movie whose palette changes too, with all data in a pixel buffer. */
static void stream(int frame) {
    enum { SIDE = 512 };
    Palette palette = numbered_palette(frame);
    if (frame == 0) create_pages(1, SIDE, 1);
    if (has_tables)
        glColorTable(GL_TEXTURE_2D, GL_RGBA8, 256, GL_RGBA, GL_UNSIGNED_BYTE, through_buffer(&palette, sizeof palette));
    stream_square(0, 0, SIDE, noise + below(sizeof noise - SIDE * SIDE), &palette);
    draw_cell(0, SIDE, 0);
}

/* A map that gets 64 new tiles a frame from a pixel buffer. */
static void tiles(int frame) {
    enum { SIDE = 1024, ARRIVALS = 64 };
    if (frame == 0) create_pages(1, SIDE, 1), use_page(0, 0);
    for (int arrival = 0; arrival < ARRIVALS; arrival++) {
        int x = TILE * below(SIDE / TILE), y = TILE * below(SIDE / TILE);
        stream_square(x, y, TILE, noise + below(sizeof noise - TILE * TILE), page_palettes);
    }
    draw_cell(0, HEIGHT, 0);
}

/* Sprites, with a display list for each palette. */
static void lists(int frame) {
    enum { PAGES = 8 };
    if (frame == 0) create_pages(PAGES, 256, MOST_PALETTES);
    for (int palette = 0; frame == 0 && palette < MOST_PALETTES; palette++) {
        glNewList(palette + 1, GL_COMPILE);
        if (has_tables) load(GL_TEXTURE_2D, &page_palettes[palette]);
        glEndList();
    }
    for (int cell = 0; cell < DRAWS; cell++) {
        int page = below(PAGES), palette = below(MOST_PALETTES);
        glBindTexture(GL_TEXTURE_2D, page_texture(page, palette));
        glCallList(palette + 1);
        draw_cell(cell, TILE, 0);
    }
}

/* Grading: the table is drawn, taken from the frame buffer, and applied to a gray picture. */
static void copy(int frame) {
    Palette palette = numbered_palette(frame);
    glWindowPos2i(0, 0);
    glDrawPixels(256, 1, GL_RGBA, GL_UNSIGNED_BYTE, &palette);
    if (has_tables) {
        glCopyColorTable(GL_COLOR_TABLE, GL_RGB8, 0, 0, 256);
        glEnable(GL_COLOR_TABLE);
    } else {
        glReadPixels(0, 0, 256, 1, GL_RGBA, GL_UNSIGNED_BYTE, &palette);
    }
    glDrawPixels(WIDTH, HEIGHT, has_tables ? GL_LUMINANCE : GL_RGBA, GL_UNSIGNED_BYTE,
                 texels(noise, WIDTH * HEIGHT, &palette));
    if (has_tables) glDisable(GL_COLOR_TABLE);
}

/* A volume of intensities under the texture color table. */
static void slices(int frame) {
    Palette palette = numbered_palette(frame);
    if (frame == 0) create(GL_TEXTURE_3D, 1);
    if (!has_tables) {
        draw_volume(frame, &palette);
        return;
    }
    if (frame == 0)
        glTexImage3D(GL_TEXTURE_3D, 0, GL_INTENSITY8, VOLUME, VOLUME, VOLUME, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, noise);
    glEnable(GL_TEXTURE_COLOR_TABLE_SGI);
    load(GL_TEXTURE_COLOR_TABLE_SGI, &palette);
    draw_slices();
}

/* A thermal camera: new intensities in every frame, under the texture color table. */
static void thermal(int frame) {
    enum { SIDE = 512 };
    const GLubyte *picture = noise + below(sizeof noise - SIDE * SIDE);
    Palette palette = numbered_palette(frame / 10);
    if (frame == 0) {
        create(GL_TEXTURE_2D, 1);
        glTexImage2D(GL_TEXTURE_2D, 0, has_tables ? GL_INTENSITY8 : GL_RGBA8, SIDE, SIDE, 0, GL_RED, GL_BYTE, noise);
    }
    if (has_tables) {
        glEnable(GL_TEXTURE_COLOR_TABLE_SGI);
        load(GL_TEXTURE_COLOR_TABLE_SGI, &palette);
    }
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIDE, SIDE, has_tables ? GL_LUMINANCE : GL_RGBA, GL_UNSIGNED_BYTE,
                    texels(picture, SIDE * SIDE, &palette));
    draw_cell(0, SIDE, 0);
}

/* An image viewer that shows its picture's histogram. */
static void histogram(int frame) {
    GLuint counts[256] = {0};
    glWindowPos2i(0, 0);
    if (has_tables) glHistogram(GL_HISTOGRAM, 256, GL_LUMINANCE, GL_FALSE), glEnable(GL_HISTOGRAM);
    glDrawPixels(WIDTH, HEIGHT, GL_LUMINANCE, GL_UNSIGNED_BYTE, noise + frame % 4);
    if (has_tables) {
        glDisable(GL_HISTOGRAM);
        glGetHistogram(GL_HISTOGRAM, GL_TRUE, GL_LUMINANCE, GL_UNSIGNED_INT, counts);
    }
    for (int i = 0; !has_tables && i < WIDTH * HEIGHT; i++) counts[noise[i + frame % 4]]++;
    glDrawPixels(256, 1, GL_RGBA, GL_UNSIGNED_BYTE, counts);
}

/* A gray picture through a 3x3 filter that sharpens it. The weights are whole numbers, so there is nothing to round. */
static void filter(int frame) {
    enum { ROW = WIDTH + 2 };
    static GLubyte filtered[HEIGHT][WIDTH];
    GLfloat weights[3][3] = {{-1, -1, -1}, {-1, 8 + frame % 4, -1}, {-1, -1, -1}};
    glWindowPos2i(0, 0);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    if (has_tables) {
        glEnable(GL_CONVOLUTION_2D);
        glConvolutionFilter2D(GL_CONVOLUTION_2D, GL_LUMINANCE, 3, 3, GL_LUMINANCE, GL_FLOAT, weights);
        glDrawPixels(ROW, HEIGHT + 2, GL_LUMINANCE, GL_UNSIGNED_BYTE, noise);
        glDisable(GL_CONVOLUTION_2D);
        return;
    }
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            float sum = 0;
            for (int tap = 0; tap < 9; tap++)
                sum += weights[tap / 3][tap % 3] * noise[(y + tap / 3) * ROW + x + tap % 3];
            filtered[y][x] = sum < 0 ? 0 : sum < 255 ? sum : 255;
        }
    }
    glDrawPixels(WIDTH, HEIGHT, GL_LUMINANCE, GL_UNSIGNED_BYTE, filtered);
}

/* Several stages at once: a table, a color matrix that rotates the channels, and another table. */
static void stages(int frame) {
    static GLfloat rotation[16] = {[1] = 1, [6] = 1, [8] = 1, [15] = 1};
    Palette first = numbered_palette(frame), second = numbered_palette(~frame);
    const GLubyte *in = noise, *before = (GLubyte *)&first, *after = (GLubyte *)&second;
    GLubyte *out = (GLubyte *)scratch;
    glWindowPos2i(0, 0);
    if (has_tables) {
        glMatrixMode(GL_COLOR);
        glLoadMatrixf(rotation);
        load(GL_COLOR_TABLE, &first);
        load(GL_POST_COLOR_MATRIX_COLOR_TABLE, &second);
        glEnable(GL_COLOR_TABLE);
        glEnable(GL_POST_COLOR_MATRIX_COLOR_TABLE);
    }
    for (int pixel = 0; !has_tables && pixel < WIDTH * HEIGHT; pixel++, in += 4, out += 4) {
        float color[4];
        for (int channel = 0; channel < 4; channel++) color[channel] = before[4 * in[channel] + channel];
        for (int row = 0; row < 4; row++) {
            float sum = 0;
            for (int column = 0; column < 4; column++) sum += rotation[4 * column + row] * color[column];
            out[row] = after[4 * (int)sum + row];
        }
    }
    glDrawPixels(WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, has_tables ? (void *)noise : scratch);
    if (!has_tables) return;
    glLoadIdentity();
    glMatrixMode(GL_MODELVIEW);
    glDisable(GL_COLOR_TABLE);
    glDisable(GL_POST_COLOR_MATRIX_COLOR_TABLE);
}

static uint64_t picture_hash(void) {
    uint64_t hash = 0;
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, scratch);
    for (int i = 0; i < WIDTH * HEIGHT; i++) hash = (hash ^ (scratch[i] & 0xFFFFFF)) * 0x100000001B3;
    return hash;
}

typedef void Scene(int frame);

static Scene *scene_named(const char *name) {
#define OFFER(scene) \
    if (!strcmp(name, #scene)) return scene
    OFFER(sprites);
    OFFER(fade);
    OFFER(volume);
    OFFER(video);
    OFFER(viewer);
    OFFER(lightmaps);
    OFFER(cad);
    OFFER(atlas);
    OFFER(scene_graph);
    OFFER(transfer);
    OFFER(stream);
    OFFER(tiles);
    OFFER(lists);
    OFFER(copy);
    OFFER(slices);
    OFFER(thermal);
    OFFER(histogram);
    OFFER(filter);
    OFFER(stages);
    return NULL;
}

static void draw_frames(Scene *scene, int first, int count) {
    for (int frame = first; frame < first + count; frame++) {
        glClear(GL_COLOR_BUFFER_BIT);
        scene(frame);
        glFinish();
    }
}

int main(int argc, char **argv) {
    Scene *scene = argc == 4 ? scene_named(argv[1]) : NULL;
    int count = scene ? atoi(argv[3]) : 0;
    if (count < 1) return 2;
    has_tables = !strcmp(argv[2], "tables");
    fill_with_noise(noise, sizeof noise);
    open_window(WIDTH, HEIGHT);
    glOrtho(0, WIDTH, 0, HEIGHT, -1, 1);
    glDisable(GL_DITHER);

    draw_frames(scene, 0, WARM_UP); /* these define the textures and compile the shaders */
    double start = nanoseconds();
    draw_frames(scene, WARM_UP, count);
    double frame_time = (nanoseconds() - start) / count;
    printf("%.0f %016llx\n", frame_time, (unsigned long long)picture_hash());
    return glGetError() != GL_NO_ERROR;
}
