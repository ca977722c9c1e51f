"""What a trace may ask of a reader. docs/trace-format.md lists these for users."""

MIB = 1 << 20

PAYLOAD_BYTES = 256 * MIB  # also an output buffer or a buffer object
CHUNK_BYTES = 16 * MIB  # decompressed
CHUNK_CALLS = 1 << 20
BATCH_CALLS = 1 << 15  # in a file
LARGE_PAYLOAD_BYTES = 16 << 10  # from this size, a payload is stored outside the chunks
LINE_CHARACTERS = 4 * PAYLOAD_BYTES + MIB  # a payload and an output, in hex
ARRAY_VALUES = 1 << 16
NESTING = 32
CONTEXTS = 1 << 14
IMAGE_PIXELS = 1 << 24
CONVOLUTION_PRODUCTS = 1 << 29  # pixels times weights
LIST_DEPTH = 64
LIST_COMMANDS = 1 << 18  # run by one glCallList, nested lists included
