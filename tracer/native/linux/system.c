/* Threads, time and memory. */
#include "base/platform.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#include "host/python_lines.h"
#include "state.h"

struct platform_state platform = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER, .by_path = {AF_UNIX, ""},
                                  .by_name = {AF_UNIX, ""}};

static PER_THREAD void *python_thread;

/* A host in this process needs Python's lock, which an extension module may hold while it calls GL. */
void lock(void) {
    python_thread = platform.guest.memory ? release_python() : NULL;
    pthread_mutex_lock(&platform.mutex);
}

void unlock(void) {
    pthread_mutex_unlock(&platform.mutex);
    if (python_thread) acquire_python(python_thread);
    python_thread = NULL;
}

static void reset_lock(void) { platform.mutex = platform.protecting = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER; }

void call_after_fork(void (*function)(void)) {
    pthread_atfork(NULL, NULL, reset_lock);
    pthread_atfork(NULL, NULL, function);
}

void call_at_thread_exit(void (*function)(void *)) {
    lock();
    if (!platform.has_exit_key) platform.has_exit_key = !pthread_key_create(&platform.exit_key, function);
    if (platform.has_exit_key) pthread_setspecific(platform.exit_key, &platform);
    unlock();
}

void call_only_once(once_flag_t *flag, void (*function)(void)) { pthread_once(flag, function); }

void yield_processor(void) { sched_yield(); }

int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

void complain(const char *line) { fputs(line, stderr); }

void read_memory(char *into, uintptr_t address, size_t size) {
    size_t page = sysconf(_SC_PAGESIZE);
    for (size_t done = 0; done < size;) {
        struct iovec local = {into + done, size - done}, remote = {(void *)(address + done), size - done};
        ssize_t count = process_vm_readv(getpid(), &local, 1, &remote, 1, 0);
        if (count < 0 && errno != EFAULT) { /* a sandbox forbids it */
            memcpy(local.iov_base, remote.iov_base, local.iov_len);
            return;
        }
        if (count <= 0) {
            size_t rest_of_page = page - (address + done) % page;
            count = rest_of_page < size - done ? rest_of_page : size - done;
            memset(into + done, 0, count);
        }
        done += count;
    }
}
