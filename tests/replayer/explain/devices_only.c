/* An EGL that has displays only for its devices, as NVIDIA's has on a machine with no X server. */
#include <dlfcn.h>
#include <string.h>

static void *real(const char *name) {
    void *(*look_up)(const char *) = dlsym(dlopen("libEGL.so.1", RTLD_NOW), "eglGetProcAddress");
    return look_up(name);
}

static void *platform_display(int platform, void *device, void *attributes) {
    void *(*get)(int, void *, void *) = real("eglGetPlatformDisplayEXT");
    return platform == 0x313F /* EGL_PLATFORM_DEVICE_EXT */ ? get(platform, device, attributes) : NULL;
}

static void *no_display(void) { return NULL; }

void *eglGetProcAddress(const char *name) {
    if (!strcmp(name, "eglGetPlatformDisplayEXT")) return platform_display;
    return strcmp(name, "eglGetDisplay") ? real(name) : no_display;
}
