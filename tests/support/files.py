"""Files in the msgpack form, made without lutrace's writer."""

import zlib

import msgpack
import zstandard


def sealed(*records):
    data, checksum = b"", 0
    for record in records:
        body = msgpack.packb(record | {"crc32": bytes(4)})[:-4]
        checksum = zlib.crc32(body, checksum)
        data += body + checksum.to_bytes(4, "big")
    return data


def one_chunk(body, calls):
    return sealed({"lutrace": 2}, {"chunk": zstandard.compress(body)}, {"end": calls})
