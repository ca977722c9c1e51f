/* Threads, processes and sudden ends. */
#include "sharing.h"

#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>

static GLXContext first;

static void loads(void) {
    for (int i = 0; i < 500; i++) load(i);
}

static void killed(void) { loads(), raise(SIGKILL); }

static void aborted(void) { loads(), abort(); }

static void exited(void) { loads(), _exit(5); }

static void waiting(void) {
    loads();
    puts("ready");
    fflush(stdout);
    pause();
}

static void endless(void) {
    GLubyte out[4];
    puts("ready");
    fflush(stdout);
    for (int i = 0; getppid() != 1 && access("stop", F_OK); i++) {
        load(i);
        glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, out);
    }
}

static void noisy(void) {
    static GLubyte table[1024];
    for (int i = 0; i < 20000; i++) {
        for (int at = 0; at < 1024; at++) table[at] = rand();
        glColorTable(GL_COLOR_TABLE, GL_RGBA, 256, GL_RGBA, GL_UNSIGNED_BYTE, table);
    }
}

static void second_life(void) { load(3); }

static void wandering(void) {
    load(1);
    CHECK(!chdir("/"));
    for (int descriptor = 3; descriptor < 1024; descriptor++)
        if (descriptor != ConnectionNumber(display)) close(descriptor);
    load(2);
    pid_t child = fork();
    if (!child) execl("/proc/self/exe", "processes", "second_life", (char *)NULL);
    waitpid(child, NULL, 0);
    execl("/proc/self/exe", "processes", "second_life", (char *)NULL);
}

static void *own_table(void *value) {
    GLubyte out[4];
    open_context(NULL);
    for (int i = 0; i < 50; i++) {
        load((intptr_t)value);
        glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, out);
        CHECK(out[0] == (intptr_t)value);
    }
    return NULL;
}

static void threads(void) {
    pthread_t each[2];
    for (intptr_t i = 0; i < 2; i++) pthread_create(&each[i], NULL, own_table, (void *)(getenv("SWAPPED") ? 2 - i : i + 1));
    for (int i = 0; i < 2; i++) pthread_join(each[i], NULL);
}

static void sharing(void) {
    make_objects();
    open_context(first);
    expect_objects(1);
    open_context(NULL);
    expect_objects(0);
}

static void recreating(void) {
    for (int i = 0; i < 3; i++) {
        CHECK(width_of(GL_COLOR_TABLE) == 0);
        load(i);
        glXDestroyContext(display, first);
        glXMakeContextCurrent(display, None, None, NULL);
        first = open_context(NULL);
    }
}

static void beside_core_profile(void) {
    int count, core[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_MINOR_VERSION_ARB, 3, None};
    GLXDrawable surface = glXGetCurrentDrawable();
    GLXContext (*create)(Display *, GLXFBConfig, GLXContext, Bool, const int *) = (void *)glXGetProcAddress((const GLubyte *)"glXCreateContextAttribsARB");
    GLXContext modern = create(display, *glXChooseFBConfig(display, 0, NULL, &count), NULL, True, core);
    for (int turn = 0; turn < 3; turn++) {
        glXMakeContextCurrent(display, surface, surface, first);
        glColorTable(GL_TEXTURE_2D, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, "abc");
        CHECK(glXMakeContextCurrent(display, None, None, modern));
        glDrawArrays(GL_POINTS, 0, 0);
    }
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && (first = open_context(NULL)));
    SCENARIO(killed);
    SCENARIO(aborted);
    SCENARIO(exited);
    SCENARIO(waiting);
    SCENARIO(endless);
    SCENARIO(noisy);
    SCENARIO(second_life);
    SCENARIO(wandering);
    SCENARIO(threads);
    SCENARIO(sharing);
    SCENARIO(recreating);
    SCENARIO(beside_core_profile);
    return 8;
}
