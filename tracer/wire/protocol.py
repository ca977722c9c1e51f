"""The messages between a recorder and the host. The build turns them into C, so this imports no numpy.

A message is a header of little-endian 32-bit words, then a body. The header holds the message's kind,
the size of the body, and the fields that its class declares, padded to one length for each direction.
"""

import enum
import struct
from collections.abc import Sequence
from typing import NamedTuple, get_args

from ...formats.gl.calls import ALL_FUNCTIONS

TABLE = tuple(ALL_FUNCTIONS.values())  # a function's place here is its number on the wire
NUMBERS = {function.name: number for number, function in enumerate(TABLE)}


class Hello(NamedTuple):
    """A context is current for the first time."""

    context: int
    share_group: int
    inherited: int  # it was in use before we saw it
    native: int  # the recorder is the interposer, which sees all calls and has fast paths


class Ask(NamedTuple):
    """A call that the host must answer. The body has each argument in 64 bits.

    Under fast paths the `tracked.ASKED_SETTINGS` follow as doubles, and then any `plans.VALUES` that are news.
    """

    context: int
    function: int
    pending: int  # an error that was raised before it
    primitive: int  # the mode of glBegin plus one, or 0 outside it
    asking: int  # an `Asking`
    remembered: int  # the digest of the host's next turn, if the interposer has that already and does not wait


class Asking(enum.IntEnum):
    """Bits. A flag's operators would take microseconds."""

    APPROVABLE = 1
    COMPILING = 2  # the driver has a display list open
    PROBE = 4  # the call is lutrace's own, and reads back
    STATE = 8  # or it stands for commands of a list that the trace lacks
    BEFORE_LISTS = 16  # the trace must have the images of which the lists of these names may replace parts


class Screenshot(NamedTuple):
    """A frame whose picture is wanted is about to end. The program waits until the host is `Done`."""

    context: int
    flush: int


class Listed(NamedTuple):
    """A display list for the trace. The body has its commands, each beginning with a LISTED_COMMAND."""

    context: int
    name: int
    site: int  # of its glNewList


LISTED_COMMAND = struct.Struct("<6I")
"""Its function, its size, its `Watch`, its site, and two words of the interposer's own.

Each argument follows in 64 bits, then the unpack modes in 32 if it has pixels, then what its pointers point at.
A pointer has the size of that in its high half, and in its low half the place, counted from the command's start.
"""


class Unlisted(NamedTuple):
    """A glDeleteLists that names a list which the host has had."""

    context: int
    first: int
    range: int


class Warned(NamedTuple):
    """Of a call whose picture will not be right."""

    function: int
    fault: int


class Fault(enum.IntEnum):
    FILTERED = 0
    UNREACHED = 1


class Gone(NamedTuple):
    """A context has been destroyed."""

    context: int
    share_group: int  # if that has gone with it


class Attached(NamedTuple):
    """The first call that attaches this texture, which the host need not hear of otherwise."""

    context: int
    texture: int


class Orphaned(NamedTuple):
    """Another context is about to delete the texture that this one has bound here. With 0, it is bound no more."""

    context: int
    unit: int
    target: int
    texture: int
    bound_as: int  # the name that the driver gives for that binding


class Crashed(NamedTuple):
    """The process is exiting from its handler for a crash."""


class Note(NamedTuple):
    """The body is a line for the user."""


class NativeSite(NamedTuple):
    """A place that calls come from. The body is the path of its program or library, or empty if it has none."""

    number: int
    address: int  # as that file has it
    address_high: int
    file_size: int  # these two tell whether the host sees the same file
    file_time: int


class PythonSite(NamedTuple):
    """Likewise. The body has the module, the function and the file, with a zero byte between them."""

    number: int
    line: int


PYTHON_BINDINGS = ("OpenGL.", "OpenGL_accelerate.", "pyglet.gl.lib")
"""Python modules whose names begin so call GL on behalf of the program."""


class Reply(NamedTuple):
    """To `Run`, `Read`, `Apply` or `GetLevel`."""

    remembered: int  # as in `Ask`


class Shape(NamedTuple):
    """All of a call but its payload. The body has a SHAPE_START, each argument in 64 bits, and any array of numbers."""

    number: int
    replaces: int  # one that no later post will name
    approval: int
    unit: int
    texture: int  # that is bound where the call looks


SHAPE_START = struct.Struct("<4IQ")
"""The three unpack skips, and the name and size of the pixel buffer."""


class Payload(NamedTuple):
    """The body is the bytes. They are numbered in order."""

    number: int
    oldest: int  # that a later post may name


class Post(NamedTuple):
    """A call that was made under an approval."""

    shape: int
    error: int
    pending: int
    payload: int  # if its approval says that it has one
    source: int  # likewise: the payload that it has read from the frame buffer


class Settings(NamedTuple):
    """What the next call reads beyond its shape. The payload has the core transfer modes as doubles.

    Around a call of lists, the list base, the active unit and the bindings of each unit follow.
    """

    context: int
    occasion: int
    unused: int
    payload: int


class Occasion(enum.IntEnum):
    CALL = 0
    BEFORE_LISTS = 1  # the calls up to the next `Called` are commands of those lists
    AFTER_LISTS = 2  # which have made these settings in the trace too
    IN_DOUBT = 3  # a replay may have other settings by now than the trace has made


class Called(NamedTuple):
    """The end of a call of lists. The payload has its function, and then the name or each offset, in 32 bits."""

    context: int
    error: int  # or UNOBSERVED
    pending: int
    payload: int
    source: int
    has_source: int


class Poll(NamedTuple):
    """The program has called glGetError."""

    context: int
    returned: int
    pending: int


class Pushed(NamedTuple):
    """A glPushAttrib that was not popped before the next message."""

    context: int
    mask: int


class Used(NamedTuple):
    """A draw while this texture is enabled. The host decides whether the trace needs it."""

    context: int
    unit: int
    target: int  # its place in TEXTURES_BY_PRIORITY; one past the last for a call of lists, which may bind any
    texture: int
    by_list: int


class CalledFrom(NamedTuple):
    """The site of the calls that follow."""

    site: int


class Framed(NamedTuple):
    """A swap, or a flush in a context that has not swapped so far."""

    context: int
    flush: int


class Run(NamedTuple):
    """Our own GL calls. Each has its function, a value, `Pass` and size for each argument, and its input bytes."""

    replies: int  # whether the host waits for their results


class RunAfterDraw(NamedTuple):
    """The same, for when the waiting draw is over."""


class Read(NamedTuple):
    """The body has an address and a size, in 64 bits each."""


class Write(NamedTuple):
    """The body has an address in 64 bits, then the bytes."""


class Welcome(NamedTuple):
    """What a recorder must know of a context. Each mask has a bit for each of those that the interposer tracks.

    The body has pairs of functions: the driver has the first only under the name of the second.
    """

    modes: int
    parameters: int
    targets: int
    units: int
    fixed_units: int  # those of them that glEnable applies to
    emulates: int
    driver_has_imaging: int
    texture_tables: int  # they are emulated
    reads_parts: int  # the driver has glGetTextureSubImage
    compresses: int  # it has compressed textures
    records: int
    probes: int


class Turn(NamedTuple):
    """Stands before the message that ends a turn of the host's, under fast paths."""

    digest: int  # of all messages in that turn, and odd if it is the last; 0 if it must not be remembered
    decisive: int  # so many bytes of the reply decide what the host says next


class Approve(NamedTuple):
    """How to make later calls like the waiting one. The body has the steps of a conversion."""

    action: int
    number: int = 0
    forget_others: int = 0
    posted: int = 0  # if there is no trace, only where it changes what the host knows
    reads_transfer: int = 0
    made_as: int = 0  # one more than the function that the driver knows it as, if that is another
    # After the call, as in `Done` and `SetTexture`.
    state: int = 0
    stages: int = 0
    shared_palette: int = 0
    table_units: int = 0
    tag: int = 0
    # The rest is `plans.py`'s.
    effect: int = 0
    error: int = 0  # that the call raises
    size: int = 0  # of an answer, in bytes
    source: int = 0
    sink: int = 0
    format: int = 0  # these two are of what is in memory
    type: int = 0
    width: int = 0  # these three of what goes there
    height: int = 0
    depth: int = 0
    table: int = 0  # one of the CONTEXT_TABLES, where the call does not name it as a glColorTable does
    base: int = 0  # the format that a table gets
    mask: int = 0  # the bits of an index that count
    border: int = 0
    whole_numbers: int = 0  # memory holds indices or counts
    deep_source: int = 0  # the frame buffer is not of bytes
    deep_sink: int = 0
    sunk: int = 0  # histogram or minmax discards the pixels
    crops: int = 0  # no filter is enabled, so what was read outside the window is left out
    resets: int = 0  # afterwards the table is a fresh tally
    length: int = 0  # of that one, or of the values that are set
    at: int = 0  # where among the context's values those go
    origin: int = 0  # and where they are copied from


class Apply(NamedTuple):
    """Has the effect of a call, once. The body has an `Approve`, each argument in 64 bits, the steps, and any data.

    The reply has the error, and the sizes of the source and the output, in 64 bits each. Those two follow.
    """

    function: int
    steps: int


class SetTexture(NamedTuple):
    """A texture that the trace has."""

    target: int
    name: int
    tag: int  # stands for the ordinary images that the trace has; odd if the host wants to hear of all calls on them
    generated_from: int  # the levels after this one, up to the next, are generated from it
    generated_to: int


class SetLevel(NamedTuple):
    """An indexed image, or with no format, one that no longer is. With a mask, any body is its indices."""

    face: int
    texture: int
    number: int
    internalformat: int = 0
    border: int = 0
    width: int = 0
    height: int = 0
    depth: int = 0
    mask: int = 0
    halved: int = 0  # it gets every other index of the level before it


class GetLevel(NamedTuple):
    """Asks for the indices of an image."""

    face: int
    texture: int
    number: int


class MoveIndices(NamedTuple):
    """Copies a rectangle of them from another image. Without one, the body has the address of an index for all."""

    face: int
    texture: int
    number: int
    z: int  # counted from the border's corner
    y: int
    x: int
    height: int
    width: int
    from_face: int = 0
    from_texture: int = 0
    from_number: int = 0
    from_z: int = 0
    from_y: int = 0
    from_x: int = 0
    type: int = 0  # of that index


class Fill(NamedTuple):
    """Gives this texture of the program's the colors of its palette. Without a target, prepares for a draw."""

    target: int = 0
    name: int = 0


class Done(NamedTuple):
    """Ends an `Ask`, a `Hello` or a `Screenshot`. The body, if there is one, is a string to return."""

    action: int
    error: int = 0
    ret: int = 0
    watch: int = 0
    others_watch: int = 0  # turned on in the process's other contexts
    state: int = 0  # a number for the context's enables and other imaging state
    stages: int = 0  # what that state makes watched
    shared_palette: int = 0  # whether it has that enabled
    table_units: int = 0  # a bit for each unit on which it has the texture color table enabled
    attribute_depth: int = 0
    notes_frames: int = 0
    notes_callers: int = 0
    notes_uses: int = 0  # a bit for each texture target whose uses may matter
    screenshots: int = 0  # one for so many frames


# Nobody waits for these, so they are taken in bulk.
Posted = Shape | Payload | Post | Settings | Called | Poll | Pushed | Used | CalledFrom | Framed
_Told = Listed | Unlisted | Warned | Gone | Attached | Orphaned | Crashed | Note | NativeSite | PythonSite
FromProgram = Hello | Ask | Screenshot | Reply | _Told | Posted
_Mirrored = Apply | SetTexture | SetLevel | GetLevel | MoveIndices | Fill
FromHost = Run | RunAfterDraw | Read | Write | Welcome | Turn | Approve | _Mirrored | Done


class Direction:
    """The messages that travel one way, and their header."""

    def __init__(self, name: str, messages: tuple[type[NamedTuple], ...]) -> None:
        self.name = name
        self.kinds = {message: kind for kind, message in enumerate(messages, 1)}
        self.fields = max(len(message._fields) for message in messages)
        self.header = struct.Struct(f"<{2 + self.fields}I")


FROM_PROGRAM = Direction("from_program", get_args(FromProgram))
FROM_HOST = Direction("from_host", get_args(FromHost))
FIRST_POSTED_KIND = FROM_PROGRAM.kinds[get_args(Posted)[0]]
_BY_KIND: tuple[type[FromProgram], ...] = get_args(FromProgram)


def encode(message: FromHost, size: int) -> bytes:
    padding = [0] * (FROM_HOST.fields - len(message))
    return FROM_HOST.header.pack(FROM_HOST.kinds[type(message)], size, *message, *padding)


def decode(header: bytes) -> tuple[FromProgram, int]:
    """The message, and the size of its body."""
    words = FROM_PROGRAM.header.unpack(header)
    return message_from(words), words[1]


def message_from(words: Sequence[int]) -> FromProgram:
    message = _BY_KIND[words[0] - 1]
    return message._make(words[2 : 2 + len(message._fields)])


class Pass(enum.IntEnum):
    """How an argument of one of our own calls is passed."""

    VALUE = 0
    INPUT = 1
    OUTPUT = 2  # the value is how many spare bytes must follow it


class Action(enum.IntEnum):
    """What a recorder does with a call when the host is done, or has approved calls like it."""

    NONE = 0
    FORWARD = 1  # to the driver, and think no more of it
    DRIVER = 2  # to the driver, noting its error
    EMULATE = 3


class Constant(enum.IntEnum):
    ORIGINAL = 0xFFFF  # as the function of one of our own calls: the call that the program made
    SEGMENT = 0xFFFE  # as the function of a listed command
    UNOBSERVED = 0xFFFF  # as an error
    POINTER = 0xA5  # the top byte of an address that stands for a pointer argument, whose place is in the next
    OWN_DATA = 0xFF  # as that place: the data of an `Apply`
    FIRST_HIDDEN_LIST = 0x01A50000  # far above the names that programs choose, and not a round number
    HIDDEN_LISTS = 1 << 22  # names for a recorder, and then as many for the host
    DEEPEST_WHOLE_LIST = 31  # a list that is cut takes two of the driver's 64 levels
    ORPHAN = 1 << 30  # added to the name that the driver gives for an orphan, since that may be another's by now
    MOST_UNITS = 32
    LARGEST_POST = 64 << 20
    EXPANSION_BYTES = 128 << 20  # kept on the driver for each share group
    CONTROL = 4096  # bytes of shared memory before the rings
    HEADER_RING = 2 << 20
    BODY_RING = 16 << 20
    DOWN_RING = 1 << 20
    LARGE_BODY = 1 << 20  # a larger one follows its header, and any other is there before it
