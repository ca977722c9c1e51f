"""Tables that are copied from the frame buffer."""

from ..cases import BASES, TABLE, Cases, Maker, call, named, read_back


def cases(maker: Maker) -> Cases:
    for base in BASES:
        yield named(base), [maker.copy(base), read_back()]
    yield "with scale and bias", [*maker.scaled(), maker.copy(), read_back()]
    yield (
        "a part",
        [maker.load(), call("glCopyColorSubTable", TABLE, 2, 5, 1, 3, source=maker.pixels(count=3)), read_back()],
    )
