#pragma once

void *find_in_loaded(const char *path, const char *name); /* null if that library is not */
