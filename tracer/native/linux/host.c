/* Finds the host and gives it our shared memory. The other end is launch/listener.py. No descriptor stays open,
 * since programs close those they do not know. */
#include "base/platform.h"

#include <errno.h>
#include <linux/futex.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "host/channel.h"
#include "state.h"

enum { MEMFD_CLOSE_ON_EXEC = 1, FILES_AT_ONCE = 253 /* that Linux sends */, MOST_FILES = 2 * FILES_AT_ONCE };

/* Read at load time, since a program may clear its environment. */
__attribute__((constructor)) static void read_environment(void) {
    const char *value = getenv("LUTRACE_HOST");
    if (value && !*platform.secret)
        sscanf(value, "%32[^:]:%*[^:]:%32[^:]:%107[^\n]", platform.secret, platform.by_name.sun_path + 1,
               platform.by_path.sun_path);
}

/* GLQuake and others catch a crash and exit as if all were well. The signal is then still blocked. */
__attribute__((destructor)) static void tell_of_caught_crash(void) {
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    int crashes = sigismember(&blocked, SIGSEGV) + sigismember(&blocked, SIGABRT) + sigismember(&blocked, SIGBUS) +
                  sigismember(&blocked, SIGILL);
    if (crashes != 1 || pthread_mutex_trylock(&platform.mutex)) return;
    if (channel_is_open()) channel_send((struct from_program){.kind = MESSAGE_CRASHED}, NULL);
    unlock();
}

/* Once the host has ended, another user could listen in its place. */
static int connect_to(const struct sockaddr_un *address, socklen_t length) {
    int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), failed;
    if (connection < 0) return -1;
    struct ucred peer;
    do failed = connect(connection, (const void *)address, length);
    while (failed && errno == EINTR);
    if (!failed && !getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) &&
        (peer.uid == geteuid() || !peer.uid))
        return connection;
    close(connection);
    errno = ECONNREFUSED;
    return -1;
}

static int connect_to_host(void) {
    int connection = connect_to(&platform.by_name, offsetof(struct sockaddr_un, sun_path) + 1 + TOKEN);
    return connection < 0 && *platform.by_path.sun_path == '/' ? connect_to(&platform.by_path, sizeof platform.by_path)
                                                               : connection;
}

bool host_listens(void) {
    if (platform.guest.memory) return true;
    int connection = connect_to_host();
    if (connection < 0) return errno != ECONNREFUSED;
    close(connection);
    return true;
}

/* With a piece of the secret. */
static bool send_files(int connection, const int *files, size_t count, struct iovec piece) {
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(FILES_AT_ONCE * sizeof *files)] = {0};
    size_t size = count * sizeof *files;
    struct msghdr message = {.msg_iov = &piece, 1, control, CMSG_SPACE(size), 0};
    struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
    *rights = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(rights), files, size);
    return sendmsg(connection, &message, MSG_NOSIGNAL) == (ssize_t)piece.iov_len;
}

/* `ulimit -f` holds for files in memory too, and a larger one would kill the program. So there may be several. */
static size_t bytes_per_file(size_t size) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) || limit.rlim_cur >= size) return size;
    return limit.rlim_cur - limit.rlim_cur % getpagesize();
}

/* The mapping keeps the lock, so the host can tell by it whether we are still there. */
static int map_new_file(char *place, size_t size) {
    int file = syscall(SYS_memfd_create, "lutrace", MEMFD_CLOSE_ON_EXEC), flags = MAP_SHARED | MAP_FIXED | MAP_POPULATE;
    if (file < 0) return -1;
    if (!ftruncate(file, size) && !flock(file, LOCK_EX) &&
        mmap(place, size, PROT_READ | PROT_WRITE, flags, file, 0) != MAP_FAILED)
        return file;
    close(file);
    return -1;
}

static void *map_and_send(int connection, size_t size) {
    size_t piece = bytes_per_file(size), count = 0, mapped = 0;
    errno = EFBIG;
    if (piece <= size / MOST_FILES) return NULL;
    char *memory = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return NULL;
    int files[MOST_FILES];
    for (; mapped < size; mapped += piece, count++) {
        if (piece > size - mapped) piece = size - mapped;
        if ((files[count] = map_new_file(memory + mapped, piece)) < 0) break;
    }
    size_t early = count > FILES_AT_ONCE ? count - FILES_AT_ONCE : 0, cut = early ? TOKEN / 2 : 0;
    bool sent =
        mapped == size && (!early || send_files(connection, files, early, (struct iovec){platform.secret, cut})) &&
        send_files(connection, files + early, count - early, (struct iovec){platform.secret + cut, TOKEN - cut});
    while (count) close(files[--count]);
    if (!sent) munmap(memory, size);
    return sent ? memory : NULL;
}

void *share_with_host(size_t size) {
    if (platform.guest.memory) return platform.guest.memory;
    read_environment();
    int connection = *platform.secret ? connect_to_host() : -1;
    void *memory = connection < 0 ? NULL : map_and_send(connection, size);
    if (!memory) {
        const char *reason = connection < 0 ? "the recorder has ended, or a sandbox hides it" : strerror(errno);
        if (connection >= 0 && errno == EFBIG) reason = "its limit on the size of a file (ulimit -f) is under 40 KiB";
        if (!*platform.secret) reason = "LUTRACE_HOST has been removed from its environment";
        fprintf(stderr, "lutrace: %s uses OpenGL without lutrace: %s\n", program_invocation_short_name, reason);
    }
    if (connection >= 0) close(connection);
    return memory;
}

void unshare_with_host(void *memory, size_t size) {
    if (memory != platform.guest.memory) munmap(memory, size);
}

bool host_may_emulate(void) {
    const char *mode = getenv("LUTRACE_EMULATE");
    return platform.guest.memory ? platform.guest.emulates : mode && strcmp(mode, "off");
}

void wake_host(uint32_t *bell) { syscall(SYS_futex, bell, FUTEX_WAKE, 1, NULL, NULL, 0); }

void sleep_on(uint32_t *word, uint32_t seen, int milliseconds) {
    struct timespec patience = {0, milliseconds * 1000 * 1000};
    syscall(SYS_futex, word, FUTEX_WAIT, seen, &patience, NULL, 0);
}
