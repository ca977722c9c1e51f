"""What a trace may ask of a reader. docs/trace-format.md lists these for users."""

MIB = 1 << 20

PAYLOAD_BYTES = 256 * MIB  # also an output buffer or a buffer object
CHUNK_BYTES = 16 * MIB  # decompressed
CHUNK_PAYLOAD_BYTES = 96 * MIB + 3 * PAYLOAD_BYTES  # those kept and gathered so far, and the three of one call
CHUNK_CALLS = 1 << 20
PACKED_VALUES = 3 << 20  # of msgpack, in a chunk or another object
BATCH_CALLS = 1 << 15  # in a file
LARGE_PAYLOAD_BYTES = 16 << 10  # from this size, a payload is stored outside the chunks
LINE_CHARACTERS = 4 * PAYLOAD_BYTES + MIB  # a payload and an output, in hex
ARRAY_VALUES = 1 << 16
NESTING = 32
UNKNOWN_BYTES = 16 * MIB  # under the unknown keys of one chunk, with the payloads that they refer to
CONTEXTS = 1 << 14
FRAMES = 1 << 24  # swaps and flushes
CALLER_TEXT = 64 * MIB  # characters, in a whole trace
MARK_BYTES = 32 * MIB + 4 * CALLER_TEXT  # of the frames and callers of one chunk, decompressed
MARK_VALUE_BYTES = 17 * MIB  # one caller, or the columns of the most frame ends
IMAGE_PIXELS = 1 << 24  # that are converted to colors at once
INDEX_PIXELS = 1 << 28  # of an indexed texture image
CONVOLUTION_PRODUCTS = 1 << 29  # pixels times weights
LIST_DEPTH = 64
LIST_COMMANDS = 1 << 18  # run by one glCallList, nested lists included
FREE_REPEATS = 256  # times over that one call may run the commands which it reaches
REPEATED_COMMANDS = 1 << 18  # beyond those, in a whole trace
FREE_BLANK_BYTES = 48 * MIB  # that one call may write without data behind them: more than a 4K frame
BLANK_BYTES = 512 * MIB  # written by the calls that write more, in a whole trace
HELD_BYTES = 256 * MIB  # of converted pixels and the like, at one time
HELD_PER_BYTE = 96  # more for each byte of data in the trace: four doubles, each with the two ends of its range
FIRST_PROBED_UPDATES = 16  # of a texture, after each of which it is read back
LEAST_PROBED_UPDATE = 1024  # texels that a later one counts as
