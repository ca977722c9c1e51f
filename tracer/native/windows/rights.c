/* The host can read and write all of our memory, and a ticket beside a proxy is no secret. So we take orders only
 * from a process that has our rights already. */
#include "dll.h"

union sid_holder { /* each kind of information that is asked for here begins with a pointer to its SID */
    PSID sid;
    char bytes[sizeof(TOKEN_USER) + SECURITY_MAX_SID_SIZE];
};

static PSID sid_of(HANDLE process, TOKEN_INFORMATION_CLASS kind, union sid_holder *holder) {
    HANDLE token;
    if (!process || !OpenProcessToken(process, TOKEN_QUERY, &token)) return NULL;
    bool found = GetTokenInformation(token, kind, holder, sizeof *holder, &(DWORD){0});
    CloseHandle(token);
    return found ? holder->sid : NULL;
}

static bool is_our(TOKEN_INFORMATION_CLASS kind, PSID sid) {
    union sid_holder holder;
    PSID ours = sid_of(GetCurrentProcess(), kind, &holder);
    return ours && EqualSid(ours, sid);
}

/* Nobody can give a pipe another user as its owner. */
static bool has_trusted_owner(HANDLE pipe) {
    _Alignas(void *) char description[sizeof(SECURITY_DESCRIPTOR) + SECURITY_MAX_SID_SIZE];
    PSID owner = NULL;
    if (!GetKernelObjectSecurity(pipe, OWNER_SECURITY_INFORMATION, description, sizeof description, &(DWORD){0}) ||
        !GetSecurityDescriptorOwner(description, &owner, &(BOOL){0}))
        return false;
    if (!owner) return true; /* which only Wine allows */
    return is_our(TokenUser, owner) || is_our(TokenOwner, owner) || IsWellKnownSid(owner, WinLocalSystemSid) ||
           IsWellKnownSid(owner, WinBuiltinAdministratorsSid);
}

/* It tells an elevated process from another of the same user. Gives -1 if we may not know. */
static long integrity_of(HANDLE process) {
    union sid_holder holder;
    PSID level = sid_of(process, TokenIntegrityLevel, &holder);
    return level ? (long)*GetSidSubAuthority(level, 0) : -1;
}

bool server_has_our_rights(HANDLE pipe) {
    ULONG number;
    if (!has_trusted_owner(pipe) || !GetNamedPipeServerProcessId(pipe, &number)) return false;
    HANDLE server = OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, FALSE, number);
    long theirs = integrity_of(server), ours = integrity_of(GetCurrentProcess());
    if (server) CloseHandle(server);
    return ours >= 0 && theirs >= ours;
}
