"""What the reader and the writer agree on."""

VERSION = 3
VERSION_WITHOUT_PLANES = 2  # which is written where it will do, for the sake of earlier releases
MAGIC = b"\xa7lutrace"  # the first key, after the byte that opens the header's map
PAYLOAD_EXTENSION = 1  # the msgpack extension type of a reference to a payload
RAW_OPENING = b"\x82\xa3raw\xc6"  # of a raw payload's object, up to its length
SEAL_OPENING = b"\xa5crc32\xc4\x04"  # the last key of every object, and the type of the checksum
SEAL_BYTES = 4


def begins(start: bytes) -> bool:
    """Whether a file that starts so is in this form. No text file begins with a map's first byte."""
    return 0x80 <= start[0] <= 0x8F or start[0] == 0xDE or MAGIC in start[:12]
