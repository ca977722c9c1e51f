/* rights higher|lower|foreign: Wine gives all processes the same rights. So this program changes what the proxy beside
 * it hears from the system to what Windows would say, and then loads a table if it has been given any. */
#include "../../../tracer/programs/common.h"

static BOOL WINAPI with_higher_level(HANDLE token, TOKEN_INFORMATION_CLASS kind, void *out, DWORD size, DWORD *used) {
    static int levels_asked;
    BOOL found = GetTokenInformation(token, kind, out, size, used);
    /* The first level that is asked for is the recorder's. */
    if (found && kind == TokenIntegrityLevel && !levels_asked++)
        *GetSidSubAuthority(*(PSID *)out, 0) = SECURITY_MANDATORY_MEDIUM_RID;
    return found;
}

static HANDLE WINAPI only_reading(char *path, DWORD access, DWORD sharing, void *security, DWORD creation, DWORD flags,
                                  HANDLE template) {
    if (!(access & GENERIC_WRITE)) return CreateFileA(path, access, sharing, security, creation, flags, template);
    SetLastError(ERROR_ACCESS_DENIED);
    return INVALID_HANDLE_VALUE;
}

static BOOL WINAPI owned_by_a_guest(void *description, PSID *owner, BOOL *defaulted) {
    (void)description, (void)defaulted;
    return AllocateAndInitializeSid(&(SID_IDENTIFIER_AUTHORITY){SECURITY_NT_AUTHORITY}, 5, 21, 1, 2, 3, 501, 0, 0, 0, owner);
}

static void replace_import(const char *name, void *replacement) {
    char *proxy = (char *)GetModuleHandleA("opengl32.dll");
    IMAGE_NT_HEADERS *headers = (void *)(proxy + ((IMAGE_DOS_HEADER *)proxy)->e_lfanew);
    DWORD imports = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress, before;
    for (IMAGE_IMPORT_DESCRIPTOR *each = (void *)(proxy + imports); each->Name; each++) {
        void **bound = (void *)(proxy + each->FirstThunk);
        for (uintptr_t *names = (void *)(proxy + each->OriginalFirstThunk); *names; names++, bound++) {
            if (strcmp(((IMAGE_IMPORT_BY_NAME *)(proxy + *names))->Name, name)) continue;
            CHECK(VirtualProtect(bound, sizeof *bound, PAGE_READWRITE, &before));
            *bound = replacement;
        }
    }
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    if (!strcmp(argv[1], "higher")) replace_import("GetTokenInformation", with_higher_level);
    if (!strcmp(argv[1], "lower")) replace_import("CreateFileA", only_reading);
    if (!strcmp(argv[1], "foreign")) replace_import("GetSecurityDescriptorOwner", owned_by_a_guest);
    open_context(NULL);
    if (strstr((const char *)glGetString(GL_EXTENSIONS), "GL_EXT_paletted_texture")) load(1);
    return 0;
}
