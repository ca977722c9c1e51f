/* A WGL program of the late nineties. For three frames it draws one indexed texture through a new palette, and prints
 * the color that reached the window. With "terminate" it then ends itself in the hardest way. */
#include <windows.h>

#include <GL/gl.h>
#include <GL/glext.h>
#include <stdio.h>
#include <string.h>

static HDC open_window(void) {
    PIXELFORMATDESCRIPTOR format = {.nSize = sizeof format, .nVersion = 1, .cColorBits = 24};
    format.dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER;
    HDC device = GetDC(CreateWindowA("STATIC", "", WS_POPUP | WS_VISIBLE, 0, 0, 16, 16, NULL, NULL, NULL, NULL));
    SetPixelFormat(device, ChoosePixelFormat(device, &format), &format);
    return wglMakeCurrent(device, wglCreateContext(device)) ? device : NULL;
}

int main(int argc, char **argv) {
    HDC device = open_window();
    if (!device) return puts("no context"), 2;
    if (!strstr((const char *)glGetString(GL_EXTENSIONS), "GL_EXT_paletted_texture")) return puts("no palettes"), 3;
    PFNGLCOLORTABLEEXTPROC color_table = (void *)wglGetProcAddress("glColorTableEXT");
    PFNGLGETCOLORTABLEEXTPROC get_color_table = (void *)wglGetProcAddress("glGetColorTableEXT");

    glTexImage2D(GL_TEXTURE_2D, 0, GL_COLOR_INDEX8_EXT, 1, 1, 0, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, (GLubyte[]){1});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glEnable(GL_TEXTURE_2D);
    for (int frame = 0; frame < 3; frame++) {
        GLubyte palette[2][4] = {{0}, {0, 0, 0, 255}}, pixel[4];
        palette[1][frame] = 255;
        color_table(GL_TEXTURE_2D, GL_RGBA8, 2, GL_RGBA, GL_UNSIGNED_BYTE, palette);
        get_color_table(GL_TEXTURE_2D, GL_RGBA, GL_UNSIGNED_BYTE, palette);
        glRectf(-1, -1, 1, 1);
        glReadPixels(8, 8, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
        printf("%02x%02x%02x\n", pixel[0], pixel[1], pixel[2]);
        SwapBuffers(device);
    }
    fflush(stdout);
    if (argc > 1 && !strcmp(argv[1], "terminate")) TerminateProcess(GetCurrentProcess(), 7);
    return 0;
}
