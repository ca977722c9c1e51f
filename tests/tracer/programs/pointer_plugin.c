/* Keeps GL functions in pointers of the same names, as game renderers do. With -DUSER, uses another library's. */
#include <dlfcn.h>
#include <stdio.h>

#ifdef USER
extern
#endif
void (*glBegin)(unsigned), (*glColorTableEXT)(void);

#ifdef USER
#define START start_user
#else
#define START start
__attribute__((constructor)) static void start_early(void) { glBegin = dlsym(dlopen("libGL.so.1", RTLD_NOW), "glBegin"); }
#endif

int START(void) {
    glColorTableEXT = dlsym(dlopen("libGL.so.1", RTLD_NOW), "glColorTableEXT");
    glBegin(0);
    return printf("%d\n", glColorTableEXT != NULL);
}
