/* Which file a piece of code comes from. */
#include "base/platform.h"

#include <execinfo.h>
#include <inttypes.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static int locate(struct dl_phdr_info *info, size_t size, void *data) {
    struct location *location = data;
    uintptr_t in_file = location->address - info->dlpi_addr;
    (void)size;
    for (const ElfW(Phdr) *segment = info->dlpi_phdr; segment < info->dlpi_phdr + info->dlpi_phnum; segment++) {
        if (segment->p_type != PT_LOAD || in_file - segment->p_vaddr >= segment->p_memsz) continue;
        location->in_file = in_file;
        snprintf(location->path, sizeof location->path, "%s", *info->dlpi_name ? info->dlpi_name : "?");
        return true;
    }
    return false;
}

/* The loader has no name for the program itself, and a library's may be relative to a folder that has been left.
 * False if the file has been deleted. */
static bool complete_path(struct location *location) {
    static const char deleted[] = " (deleted)";
    FILE *maps = fopen("/proc/self/maps", "re");
    char *line = NULL, *path = NULL;
    uintptr_t start, end;
    for (size_t room = 0; maps && !path && getline(&line, &room, maps) > 0;)
        if (sscanf(line, "%" SCNxPTR "-%" SCNxPTR, &start, &end) == 2 && location->address - start < end - start)
            path = strchr(line, '/');
    char *mark = path ? strstr(path, deleted) : NULL;
    if (mark) *mark = 0;
    if (path) snprintf(location->path, sizeof location->path, "%.*s", (int)strcspn(path, "\n"), path);
    free(line);
    if (maps) fclose(maps);
    return !mark;
}

void locate_code(struct location *location) {
    struct stat64 file = {0};
    if (dl_iterate_phdr(locate, location) && complete_path(location)) stat64(location->path, &file);
    location->file_size = file.st_size;
    location->file_time = file.st_mtime;
    snprintf(location->name, sizeof location->name, "%.63s", basename(location->path));
}

int return_addresses(void **frames, int most) { return backtrace(frames, most); }
