/* Runs the scripts of tests/support/random_programs, from standard input, on OSMesa, and prints all that they observe.
 *
 * A line is a name and its arguments. `program` starts a script in fresh contexts, and `end` ends it.
 * An argument is a number, or
 *   bN, fN  the Nth stretch of noise, as bytes or floats     tN    the texture name last generated into slot N
 *   out     room for a result                                null  a null pointer
 *   xHEX    those bytes
 * While a pixel buffer is bound, noise and room become offsets into it. So a script stays safe when lines are removed.
 */
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SIDE = 32, TILE = 16, ROOM = 1 << 18, STRETCHES = 32, STRIDE = 4100, SLOTS = 16, MOST_ARGUMENTS = 12 };
enum { NOISE = ROOM + STRETCHES * STRIDE, PROGRAM_MARK = 0x7EED };

static struct context {
    OSMesaContext handle;
    GLint unpack_buffer, pack_buffer;
    uint64_t picture[SIDE * SIDE / 2];
} contexts[2], *current;

static GLubyte byte_noise[NOISE];
static GLfloat float_noise[NOISE / 4];
static uint64_t memory[ROOM / 8]; /* every call gets the same address, so only the content tells payloads apart */
static GLuint generated[SLOTS];
static bool uses_buffers;

static int step;
static const char *name, *words[MOST_ARGUMENTS];
static double numbers[MOST_ARGUMENTS];
static GLfloat floats[MOST_ARGUMENTS];

#define IS(function) (!strcmp(name, #function))
#define I(n) ((GLint)(int64_t)numbers[n])
#define F(n) floats[n]
#define CALL(function, ...) \
    if (IS(function)) return function(__VA_ARGS__), true
#define LOOKED_UP(function) ((__typeof__(&function))OSMesaGetProcAddress(#function))
#define EXTENSION(function, ...) \
    if (IS(function)) return LOOKED_UP(function)(__VA_ARGS__), true
#define READ(function, ...) \
    if (IS(function)) return function(__VA_ARGS__), print_hash(memory, sizeof memory), true
#define QUERY(function, type, ...) \
    if (IS(function)) { \
        type out[16] = {77, 77, 77, 77}; \
        function(__VA_ARGS__, out); \
        printf("%d %s %.9g %.9g %.9g %.9g\n", step, name, 1. * out[0], 1. * out[1], 1. * out[2], 1. * out[3]); \
        return true; \
    }
#define ASK(function, ...) \
    if (IS(function)) return printf("%d %s %#x\n", step, name, function(__VA_ARGS__)), true

__attribute__((no_sanitize("address", "undefined"))) static void print_hash(const uint64_t *data, size_t size) {
    uint64_t hash = 0;
    for (size_t i = 0; i < size / 8; i++) hash = (hash ^ hash >> 29 ^ data[i]) * 0x9E3779B97F4A7C15u;
    printf("%d %s %016llx\n", step, name, (unsigned long long)hash);
}

static void *noise(int n) {
    const GLubyte *source = words[n][0] == 'f' ? (GLubyte *)float_noise : byte_noise;
    return memcpy(memory, source + I(n) * STRIDE, ROOM);
}

static void *from_hex(const char *text) {
    for (size_t i = 0; text[2 * i]; i++) ((GLubyte *)memory)[i] = strtol((char[]){text[2 * i], text[2 * i + 1], 0}, NULL, 16);
    return memory;
}

static void *pixels(int n) {
    if (!strcmp(words[n], "null")) return NULL;
    if (*words[n] == 'x') return from_hex(words[n] + 1);
    return current->unpack_buffer ? (void *)(intptr_t)(I(n) * STRIDE + (words[n][0] == 'f') * NOISE) : noise(n);
}

static void *blank(void) { return memset(memory, 0x5C, ROOM); }

static void *room(void) {
    void *own = blank();
    return current->pack_buffer ? (void *)16 : own;
}

static void note_buffers(void) {
    if (!uses_buffers) return;
    glGetIntegerv(GL_PIXEL_UNPACK_BUFFER_BINDING, &current->unpack_buffer);
    glGetIntegerv(GL_PIXEL_PACK_BUFFER_BINDING, &current->pack_buffer);
}

/* Holds both kinds of noise, where `pixels` expects them. */
static void fill_buffer(GLenum target) {
    glBufferData(target, 2 * NOISE, NULL, GL_DYNAMIC_DRAW);
    glBufferSubData(target, 0, NOISE, byte_noise);
    glBufferSubData(target, NOISE, NOISE, float_noise);
}

static void write_mapped(GLenum target, int stretch, int place, int value) {
    GLubyte *mapped = glMapBuffer(target, GL_READ_WRITE);
    if (!mapped) return;
    mapped[stretch * STRIDE + place] = value;
    glUnmapBuffer(target);
}

static void edit(int stretch, int place, int value) {
    byte_noise[stretch * STRIDE + place] = value;
    float_noise[stretch * STRIDE / 4 + place] = value / 255.f;
}

/* Fresh memory differs between the two runs, so that a result which rests on it shows at once. It is left alone
 * while a context is made or destroyed, which would take ten times as long. */
static void perturb_memory(bool on) { mallopt(M_PERTURB, !on ? 0 : getenv("OTHER_FRESH_MEMORY") ? 0x55 : 0xAA); }

static void use_context(int number) {
    perturb_memory(false);
    current = &contexts[number];
    bool fresh = !current->handle;
    if (fresh) current->handle = OSMesaCreateContextExt(OSMESA_RGBA, 0, 0, 0, contexts[0].handle);
    if (!OSMesaMakeCurrent(current->handle, current->picture, GL_UNSIGNED_BYTE, SIDE, SIDE)) exit(3);
    perturb_memory(true);
    if (!fresh) return;
    glOrtho(0, SIDE, 0, SIDE, -1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static void end(void) {
    perturb_memory(false);
    OSMesaMakeCurrent(NULL, NULL, 0, 0, 0);
    /* Only one of two: destroying the last of a share group, Mesa 22.3 may use the memory of one that has gone. */
    OSMesaDestroyContext(contexts[1].handle ? contexts[1].handle : contexts[0].handle);
    memset(contexts, 0, sizeof contexts);
    alarm(0);
    puts("done\nend"); /* the first shows that it came so far */
}

static void program(void) {
    puts("program");
    alarm(getenv("LUTRACE_HOST") ? 20 : 3); /* drivers hang too */
    uint32_t state = 1;
    for (int i = 0; i < NOISE; i++) byte_noise[i] = (state = state * 1664525 + 1013904223) >> 24;
    for (int i = 0; i < NOISE / 4; i++) float_noise[i] = byte_noise[i] / 233.f - 0.05f; /* a few need clamping */
    memset(generated, 0, sizeof generated);
    uses_buffers = false;
    step = 0;
    use_context(0);
    glResetMinmax(PROGRAM_MARK); /* shows where the program starts in the trace */
    glGetError();
}

/* A corner of one of the four tiles, as x, y, s, t, r. The last three suit every target, cube maps too. */
static void corner(int tile, int number, float reach, GLfloat *out) {
    int right = number == 1 || number == 2, top = number / 2;
    out[0] = (tile % 2 + right) * TILE;
    out[1] = (tile / 2 + top) * TILE;
    out[2] = (right - 0.5f) * reach;
    out[3] = (top - 0.5f) * reach;
    out[4] = (right + top - 0.9f) * 0.55f * reach;
}

static void coordinates(const GLfloat *values) {
    for (int unit = 0; unit < 2; unit++) glMultiTexCoord3fv(GL_TEXTURE0 + unit, values);
}

static void vertices(int tile, float reach) {
    for (int number = 0; number < 4; number++) {
        GLfloat values[5];
        corner(tile, number, reach, values);
        coordinates(values + 2);
        glVertex2fv(values);
    }
}

static void arrays(int tile, float reach) {
    static GLfloat values[4][5];
    for (int number = 0; number < 4; number++) corner(tile, number, reach, values[number]);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, sizeof *values, values);
    for (int unit = 1; unit >= 0; unit--) {
        glClientActiveTexture(GL_TEXTURE0 + unit);
        glEnableClientState(GL_TEXTURE_COORD_ARRAY);
        glTexCoordPointer(3, GL_FLOAT, sizeof *values, *values + 2);
    }
}

static void look(void) {
    glFinish();
    if (!getenv("WHOLE_PICTURES")) return print_hash(current->picture, sizeof current->picture);
    printf("%d look ", step);
    for (size_t i = 0; i < sizeof current->picture; i++) printf("%02x", ((GLubyte *)current->picture)[i]);
    putchar('\n');
}

/* Draws and reads a frame-buffer object of this format, or for 0 the window again. */
static void frame_buffer(GLenum format) {
    LOOKED_UP(glBindFramebufferEXT)(GL_FRAMEBUFFER, format != 0);
    if (!format) return;
    LOOKED_UP(glBindRenderbufferEXT)(GL_RENDERBUFFER, 1);
    LOOKED_UP(glRenderbufferStorageEXT)(GL_RENDERBUFFER, format, SIDE, SIDE);
    LOOKED_UP(glFramebufferRenderbufferEXT)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static void binding(GLenum pname) {
    GLint texture = 0;
    glGetIntegerv(pname, &texture);
    printf("%d binding texture#%u\n", step, texture);
}

static void generate(int slot) {
    glGenTextures(1, &generated[slot]);
    printf("%d generated texture#%u\n", step, generated[slot]);
}

static bool run_own_step(void) {
    CALL(program);
    CALL(end);
    if (IS(nothing)) return true;
    CALL(frame_buffer, I(0));
    CALL(use_context, I(0));
    CALL(edit, I(0), I(1), I(2));
    CALL(fill_buffer, I(0));
    CALL(write_mapped, I(0), I(1), I(2), I(3));
    CALL(vertices, I(0), F(1));
    CALL(arrays, I(0), F(1));
    CALL(look);
    CALL(binding, I(0));
    CALL(generate, I(0));
    return false;
}

static bool run_table_call(void) {
    CALL(glColorTable, I(0), I(1), I(2), I(3), I(4), pixels(5));
    EXTENSION(glColorTableEXT, I(0), I(1), I(2), I(3), I(4), pixels(5));
    CALL(glColorSubTable, I(0), I(1), I(2), I(3), I(4), pixels(5));
    CALL(glCopyColorTable, I(0), I(1), I(2), I(3), I(4));
    CALL(glColorTableParameterfv, I(0), I(1), &F(2));
    READ(glGetColorTable, I(0), I(1), I(2), room());
    QUERY(glGetColorTableParameteriv, GLint, I(0), I(1));
    QUERY(glGetColorTableParameterfv, GLfloat, I(0), I(1));
    return false;
}

static bool run_texture_call(void) {
    CALL(glActiveTexture, I(0));
    CALL(glBindTexture, I(0), I(1));
    CALL(glDeleteTextures, 1, (GLuint[]){I(0)});
    ASK(glIsTexture, I(0));
    CALL(glTexEnvi, I(0), I(1), I(2));
    CALL(glTexParameteri, I(0), I(1), I(2));
    CALL(glTexParameterf, I(0), I(1), F(2));
    CALL(glTexParameterfv, I(0), I(1), &F(2));
    CALL(glTexParameteriv, I(0), I(1), (GLint[]){I(2), I(3), I(4), I(5)});
    QUERY(glGetTexParameteriv, GLint, I(0), I(1));
    QUERY(glGetTexParameterfv, GLfloat, I(0), I(1));
    QUERY(glGetTexLevelParameteriv, GLint, I(0), I(1), I(2));
    CALL(glTexImage1D, I(0), I(1), I(2), I(3), I(4), I(5), I(6), pixels(7));
    CALL(glTexImage2D, I(0), I(1), I(2), I(3), I(4), I(5), I(6), I(7), pixels(8));
    CALL(glTexImage3D, I(0), I(1), I(2), I(3), I(4), I(5), I(6), I(7), I(8), pixels(9));
    CALL(glTexSubImage1D, I(0), I(1), I(2), I(3), I(4), I(5), pixels(6));
    CALL(glTexSubImage2D, I(0), I(1), I(2), I(3), I(4), I(5), I(6), I(7), pixels(8));
    CALL(glTexSubImage3D, I(0), I(1), I(2), I(3), I(4), I(5), I(6), I(7), I(8), I(9), pixels(10));
    CALL(glCopyTexImage2D, I(0), I(1), I(2), I(3), I(4), I(5), I(6), I(7));
    CALL(glCopyTexSubImage2D, I(0), I(1), I(2), I(3), I(4), I(5), I(6), I(7));
    CALL(glCompressedTexImage2D, I(0), I(1), I(2), I(3), I(4), I(5), I(6), pixels(7));
    EXTENSION(glGenerateMipmap, I(0));
    EXTENSION(glTextureSubImage2DEXT, I(0), I(1), I(2), I(3), I(4), I(5), I(6), I(7), I(8), pixels(9));
    if (IS(glGetTextureImageEXT))
        return LOOKED_UP(glGetTextureImageEXT)(I(0), I(1), I(2), I(3), I(4), room()), print_hash(memory, sizeof memory), true;
    READ(glGetTexImage, I(0), I(1), I(2), I(3), room());
    return false;
}

static bool run_drawing_call(void) {
    CALL(glClear, I(0));
    CALL(glColor3f, F(0), F(1), F(2));
    CALL(coordinates, &F(0));
    CALL(glBegin, I(0));
    CALL(glEnd);
    CALL(glRecti, I(0), I(1), I(2), I(3));
    CALL(glDrawArrays, I(0), I(1), I(2));
    CALL(glDrawElements, I(0), 4, GL_UNSIGNED_BYTE, "\0\1\2\3");
    CALL(glWindowPos2i, I(0), I(1));
    CALL(glDrawPixels, I(0), I(1), I(2), I(3), pixels(4));
    CALL(glCopyPixels, I(0), I(1), I(2), I(3), I(4));
    READ(glReadPixels, I(0), I(1), I(2), I(3), I(4), I(5), room());
    CALL(glNewList, I(0), I(1));
    CALL(glEndList);
    CALL(glCallList, I(0));
    CALL(glCallLists, 3, GL_UNSIGNED_BYTE, (GLubyte[]){I(0), I(1), I(2)});
    CALL(glListBase, I(0));
    CALL(glDeleteLists, I(0), I(1));
    ASK(glIsList, I(0));
    ASK(glGenLists, I(0));
    return false;
}

static bool run_state_call(void) {
    CALL(glEnable, I(0));
    CALL(glDisable, I(0));
    ASK(glIsEnabled, I(0));
    ASK(glGetError);
    QUERY(glGetIntegerv, GLint, I(0));
    QUERY(glGetFloatv, GLfloat, I(0));
    CALL(glPixelStorei, I(0), I(1));
    CALL(glPixelStoref, I(0), F(1));
    CALL(glPixelTransferf, I(0), F(1));
    CALL(glPixelTransferi, I(0), I(1));
    CALL(glMatrixMode, I(0));
    CALL(glLoadIdentity);
    CALL(glLoadMatrixf, noise(0));
    CALL(glScalef, F(0), F(1), F(2));
    CALL(glTranslatef, F(0), F(1), F(2));
    CALL(glPushMatrix);
    CALL(glPopMatrix);
    CALL(glPushAttrib, I(0));
    CALL(glPopAttrib);
    CALL(glPushClientAttrib, I(0));
    READ(glGetBufferSubData, I(0), 0, ROOM, blank());
    if (IS(glPopClientAttrib)) glPopClientAttrib();
    else if (IS(glBindBuffer)) glBindBuffer(I(0), I(1)), uses_buffers = true;
    else if (IS(glDeleteBuffers)) glDeleteBuffers(1, (GLuint[]){I(0)});
    else return false;
    note_buffers();
    return true;
}

static void parse(char *line) {
    name = strtok(line, " \n");
    for (int n = 0; n < MOST_ARGUMENTS; n++) {
        const char *word = words[n] = strtok(NULL, " \n");
        if (!word) numbers[n] = 0;
        else if (*word == 't') numbers[n] = generated[atoi(word + 1)];
        else numbers[n] = atof(word + (*word == 'b' || *word == 'f'));
        floats[n] = numbers[n];
    }
}

int main(void) {
    static char line[2 * ROOM];
    setvbuf(stdout, NULL, _IOLBF, 0); /* a crash must not lose what came before it */
    while (fgets(line, sizeof line, stdin)) {
        parse(line);
        step++;
        if (run_own_step() || run_table_call() || run_texture_call() || run_drawing_call() || run_state_call()) continue;
        fprintf(stderr, "no such step: %s\n", name);
        return 2;
    }
    return 0;
}
