/* Finds the host, and maps the memory that it makes for us. The other end is launch/pipe.py. The pipe stays
 * open, and tells each side whether the other is still there. */
#include "dll.h"

#include <stdio.h>

#include "state.h"

enum { PIPE_PATIENCE_MILLISECONDS = 5000 };

static bool ticket_from_injector(void) {
    wchar_t name[64];
    swprintf(name, COUNT(name), TICKET_MEMORY, GetCurrentProcessId());
    HANDLE memory = OpenFileMappingW(FILE_MAP_READ, FALSE, name);
    if (!memory) return false;
    const char *text = MapViewOfFile(memory, FILE_MAP_READ, 0, 0, TICKET_BYTES);
    if (text) memcpy(platform.ticket, text, TICKET_BYTES - 1);
    if (text) UnmapViewOfFile(text);
    CloseHandle(memory);
    return text;
}

static bool ticket_from_file(void) {
    wchar_t path[LONGEST_PATH];
    FILE *file = path_beside_us(path, TICKET_FILE) ? _wfopen(path, L"r") : NULL;
    bool found = file && fgets(platform.ticket, TICKET_BYTES, file);
    if (file) fclose(file);
    return found;
}

/* A proxy that was left behind must not take the ticket of a DLL that is injected beside it. */
bool find_ticket(void) {
    return (is_proxy() ? ticket_from_file() : ticket_from_injector()) &&
           sscanf(platform.ticket, "%32[^:]:%32[^:]:%32[^:]:%d", platform.secret, platform.proof, platform.pipe_name,
                  &platform.emulates) == 4;
}

/* Once the host has ended, another user could listen in its place. It must not be able to act as us. */
static bool open_pipe(DWORD access) {
    char path[64];
    snprintf(path, sizeof path, "\\\\.\\pipe\\lutrace-%s", platform.pipe_name);
    do
        platform.pipe =
            CreateFileA(path, access, 0, NULL, OPEN_EXISTING, SECURITY_SQOS_PRESENT | SECURITY_ANONYMOUS, NULL);
    while (platform.pipe == INVALID_HANDLE_VALUE && GetLastError() == ERROR_PIPE_BUSY &&
           WaitNamedPipeA(path, PIPE_PATIENCE_MILLISECONDS));
    return platform.pipe != INVALID_HANDLE_VALUE;
}

static const char *object_name(char name[static 64], const char *token, const char *part) {
    snprintf(name, 64, "Local\\lutrace-%.32s-%s", token, part);
    return name;
}

/* The host answers the secret with the proof, and with a token that names the memory and the two events. */
static void *greet_and_map(size_t size) {
    char answer[2 * TOKEN], name[64];
    DWORD count;
    if (!WriteFile(platform.pipe, platform.secret, TOKEN, &count, NULL) ||
        !ReadFile(platform.pipe, answer, sizeof answer, &count, NULL) || count != sizeof answer ||
        memcmp(answer, platform.proof, TOKEN))
        return NULL;
    platform.bell_event = OpenEventA(EVENT_MODIFY_STATE, FALSE, object_name(name, answer + TOKEN, "bell"));
    platform.answer_event = OpenEventA(SYNCHRONIZE, FALSE, object_name(name, answer + TOKEN, "answer"));
    HANDLE memory = OpenFileMappingA(FILE_MAP_WRITE, FALSE, object_name(name, answer + TOKEN, "rings"));
    void *view = memory && platform.bell_event && platform.answer_event
                     ? MapViewOfFile(memory, FILE_MAP_WRITE, 0, 0, size)
                     : NULL;
    if (memory) CloseHandle(memory);
    return view;
}

/* Gives the reason if it fails. A host that has more rights lets us open its pipe only to read. Either way, our
 * silence tells it that the rights differ. */
static const char *connect_and_map(size_t size, void **memory) {
    bool may_write = open_pipe(GENERIC_READ | GENERIC_WRITE);
    bool denied = !may_write && GetLastError() == ERROR_ACCESS_DENIED;
    if (!may_write && !denied) return "the recorder has ended, or a sandbox hides it";
    const char *reason = "it runs as another user or at another privilege level than the recorder";
    if (denied && !open_pipe(GENERIC_READ)) return reason;
    if (may_write && server_has_our_rights(platform.pipe)) {
        if ((*memory = greet_and_map(size))) return NULL;
        reason = "it cannot share memory with the recorder";
    } else { /* the host may miss a client that leaves at once */
        for (int waited = 0; waited < PIPE_PATIENCE_MILLISECONDS && host_listens(); waited += 50) Sleep(50);
    }
    CloseHandle(platform.pipe);
    return reason;
}

void *share_with_host(size_t size) {
    void *memory = NULL;
    const char *reason = connect_and_map(size, &memory);
    if (!reason) return memory;
    char program[MAX_PATH] = "", line[2 * MAX_PATH];
    GetModuleFileNameA(NULL, program, sizeof program - 1);
    snprintf(line, sizeof line, "lutrace: %s uses OpenGL without lutrace: %s\n", program, reason);
    complain(line);
    return NULL;
}

void unshare_with_host(void *memory, size_t size) {
    (void)size;
    UnmapViewOfFile(memory);
}

bool host_listens(void) { return PeekNamedPipe(platform.pipe, NULL, 0, NULL, NULL, NULL); }

bool host_may_emulate(void) { return platform.emulates; }

void wake_host(uint32_t *bell) {
    (void)bell;
    SetEvent(platform.bell_event);
}

/* The event stays set until it is waited for, so a change just before that is not missed. */
void sleep_on(uint32_t *word, uint32_t seen, int milliseconds) {
    if (__atomic_load_n(word, __ATOMIC_ACQUIRE) == seen) WaitForSingleObject(platform.answer_event, milliseconds);
}
