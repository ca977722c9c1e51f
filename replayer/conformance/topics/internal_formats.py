"""What each internal format reports and keeps."""

from ....formats import gl
from ....formats.gl.pixels import INTERNAL_FORMATS
from ....formats.gl.targets import TABLE_SIZES
from ..cases import RGBA16, Cases, Maker, named, query, read_back


def cases(maker: Maker) -> Cases:
    for internal in INTERNAL_FORMATS:
        queries = map(query, (gl.COLOR_TABLE_FORMAT, gl.COLOR_TABLE_WIDTH, *TABLE_SIZES))
        yield named(internal), [maker.load(RGBA16, internal), *queries, read_back(RGBA16)]
