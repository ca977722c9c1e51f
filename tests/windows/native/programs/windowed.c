/* Built with -mwindows, it has no console. It says in a file that it has started, and stays. */
#include <stdio.h>
#include <windows.h>

int main(void) {
    FreeConsole(); /* Wine may give it one all the same */
    FILE *note = fopen("note", "w");
    fputs("started", note);
    fclose(note);
    Sleep(15000);
    return 7;
}
