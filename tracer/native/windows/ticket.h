/* A ticket tells a process where the host is: "SECRET:PROOF:NAME:EMULATES". It does not travel in the environment,
 * which launchers replace. The injector leaves it in shared memory, and a proxy finds it in a file beside itself. */
#pragma once

#define TICKET_MEMORY L"Local\\lutrace-ticket-%lu" /* with the number of the process */
#define TICKET_FILE L"lutrace-proxy.txt"

enum { TICKET_BYTES = 128 };
