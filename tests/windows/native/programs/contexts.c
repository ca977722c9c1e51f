/* Threads, share groups, frames and sudden ends. */
#include "../../../tracer/programs/sharing.h"

#include <GL/wglext.h>

static HGLRC first;

static void once(void) { load(sizeof(void *)); }

static void late(void) { Sleep(2500), once(); }

static void loads(void) {
    for (int i = 0; i < 500; i++) load(i);
}

static void terminated(void) { loads(), TerminateProcess(GetCurrentProcess(), 5); }

static void failing(void) { loads(), exit(-1); }

static void crashing(void) {
    SetErrorMode(SEM_NOGPFAULTERRORBOX);
    loads();
    *(volatile int *)(uintptr_t)glGetError() = 1;
}

/* Outlives its recorder, which is its parent, and leaves a file to show that. */
static void killing_the_recorder(void) {
    GLubyte out[4];
    loads();
    for (int i = 0; i < 200 && GetFileAttributesA("out.lutrace") == INVALID_FILE_ATTRIBUTES; i++) Sleep(50);
    Sleep(1000);
    HANDLE recorder = OpenProcess(PROCESS_TERMINATE | SYNCHRONIZE, FALSE, atoi(getenv("RECORDER")));
    CHECK(TerminateProcess(recorder, 3) && !WaitForSingleObject(recorder, 10000));
    glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, out);
}

static DWORD WINAPI own_table(void *value) {
    GLubyte out[4];
    open_context(NULL);
    for (int i = 0; i < 50; i++) {
        load((intptr_t)value);
        SetLastError(77 + i);
        CHECK(glIsEnabled(GL_COLOR_TABLE) == GL_FALSE && GetLastError() == 77u + i);
        glGetColorTable(GL_COLOR_TABLE, GL_RGBA, GL_UNSIGNED_BYTE, out);
        CHECK(out[0] == (intptr_t)value);
    }
    return 0;
}

static void threads(void) {
    HANDLE each[3];
    for (intptr_t i = 0; i < 3; i++) each[i] = CreateThread(NULL, 0, own_table, (void *)(i + 1), 0, NULL);
    WaitForMultipleObjects(3, each, TRUE, INFINITE);
}

static void sharing(void) {
    make_objects();
    open_context(first);
    expect_objects(1);
    HDC device = open_window();
    HGLRC third = FROM_DRIVER(PFNWGLCREATECONTEXTATTRIBSARBPROC, wglCreateContextAttribsARB)(device, first, NULL);
    CHECK(FROM_DRIVER(PFNWGLMAKECONTEXTCURRENTARBPROC, wglMakeContextCurrentARB)(device, device, third));
    expect_objects(1);
    open_context(NULL);
    expect_objects(0);
}

static void recreating(void) {
    for (int i = 0; i < 3; i++) {
        CHECK(width_of(GL_COLOR_TABLE) == 0);
        load(i);
        CHECK(wglDeleteContext(first));
        glEnable(GL_COLOR_TABLE); /* with no context */
        first = open_context(NULL);
    }
}

static void failing_switch(void) {
    load(1);
    CHECK(!wglMakeCurrent(wglGetCurrentDC(), (HGLRC)0x7777) && wglGetCurrentContext()); /* as Wine has it */
    load(2);
}

static void frames(void) {
    HDC device = wglGetCurrentDC();
    BOOL(WINAPI * swap)(HDC) = (void *)GetProcAddress(GetModuleHandleA("opengl32"), "wglSwapBuffers");
    load(0);
    CHECK(SwapBuffers(device));
    load(1);
    glFlush();
    CHECK(swap(device));
    load(2);
    CHECK(wglSwapLayerBuffers(device, WGL_SWAP_MAIN_PLANE));
    load(3);
}

__attribute__((noinline)) static void located(void) {
    glColorTable(GL_COLOR_TABLE, GL_RGBA, 1, GL_RGBA, GL_UNSIGNED_BYTE, "abc");
    printf("%d\n", __LINE__ - 1);
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && (first = open_context(NULL)));
    SCENARIO(once);
    SCENARIO(late);
    SCENARIO(terminated);
    SCENARIO(failing);
    SCENARIO(crashing);
    SCENARIO(killing_the_recorder);
    SCENARIO(threads);
    SCENARIO(sharing);
    SCENARIO(recreating);
    SCENARIO(failing_switch);
    SCENARIO(frames);
    SCENARIO(located);
    return 8;
}
