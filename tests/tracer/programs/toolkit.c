/* A library that draws and swaps without Python, as Qt does. */
#include <GL/glx.h>

/* Gives the red that it has drawn. */
int paint(void) {
    GLubyte pixel[4];
    glRectf(-1, -1, 1, 1);
    glReadPixels(1, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    glXSwapBuffers(glXGetCurrentDisplay(), glXGetCurrentDrawable());
    return pixel[0];
}
