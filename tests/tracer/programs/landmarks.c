/* Frames and callers. A line whose caller a test checks has a comment that names it. */
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>

#include "common.h"

#define APART __attribute__((noinline))

static void swap(void) { glXSwapBuffers(display, glXGetCurrentDrawable()); }

static void swaps(void) {
    open_context(NULL);
    swap();
    load(1);
    glFlush();
    load(1);
    swap();
    swap();
    load(3);
}

static void flushes(void) {
    open_context(NULL);
    load(0);
    glFlush();
    load(1);
    glFinish();
    for (int frame = 0; frame < 100000; frame++) glFlush();
}

static void late_swap(void) {
    open_context(NULL);
    load(0);
    glFinish();
    usleep(700 * 1000); /* by when that is in the file */
    load(0);
    swap();
    load(1);
}

static void *flush_in_another_context(void *unused) {
    open_context(NULL);
    glFlush();
    return unused;
}

static void *swap_without_a_context(void *drawable) {
    glXSwapBuffers(display, (GLXDrawable)drawable);
    return NULL;
}

static void in_a_thread(void *(*work)(void *)) {
    pthread_t thread;
    pthread_create(&thread, NULL, work, (void *)glXGetCurrentDrawable());
    pthread_join(thread, NULL);
}

static void threads(void) {
    open_context(NULL);
    load(0);
    glFlush();
    in_a_thread(swap_without_a_context);
    load(1);
    in_a_thread(flush_in_another_context);
    load(2);
}

/* Palettes that differ in one entry, with frame ends and changes of caller among them. */
static void cycling(void) {
    static GLubyte palette[256][4];
    open_context(NULL);
    for (int step = 0; step < 3000; step++) {
        palette[0][0] = step / 3;
        palette[0][1] = step % 7 > 0;
        if (step % 7)
            glColorTable(GL_COLOR_TABLE, GL_RGBA, 256, GL_RGBA, GL_UNSIGNED_BYTE, palette); /* often */
        else
            EXTENSION(glColorTable)(GL_COLOR_TABLE, GL_RGBA, 256, GL_RGBA, GL_UNSIGNED_BYTE, palette); /* seldom */
        if (step % 3 == 2) glFlush();
    }
}

/* The recorder adds calls for the changing modes, drops pushes and polls, and writes each context's calls apart. */
static void irregular(void) {
    GLXContext contexts[2];
    GLXDrawable surfaces[2];
    for (int i = 0; i < 2; i++) contexts[i] = open_context(NULL), surfaces[i] = glXGetCurrentDrawable();
    for (int frame = 0; frame < 250; frame++) {
        int turn = frame / 50 % 2;
        if (frame % 50 == 0) glXMakeContextCurrent(display, surfaces[turn], surfaces[turn], contexts[turn]);
        glPushAttrib(GL_ENABLE_BIT);
        for (int loads = 0; loads < frame % 4; loads++) {
            glPixelStorei(GL_UNPACK_ALIGNMENT, 1 << loads);
            load(frame);
        }
        glPopAttrib();
        CHECK(!glGetError());
        glFlush();
    }
}

static APART void draw_sky(void) {
    glPushAttrib(GL_ALL_ATTRIB_BITS); /* push */
    glEnable(GL_COLOR_TABLE);         /* enable */
    glPopAttrib();                    /* pop */
    CHECK(!glGetError());             /* poll */
}

static void places(void) {
    open_context(NULL);
    for (int frame = 0; frame < 3; frame++) draw_sky();
    glNewList(1, GL_COMPILE);  /* new */
    glDisable(GL_COLOR_TABLE); /* compiled */
    glEndList();               /* end */
}

static void killed(void) {
    open_context(NULL);
    draw_sky();
    swap();
    raise(SIGKILL);
}

static void forks(void) {
    open_context(NULL);
    draw_sky();
    if (!fork()) draw_sky(), _exit(0);
    wait(NULL);
    glDisable(GL_COLOR_TABLE); /* parent */
}

/* The second is likely to be loaded where the first was. */
static void plugins(void) {
    const char *names[] = {"./first.so", "./second.so"};
    open_context(NULL);
    for (int i = 0; i < 2; i++) {
        void *plugin = dlopen(names[i], RTLD_NOW);
        CHECK(plugin && !chdir("/"));
        ((void (*)(void))dlsym(plugin, "enable_table"))(); /* plugin */
        CHECK(!dlclose(plugin) && !chdir(getenv("PLUGINS")));
    }
}

static void removed(void) {
    char path[4096] = "";
    CHECK(readlink("/proc/self/exe", path, sizeof path - 1) > 0 && !unlink(path));
    open_context(NULL);
    draw_sky();
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    SCENARIO(swaps);
    SCENARIO(flushes);
    SCENARIO(late_swap);
    SCENARIO(threads);
    SCENARIO(cycling);
    SCENARIO(irregular);
    SCENARIO(places);
    SCENARIO(killed);
    SCENARIO(forks);
    SCENARIO(plugins);
    SCENARIO(removed);
    return 9;
}
