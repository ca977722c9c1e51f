"""A plainer route gives the same entries, without the calls of the other one."""

from dataclasses import replace

import pytest

import lutrace
from lutrace.formats import Context, Header, Offset, Room
from lutrace.replayer.explain.routes import plainer_routes
from lutrace.replayer.explain.slicing import Slice
from support import call, load, read_back
from support.random_calls import RandomCalls

FIRST, SECOND = bytes(range(16)), bytes(range(100, 116))
PATCH = call("glColorSubTable", "COLOR_TABLE", 1, 2, "RGBA", "UNSIGNED_BYTE", SECOND[:8])
READ = read_back(16)


def buffer(target, data):
    return [call("glBindBuffer", target, 1), call("glBufferData", target, len(data), data, "STATIC_DRAW")]


def at_offset(original, offset):
    return replace(original, args=(*original.args[:-1], Offset(offset)))


def listed(name, *calls, mode="COMPILE"):
    return [call("glNewList", name, mode), *calls, call("glEndList")]


ROUTES = {
    "copies": [load(FIRST), call("glCopyColorSubTable", "COLOR_TABLE", 1, 0, 0, 2, source=SECOND[:8]), READ],
    "a pixel buffer, as the source": [
        load(FIRST),
        *buffer("PIXEL_UNPACK_BUFFER", b"skip" + SECOND),
        at_offset(PATCH, 4),
        READ,
    ],
    "a pixel buffer, as the destination": [
        *(load(FIRST), PATCH, *buffer("PIXEL_PACK_BUFFER", bytes(16)), at_offset(READ, 0)),
        call("glGetBufferSubData", "PIXEL_PACK_BUFFER", 0, 16, Room(16)),
    ],
    "display lists, called later": [*listed(1, PATCH), load(FIRST), call("glCallList", 1), READ],
    "display lists, nested": [
        *listed(1, PATCH),
        *listed(2, load(FIRST), call("glCallList", 1), mode="COMPILE_AND_EXECUTE"),
        READ,
    ],
}


@pytest.mark.parametrize("route", ROUTES)
def test_the_plainer_route_has_the_same_result(route):
    piece = Slice(Header(), [Context(1)], list(range(len(ROUTES[route]))), ROUTES[route])
    ((_, left_out, _, plainer),) = plainer_routes(piece)
    assert route.startswith(left_out)
    assert [each.name for each in plainer.calls] == ["glColorTable", "glColorSubTable", "glGetColorTable"]
    results = [list(lutrace.replay(each.trace()).calls())[-1].out for each in (piece, plainer)]
    assert results == [FIRST[:4] + SECOND[:8] + FIRST[12:]] * 2


def test_plain_calls_have_no_plainer_route():
    assert not list(plainer_routes(Slice(Header(), [Context(1)], [0, 1], [load(FIRST), READ])))


def test_any_calls_have_routes_that_replay():
    tried = set()
    for seed in range(40):
        trace = RandomCalls(seed, wildness=0.02).trace(length=25)
        calls = list(trace.calls())
        for _, left_out, _, plainer in plainer_routes(Slice(trace.header, [], list(range(len(calls))), calls)):
            assert len(list(lutrace.replay(plainer.trace()).calls())) == len(plainer.calls)
            tried.add(left_out)
    assert tried >= {"copies", "display lists"}
