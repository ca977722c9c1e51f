/* A plugin for landmarks.c, or under a loader's name, a stub that calls GL where most would jump. */
#include <GL/gl.h>

static volatile int calls;

void enable_table(void) {
    glEnable(GL_COLOR_TABLE);
    calls++;
}
