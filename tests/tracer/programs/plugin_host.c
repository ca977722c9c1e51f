/* Loads a plugin by its bare name, which only this program's own RUNPATH can resolve, and runs its main. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    if (dlsym(RTLD_DEFAULT, "glColorTable") || !dlerror()) return puts("GL is there before the plugin"), 3;
    void *plugin = dlopen(argv[1], RTLD_NOW | (argc > 2 && !strcmp(argv[2], "deep") ? RTLD_DEEPBIND : 0));
    if (!plugin) return puts(dlerror()), 4;
    return ((int (*)(void))dlsym(plugin, "main"))();
}
