/* Under the name opengl32.dll, beside a program, this DLL is loaded in place of the system's. Each export jumps to
 * the system's function of that name, which by then leads to a wrapper as it does after injection. */
#include "dll.h"

#include "opengl32.h" /* generated: OPENGL32_EXPORTS(X) has X(number, name) for each */

#define NAME(number, name) #name,
static const char *const names[] = {OPENGL32_EXPORTS(NAME)};

__attribute__((used)) static void *destinations[COUNT(names)] __asm__("destinations");

/* Not in DllMain, where loading a library is unsafe. */
__attribute__((used)) static void *find_destination(size_t number) __asm__("find_destination");

static void *find_destination(size_t number) {
    wchar_t path[MAX_PATH + 16] = L"";
    GetSystemDirectoryW(path, MAX_PATH);
    HMODULE system = LoadLibraryW(wcscat(path, L"\\opengl32.dll"));
    void *address = system && system != THIS_DLL ? GetProcAddress(system, names[number]) : NULL;
    if (!address) {
        complain("lutrace: the proxy cannot find a function of the system's opengl32.dll\n");
        ExitProcess(ERROR_PROC_NOT_FOUND);
    }
    return destinations[number] = address;
}

/* The arguments and the return address stay as they are, so no export's signature is needed. */
#ifdef _WIN64
#define SYMBOL(name) "proxy_" #name
__asm__(
    ".text\n"
    "dispatch:\n"
    "    lea destinations(%rip), %r10; mov (%r10,%rax,8), %r10; test %r10, %r10; jz 1f; jmp *%r10\n"
    "1:  push %rcx; push %rdx; push %r8; push %r9; sub $72, %rsp\n"
    "    movq %xmm0, 32(%rsp); movq %xmm1, 40(%rsp); movq %xmm2, 48(%rsp); movq %xmm3, 56(%rsp)\n"
    "    mov %eax, %ecx; call find_destination\n"
    "    movq 32(%rsp), %xmm0; movq 40(%rsp), %xmm1; movq 48(%rsp), %xmm2; movq 56(%rsp), %xmm3\n"
    "    add $72, %rsp; pop %r9; pop %r8; pop %rdx; pop %rcx; jmp *%rax\n");
#else
#define SYMBOL(name) "_proxy_" #name
__asm__(
    ".text\n"
    "dispatch:\n"
    "    mov destinations(,%eax,4), %ecx; test %ecx, %ecx; jz 1f; jmp *%ecx\n"
    "1:  push %eax; call find_destination; pop %ecx; jmp *%eax\n");
#endif

#define STUB(number, name) ".globl " SYMBOL(name) "\n" SYMBOL(name) ": mov $" #number ", %eax; jmp dispatch\n"
__asm__(".text\n" OPENGL32_EXPORTS(STUB));
