/* Lets the faulty OSMesa drivers of the other tests compile for Windows, and crash there as a driver would. */
#include <signal.h>
#include <unistd.h>

__declspec(dllimport) void __stdcall Sleep(unsigned long);

#define pause() Sleep(1000)
#define raise(number) (*(volatile int *)0 = number)
