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
    """A call that waits until the host is `Done`. The body has each argument in 64 bits."""

    context: int
    function: int
    pending: int  # an error that was raised before it
    primitive: int  # the mode of glBegin plus one, or 0 outside it
    settings_kept: int  # no setting has changed since the last `Ask`
    key: int  # the same for calls that one approval would cover; 0 if none could


class Screenshot(NamedTuple):
    """A frame whose picture is wanted is about to end. The program waits until the host is `Done`."""

    context: int
    flush: int


class Listed(NamedTuple):
    """A display list that the host is about to need. The body has a LISTED_COMMAND for each command in it."""

    context: int
    name: int
    mode: int
    open: int  # it is still being compiled
    tail: int  # the hidden list that has all after its first segment, if it has been cut


LISTED_COMMAND = struct.Struct("<II16s")
"""A function, whether the list is cut at it, and two arguments.

The function SEGMENT starts one, and gives its name. A glCallLists has a command for each offset, with how many follow.
"""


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
    """To `Run`, `Read` or `GetLevel`."""


class Shape(NamedTuple):
    """All of a call but its payload. The body has the three unpack skips and each argument, in 64 bits."""

    number: int
    replaces: int  # one that no later post will name
    approval: int
    unit: int
    texture: int  # that is bound where the call looks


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


class Approve(NamedTuple):
    """How to make later calls like the waiting one. The body is the effect's lookup."""

    action: int
    effect: int = 0
    number: int = 0
    forget_others: int = 0
    lasts: int = 1  # or else it ends with the epoch
    needs_same_tables: int = 0  # it ends when an imaging table is loaded
    posted: int = 0
    has_payload: int = 0
    # After the call, as in `Done`.
    state: int = 0
    watch: int = 0
    shared_palette: int = 0
    # For the effect.
    error: int = 0  # of an answer
    size: int = 0  # in bytes: of an output, or of the calls that come before a draw
    pixel_bytes: int = 0
    element: int = 0
    offsets: int = 0  # a byte for each channel
    gray: int = 0  # the lookup gives luminance
    table: int = 0  # that it selects from, by its place among the context's tables
    base: int = 0  # that table's base format
    channels: int = 0  # and which ones it replaces
    mask: int = 0  # the bits of an index that count


class SetTable(NamedTuple):
    """The body is the entries as RGBA8, unless the driver has them."""

    target: int
    owner: int  # a texture's name, or a unit
    internalformat: int
    width: int
    base: int
    channels: int


class SetTexture(NamedTuple):
    """A texture that the trace has, or whose images the host has replaced."""

    target: int
    name: int
    watched: int  # the host wants to hear of all calls on its images
    emptied: int  # the host has taken its images from the driver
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


class GetLevel(NamedTuple):
    """Asks for the indices of an image."""

    face: int
    texture: int
    number: int


class Fill(NamedTuple):
    """Brings the bound textures up to date, and those whose targets and names are in the body."""

    everything: int
    plainly: int  # just those in the body, and without a texture color table
    shared_palette: int  # a display list may have switched it since the last `Done`


class Done(NamedTuple):
    """Ends an `Ask`, a `Hello` or a `Screenshot`. The body, if there is one, is a string to return."""

    action: int
    error: int = 0
    ret: int = 0
    watch: int = 0
    others_watch: int = 0  # turned on in the process's other contexts
    epoch: int = 0
    state: int = 0  # a number for the context's enables and other imaging state
    shared_palette: int = 0  # whether that has it enabled
    attribute_depth: int = 0
    list_watch: int = 0  # after glEndList: the host wants to hear of calls of that list while one of these is watched
    notes_frames: int = 0
    notes_callers: int = 0
    notes_uses: int = 0  # a bit for each texture target whose uses may matter
    screenshots: int = 0  # one for so many frames


# Nobody waits for these, so they are taken in bulk.
Posted = Shape | Payload | Post | Poll | Pushed | Used | CalledFrom | Framed
_Told = Listed | Gone | Attached | Orphaned | Crashed | Note | NativeSite | PythonSite
FromProgram = Hello | Ask | Screenshot | Reply | _Told | Posted
_Mirrored = SetTable | SetTexture | SetLevel | GetLevel | Fill
FromHost = Run | RunAfterDraw | Read | Write | Welcome | Approve | _Mirrored | Done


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


class Effect(enum.IntEnum):
    """What else an approved call does in the interposer."""

    NONE = 0
    LOAD_TABLE = 1
    READ_TABLE = 2
    DEFINE_LEVEL = 3
    EDIT_LEVEL = 4
    LOOK_UP = 5  # its pixels go to the driver through a lookup
    ANSWER = 6  # it gives what it gave when it was approved
    SURROUND = 7  # calls of our own come before the draw and after it


class Element(enum.IntEnum):
    """What selects an entry of a lookup. The last three do so by thresholds."""

    RGBA8 = 0  # nothing: the pixels are right as they are
    BYTE = 1
    SHORT = 2
    FLOAT = 3
    INT = 4
    UNSIGNED_INT = 5


class Channels(enum.IntFlag):
    COLOR = 1
    ALPHA = 2


class Constant(enum.IntEnum):
    ORIGINAL = 0xFFFF  # as the function of one of our own calls: the call that the program made
    SEGMENT = 0xFFFE  # as the function of a listed command
    FIRST_HIDDEN_LIST = 0x01A50000  # far above the names that programs choose, and not a round number
    HIDDEN_LISTS = 1 << 22  # names for a recorder, and then as many for the host
    DEEPEST_WHOLE_LIST = 31  # a list that is cut takes two of the driver's 64 levels
    ORPHAN = 1 << 30  # added to the name that the driver gives for an orphan, since that may be another's by now
    MOST_UNITS = 32
    LARGEST_POST = 64 << 20
    EXPANSION_BYTES = 128 << 20  # kept on the driver for each share group
    CONTROL = 4096  # bytes of shared memory before the rings
    HEADER_RING = 2 << 20
    BODY_RING = 8 << 20
    DOWN_RING = 1 << 20
    LARGE_BODY = 1 << 20  # a larger one follows its header, and any other is there before it
