/* Runs the scripts of tests/support/random_programs, from standard input, on OSMesa, and prints all that they observe.
 *
 * A line is a name and its arguments. `program` starts a script in fresh contexts, and `end` ends it.
 * An argument is a number, or
 *   bN, fN  the Nth stretch of noise, as bytes or floats     tN    the texture name last generated into slot N
 *   out     room for a result                                null  a null pointer
 *   xHEX    those bytes
 * `call` makes any function by name. There %N is a float, %%N a double, and `room` takes numbers where `out` takes pixels.
 * After `threads`, each context stays current on a thread of its own. Those run at once from `together` to `join`.
 * While a pixel buffer is bound, noise and room become offsets into it. So a script stays safe when lines are removed.
 */
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SIDE = 32, TILE = 16, ROOM = 1 << 18, STRETCHES = 32, STRIDE = 4100, SLOTS = 16, MOST_ARGUMENTS = 16 };
enum { NOISE = ROOM + STRETCHES * STRIDE, PROGRAM_MARK = 0x7EED, CONTEXTS = 3 };

static struct context {
    OSMesaContext handle;
    GLint unpack_buffer, pack_buffer;
    uint64_t picture[SIDE * SIDE / 2];

    pthread_t thread;
    sem_t go, done;
    FILE *steps; /* that wait for its thread, or null if it has none */
    char *script, *printed;
    size_t script_size, printed_size;
} contexts[CONTEXTS];

static GLubyte byte_noise[NOISE];
static GLfloat float_noise[NOISE / 4];
static GLuint generated[SLOTS];
static bool uses_buffers;
static uint32_t noise_state;

static __thread struct context *current;
static __thread uint64_t memory[ROOM / 8]; /* every call gets the same address, so only the content tells payloads apart */
static __thread FILE *output;
static __thread int step;
static __thread const char *name, *words[MOST_ARGUMENTS];
static __thread double numbers[MOST_ARGUMENTS];
static __thread GLfloat floats[MOST_ARGUMENTS];

#define printf(...) fprintf(output, __VA_ARGS__)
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

__attribute__((no_sanitize("address", "undefined", "thread"))) static void print_hash(const uint64_t *data, size_t size) {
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
    if (strstr(words[0], "Parameter")) return noise(n); /* no buffer has those */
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
    /* Not all: destroying the last of a share group, Mesa 22.3 may use the memory of one that has gone. */
    for (int number = contexts[1].handle || contexts[2].handle; number < CONTEXTS; number++)
        if (contexts[number].handle) OSMesaDestroyContext(contexts[number].handle);
    memset(contexts, 0, sizeof contexts);
    alarm(0);
    puts("done\nend"); /* the first shows that it came so far */
}

static void new_noise(void) {
    for (int i = 0; i < NOISE; i++) byte_noise[i] = (noise_state = noise_state * 1664525 + 1013904223) >> 24;
    for (int i = 0; i < NOISE / 4; i++) float_noise[i] = byte_noise[i] / 233.f - 0.05f; /* a few need clamping */
}

static void program(void) {
    puts("program");
    alarm(getenv("LUTRACE_HOST") ? 20 : 3); /* drivers hang too */
    noise_state = 1;
    new_noise();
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
    static __thread GLfloat values[4][5];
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
    printf("\n");
}

/* Draws and reads a frame-buffer object of this format, or for 0 the window again. */
static void frame_buffer(GLenum format) {
    glFinish(); /* OSMesa brings the picture up to date only while the window is bound */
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

/* Without a library for it: integers and reals travel apart, in the conventions of x86-64 and of 64-bit ARM. */
static void call(void) {
    union { float single; double real; } reals[8] = {{0}}, *real = reals;
    intptr_t integers[MOST_ARGUMENTS] = {0}, *integer = integers;
    bool writes = false;
    for (int n = 1; n < MOST_ARGUMENTS && words[n]; n++) {
        const char *word = words[n];
        writes |= *word == 'o' || *word == 'r';
        if (word[0] == '%' && word[1] == '%') real++->real = atof(word + 2);
        else if (*word == '%') real++->single = atof(word + 1);
        else if (*word == 'o') *integer++ = (intptr_t)room();
        else if (*word == 'r') *integer++ = (intptr_t)blank();
        else if (strchr("bfxn", *word)) *integer++ = (intptr_t)pixels(n);
        else *integer++ = I(n);
    }
    intptr_t (*function)() = (intptr_t(*)())(void *)OSMesaGetProcAddress(words[0]), *i = integers;
    if (!function) return;
    GLushort returned = function(i[0], i[1], i[2], i[3], i[4], i[5], i[6], i[7], i[8], i[9], i[10], i[11], i[12], i[13], i[14],
                                 reals[0].real, reals[1].real, reals[2].real, reals[3].real, reals[4].real, reals[5].real);
    if (strstr(words[0], "Status")) printf("%d %s %#x\n", step, words[0], returned);
    if (!strncmp(words[0], "glIs", 4)) printf("%d %s %#x\n", step, words[0], returned & 0xFF);
    if (writes) print_hash(memory, sizeof memory);
}

/* What the program could ask about textures and modes. Queries that wait for the host take turns. */
static void everything(GLenum table) {
    static const GLenum targets[][2] = {{GL_TEXTURE_1D, GL_TEXTURE_BINDING_1D}, {GL_TEXTURE_2D, GL_TEXTURE_BINDING_2D},
                                        {GL_TEXTURE_3D, GL_TEXTURE_BINDING_3D}, {GL_TEXTURE_CUBE_MAP, GL_TEXTURE_BINDING_CUBE_MAP}};
    static const GLenum parameters[] = {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER, GL_TEXTURE_WRAP_S, GL_TEXTURE_BORDER_COLOR,
                                        GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL, GL_GENERATE_MIPMAP, GL_TEXTURE_SWIZZLE_R};
    static const GLenum of_levels[] = {GL_TEXTURE_WIDTH, GL_TEXTURE_INTERNAL_FORMAT, GL_TEXTURE_ALPHA_SIZE, GL_TEXTURE_RED_SIZE,
                                       GL_TEXTURE_LUMINANCE_SIZE};
    static const GLenum modes[] = {GL_UNPACK_ALIGNMENT, GL_UNPACK_ROW_LENGTH, GL_UNPACK_SKIP_PIXELS, GL_UNPACK_SKIP_ROWS,
                                   GL_PACK_ALIGNMENT, GL_PIXEL_UNPACK_BUFFER_BINDING, GL_PIXEL_PACK_BUFFER_BINDING, GL_RED_SCALE,
                                   GL_INDEX_OFFSET, GL_MAP_COLOR, GL_ATTRIB_STACK_DEPTH, GL_CURRENT_RASTER_POSITION};
    uint64_t answers[256][2] = {{0}}, (*answer)[2] = answers;
    GLint active = GL_TEXTURE0;
    glGetIntegerv(GL_ACTIVE_TEXTURE, &active);
    for (int unit = 0; unit < 2; unit++) {
        glActiveTexture(GL_TEXTURE0 + unit);
        for (int target = 0; target < 4; target++) {
            GLuint bound = 0;
            glGetIntegerv(targets[target][1], (GLint *)&bound);
            for (int slot = 0; bound && slot < SLOTS; slot++)
                if (generated[slot] == bound) bound = ~slot;
            **answer++ = bound;
            for (size_t i = 0; i < sizeof parameters / sizeof *parameters; i++)
                glGetTexParameterfv(targets[target][0], parameters[i], (GLfloat *)answer++);
            if (step % 7 == unit * 4 + target)
                glGetTexLevelParameteriv(target == 3 ? GL_TEXTURE_CUBE_MAP_POSITIVE_X : targets[target][0], step % 3 / 2,
                                         of_levels[step % 5], (GLint *)answer++);
        }
    }
    glActiveTexture(active);
    for (size_t i = 0; i < sizeof modes / sizeof *modes; i++) glGetFloatv(modes[i], (GLfloat *)answer++);
    if (table) **answer++ = glIsEnabled(table);
    print_hash(*answers, sizeof answers);
}

static void render_mode(GLenum mode) {
    static __thread GLuint hits[256];
    if (mode == GL_FEEDBACK) glFeedbackBuffer(256, GL_2D, memset(hits, 0, sizeof hits));
    if (mode == GL_SELECT) glSelectBuffer(256, memset(hits, 0, sizeof hits));
    printf("%d %s %d\n", step, name, glRenderMode(mode));
    if (mode == GL_RENDER) print_hash(memcpy(memory, hits, sizeof hits), sizeof hits);
}

static bool run_own_step(void) {
    CALL(call);
    CALL(everything, I(0));
    CALL(render_mode, I(0));
    CALL(program);
    CALL(end);
    CALL(new_noise);
    CALL(glResetMinmax, I(0));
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
    char *rest;
    name = strtok_r(line, " \n", &rest);
    for (int n = 0; n < MOST_ARGUMENTS; n++) {
        const char *word = words[n] = strtok_r(NULL, " \n", &rest);
        if (!word) numbers[n] = 0;
        else if (*word == 't') numbers[n] = generated[atoi(word + 1)];
        else numbers[n] = atof(word + (*word == 'b' || *word == 'f'));
        floats[n] = numbers[n];
    }
}

static void run(char *line) {
    parse(line);
    if (run_own_step() || run_table_call() || run_texture_call() || run_drawing_call() || run_state_call()) return;
    fprintf(stderr, "no such step: %s\n", name);
    exit(2);
}

/* It ends with its context still current, as threads of real programs do. */
static void *work(void *own) {
    struct context *context = own;
    while (!sem_wait(&context->go) && context->script) {
        output = open_memstream(&context->printed, &context->printed_size);
        for (char *rest, *line = strtok_r(context->script, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
            step = strtol(line, &line, 10);
            run(line);
        }
        fclose(output);
        sem_post(&context->done);
    }
    return NULL;
}

static void start_thread(struct context *context) {
    sem_init(&context->go, 0, 0);
    sem_init(&context->done, 0, 0);
    context->steps = open_memstream(&context->script, &context->script_size);
    pthread_create(&context->thread, NULL, work, context);
}

static void run_waiting_steps(void) {
    for (struct context *each = contexts; each < contexts + CONTEXTS; each++)
        if (each->steps && !fclose(each->steps) && each->script_size) sem_post(&each->go);
    for (struct context *each = contexts; each < contexts + CONTEXTS; each++) {
        if (!each->steps) continue;
        if (each->script_size) sem_wait(&each->done), fputs(each->printed, stdout), free(each->printed);
        free(each->script);
        each->steps = open_memstream(&each->script, &each->script_size);
    }
}

static void stop_threads(void) {
    run_waiting_steps();
    for (struct context *each = contexts; each < contexts + CONTEXTS; each++) {
        if (!each->steps) continue;
        fclose(each->steps);
        free(each->script);
        each->script = NULL;
        sem_post(&each->go);
        pthread_join(each->thread, NULL);
    }
}

int main(void) {
    static char line[2 * ROOM];
    struct context *threaded = NULL; /* the one that takes the steps */
    bool together = false;
    mallopt(M_MMAP_THRESHOLD, 128 << 10); /* if that could rise, softpipe would clear 200 MB for each context */
    setvbuf(output = stdout, NULL, _IOLBF, 0); /* a crash must not lose what came before it */
    while (fgets(line, sizeof line, stdin)) {
        int number;
        step++;
        if (!strcmp(line, "end\n")) stop_threads(), threaded = NULL, together = false;
        if (!strcmp(line, "threads\n")) {
            OSMesaMakeCurrent(NULL, NULL, 0, 0, 0);
            sprintf(line, "use_context %d\n", (int)((threaded = threaded ? threaded : current) - contexts));
        }
        if (!strcmp(line, "together\n") || !strcmp(line, "join\n")) {
            together = *line == 't';
            printf("%d %s", step, line);
        } else if (!threaded) {
            run(line);
        } else if (sscanf(line, "use_context %d", &number) != 1) {
            fprintf(threaded->steps, "%d %s", step, line);
        } else if (!(threaded = &contexts[number])->steps) {
            start_thread(threaded);
            fprintf(threaded->steps, "%d %s", step, line);
            run_waiting_steps();
        }
        if (!together) run_waiting_steps();
    }
    return 0;
}
