/* An OpenGL 1.1 DLL for `wgl:PATH`, with one RGBA8 palette that only wglGetProcAddress leads to. It swaps red and blue.
 *
 * The first entry of a palette can name a fault: "boom", "zero", "trap", "side", "exit", "hang", "over" or "undr".
 * Like some old drivers, it keeps no pixels while its window is hidden, and gives 2 as the address of what it lacks. */
#define WIN32_LEAN_AND_MEAN
#define NOGDI
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

#define EXPORT __declspec(dllexport) WINAPI

struct context {
    int width;
    unsigned char entries[256][4], pixel[4];
};

static struct context *current;
static HDC device;
static int format_set;

/* Format 1 is indexed, 2 has 16 bits, and 3 is the one to take. */
int EXPORT wglDescribePixelFormat(HDC dc, int number, UINT size, unsigned char *format) {
    (void)dc;
    if (number > 3) return 0;
    memset(format, 0, size);
    format[4] = 0x25; /* OpenGL in a window, with a back buffer */
    format[8] = number == 1;
    for (int channel = 0; channel < 4; channel++) format[10 + 2 * channel] = number == 2 ? 4 : 8;
    return 3;
}

BOOL EXPORT wglSetPixelFormat(HDC dc, int number, void *format) { return format_set = number, dc && format; }

void *EXPORT wglCreateContext(HDC dc) { return dc && format_set == 3 ? calloc(1, sizeof *current) : NULL; }

BOOL EXPORT wglDeleteContext(void *context) { return free(context), TRUE; }

BOOL EXPORT wglShareLists(void *first, void *second) { return first && second; }

/* As on Windows, a failure releases the context. */
BOOL EXPORT wglMakeCurrent(HDC dc, void *context) { return device = dc, current = dc ? context : NULL, dc || !context; }

void *EXPORT wglGetCurrentContext(void) { return current; }

unsigned EXPORT glGetError(void) { return 0; }

const char *EXPORT glGetString(unsigned name) {
    static const char *const strings[] = {"the tests", "faulty", "1.1.0", "GL_EXT_paletted_texture"};
    return strings[name & 3];
}

void EXPORT glGetIntegerv(unsigned pname, int *values) {
    if (pname >= 0x0D52 && pname <= 0x0D55) *values = 8;
}

void EXPORT glClearColor(float red, float green, float blue, float alpha) { (void)red, (void)green, (void)blue, (void)alpha; }

void EXPORT glClear(unsigned mask) { (void)mask; }

void EXPORT glDrawPixels(int width, int height, unsigned format, unsigned type, const void *pixels) {
    (void)width, (void)height, (void)format, (void)type;
    if (IsWindowVisible(WindowFromDC(device))) memcpy(current->pixel, pixels, 4);
}

void EXPORT glReadPixels(int x, int y, int width, int height, unsigned format, unsigned type, void *pixels) {
    (void)x, (void)y, (void)width, (void)height, (void)format, (void)type;
    memcpy(pixels, current->pixel, 4);
}

static volatile int zero;

static DWORD WINAPI crash(void *nowhere) { return *(volatile int *)nowhere = 1; }

/* $HANG_NOTE names a file that gets the id of the process. */
static void hang(void) {
    FILE *note = getenv("HANG_NOTE") ? fopen(getenv("HANG_NOTE"), "w") : NULL;
    if (note) fprintf(note, "%lu\n", GetCurrentProcessId()), fclose(note);
    Sleep(INFINITE);
}

static void WINAPI color_table(unsigned target, unsigned internal, int width, unsigned format, unsigned type, char *data) {
    (void)target, (void)internal, (void)format, (void)type;
    if (!current) return;
    if (!memcmp(data, "boom", 4)) crash(NULL);
    if (!memcmp(data, "zero", 4)) zero = width / zero;
    if (!memcmp(data, "trap", 4)) __builtin_trap();
    if (!memcmp(data, "side", 4)) WaitForSingleObject(CreateThread(NULL, 0, crash, NULL, 0, NULL), INFINITE);
    if (!memcmp(data, "exit", 4)) ExitProcess(7);
    if (!memcmp(data, "hang", 4)) hang();
    if (!memcmp(data, "over", 4)) zero = ((volatile char *)data)[2 << 20]; /* the first byte past the padding */
    if (!memcmp(data, "undr", 4)) zero = ((volatile char *)data)[-1];
    memcpy(current->entries, data, 4 * (current->width = width));
}

static void WINAPI get_color_table(unsigned target, unsigned format, unsigned type, unsigned char *out) {
    (void)target, (void)format, (void)type;
    for (int i = 0; i < 4 * current->width; i++) out[i] = current->entries[i / 4][i % 2 ? i % 4 : 2 - i % 4];
}

void *EXPORT wglGetProcAddress(const char *name) {
    if (!strcmp(name, "glColorTableEXT")) return color_table;
    return strcmp(name, "glGetColorTableEXT") ? (void *)2 : get_color_table;
}
