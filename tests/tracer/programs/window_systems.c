/* Each way in which a context stops being current. */
#include "common.h"

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <pthread.h>

static EGLDisplay egl;
static EGLContext first;

static EGLContext create(void) {
    if (!egl) CHECK(eglInitialize(egl = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL), NULL, NULL));
    eglBindAPI(EGL_OPENGL_API);
    return eglCreateContext(egl, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, NULL);
}

static void use(EGLContext context) {
    eglBindAPI(EGL_OPENGL_API);
    CHECK(eglMakeCurrent(egl, EGL_NO_SURFACE, EGL_NO_SURFACE, context));
}

static int loaded(void) {
    GLubyte entry[4] = {0};
    glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, entry);
    return entry[0];
}

static void on_a_thread(void *(*function)(void *)) {
    pthread_t thread;
    pthread_create(&thread, NULL, function, NULL);
    pthread_join(thread, NULL);
}

static void *use_and_destroy(void *unused) {
    use(first);
    CHECK(loaded() == 1);
    use(EGL_NO_CONTEXT);
    eglDestroyContext(egl, first);
    return unused;
}

static void released_thread(void) {
    use(first = create());
    load(1);
    eglReleaseThread();
    CHECK(loaded() == 0);
    on_a_thread(use_and_destroy);
    use(create());
    CHECK(loaded() == 0);
}

static void *destroy(void *unused) {
    eglDestroyContext(egl, first);
    return unused;
}

static void destroyed_while_current(void) {
    use(first = create());
    load(2);
    on_a_thread(destroy);
    CHECK(loaded() == 2);
    use(create());
    CHECK(loaded() == 0);
}

static void released_by_the_other_window_system(void) {
    create();
    open_context(NULL);
    load(3);
    eglReleaseThread();
    CHECK(loaded() == 3);
}

static void closed_display(void) {
    open_context(NULL);
    load(4);
    XCloseDisplay(display);
    CHECK(loaded() == 0);
    display = NULL;
    open_context(NULL);
    CHECK(loaded() == 0);
}

static void all(void) {
    released_thread();
    destroyed_while_current();
    use(EGL_NO_CONTEXT);
    released_by_the_other_window_system();
    glXMakeCurrent(display, None, NULL);
    closed_display();
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    SCENARIO(all);
    return 8;
}
