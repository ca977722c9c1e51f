"""lutrace's command line, which also prints the name of each call that the program has to wait in, and each mark.

A call whose answer the interposer remembers is "followed" by the host, which takes as long but stops nobody.
A mark is a glResetMinmax of a target from MARKS on.
"""

import sys

import lutrace.cli
from lutrace.tracer.recording.server import Server
from lutrace.tracer.wire.program import Program, decode_arguments
from lutrace.tracer.wire.protocol import TABLE

MARKS = 0x7F000


def main():
    ask, flush, waits = Server._ask, Program._flush, []

    def counting_flush(program):
        waits.append(not program.remembered)
        flush(program)

    def counting_ask(server, message, body):
        waits.clear()
        ask(server, message, body)
        function = TABLE[message.function]
        args = decode_arguments(function, body)
        if function.name == "glResetMinmax" and args[0] >= MARKS:
            print("marked", args[0] - MARKS, file=sys.stderr)
        elif any(waits):
            print("waited", function.name, *args[:3], file=sys.stderr)
        else:
            print("followed", function.name, file=sys.stderr)

    Server._ask, Program._flush = counting_ask, counting_flush
    return lutrace.cli.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
