"""The messages between a recorder and the host. The build turns them into C, so this imports no numpy.

A message is a header of little-endian 32-bit words, then a body. The header holds the message's kind,
the size of the body, and the fields that its class declares, padded to one length for each direction.
"""

import enum
import struct
from typing import NamedTuple, get_args

from ...formats.gl.calls import ALL_FUNCTIONS

TABLE = tuple(ALL_FUNCTIONS.values())  # a function's place here is its number on the wire
NUMBERS = {function.name: number for number, function in enumerate(TABLE)}


class Hello(NamedTuple):
    """A context is current for the first time."""

    context: int
    share_group: int
    inherited: int  # it was in use before we saw it


class Ask(NamedTuple):
    """A call that waits until the host is `Done`. The body has each argument in 64 bits."""

    context: int
    function: int
    pending: int  # an error that was raised before it
    primitive: int  # the mode of glBegin plus one, or 0 outside it
    settings_hash: int  # 0 if the settings may have changed
    approval: int  # the number that an approval for it would get


class Post(NamedTuple):
    """A call that was made under an approval. The body is its payload or its output."""

    approval: int
    pending: int
    error: int


class Patch(NamedTuple):
    """A `Post` told as changes to the one just before. Further blocks follow under headers of kind 0."""

    approval: int
    block: int
    error: int


class Poll(NamedTuple):
    """The program has called glGetError."""

    context: int
    pending: int
    returned: int


class Gone(NamedTuple):
    context: int


class Note(NamedTuple):
    """The body is a line for the user."""


class Reply(NamedTuple):
    """To `Run` or `Read`."""


class Run(NamedTuple):
    """Our own GL calls. Each has its function, a value, `Pass` and size for each argument, and its input bytes."""

    calls: int
    replies: int  # whether the host waits for their results


class Read(NamedTuple):
    """The body has an address and a size, in 64 bits each."""


class Write(NamedTuple):
    """The body has an address in 64 bits, then the bytes."""


class Welcome(NamedTuple):
    """The body is what a recorder needs to know: the names of the settings, or for Python the whole protocol."""


class Done(NamedTuple):
    """Ends an `Ask` or a `Hello`. The body, if there is one, is a string to return."""

    action: int
    error: int
    ret: int
    watch: int
    others_watch: int  # turned on in the process's other contexts
    epoch: int
    approval_action: int
    approval_size: int
    approval_watch: int
    approval_lasts: int


FromProgram = Hello | Ask | Post | Patch | Poll | Gone | Note | Reply
FromHost = Run | Read | Write | Welcome | Done


class Direction:
    """The messages that travel one way, and their header."""

    def __init__(self, name: str, messages: tuple[type[NamedTuple], ...]) -> None:
        self.name = name
        self.kinds = {message: kind for kind, message in enumerate(messages, 1)}
        self.fields = max(len(message._fields) for message in messages)
        self.header = struct.Struct(f"<{2 + self.fields}I")


FROM_PROGRAM = Direction("from_program", get_args(FromProgram))
FROM_HOST = Direction("from_host", get_args(FromHost))
_BY_KIND: tuple[type[FromProgram], ...] = get_args(FromProgram)


def encode(message: FromHost, size: int) -> bytes:
    padding = [0] * (FROM_HOST.fields - len(message))
    return FROM_HOST.header.pack(FROM_HOST.kinds[type(message)], size, *message, *padding)


def decode(header: bytes) -> tuple[FromProgram, int]:
    """The message, and the size of its body."""
    kind, size, *fields = FROM_PROGRAM.header.unpack(header)
    message = _BY_KIND[kind - 1]
    return message._make(fields[: len(message._fields)]), size


class Pass(enum.IntEnum):
    """How an argument of one of our own calls is passed."""

    VALUE = 0
    INPUT = 1
    OUTPUT = 2  # the value is how many spare bytes must follow it


class Action(enum.IntEnum):
    """What the recorder does with a call when the host is done, or has approved calls like it."""

    NONE = 0
    FORWARD = 1  # and think no more of it
    FORWARD_AND_POST = 2
    POST = 3  # an emulated call that the host can catch up with later


class Constant(enum.IntEnum):
    ORIGINAL = 0xFFFF  # as the function of one of our own calls: the call that the program made
    APPROVAL_SLOTS = 1024
    LARGEST_POST = 1 << 16
    PATCH_BYTES = 16
    MOST_SETTINGS = 48
    UP_RING = 8 << 20
    DOWN_RING = 2 << 20
    CONTROL = 4096  # bytes of shared memory before the rings
