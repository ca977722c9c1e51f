"""Ranges of glColorSubTable, in and out of bounds."""

from ..cases import Cases, Maker, read_back


def cases(maker: Maker) -> Cases:
    for start, count in ((0, 8), (1, 3), (7, 1), (2, 0), (6, 3), (0, -1), (-1, 2)):
        yield f"{count} from {start}", [maker.load(), maker.sub_table(start, count), read_back()]
