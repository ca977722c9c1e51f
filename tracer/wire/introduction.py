"""Tells a Python recorder what the interposer gets at build time: the call table and the protocol."""

import json

from ...formats.gl import targets
from ...formats.gl.signatures import Function, Role
from ...replayer.drivers.entry_points import ctypes_of
from .program import wire_format
from .protocol import FROM_HOST, FROM_PROGRAM, NUMBERS, PYTHON_BINDINGS, TABLE, Action, Constant, Direction, Pass
from .rules import Watch, rule_for


def introduction(emulating: bool, screenshots: bool) -> bytes:
    """JSON, after its length in four bytes."""
    protocol = {
        "functions": [_function(function, emulating) for function in TABLE],
        "from_program": _direction(FROM_PROGRAM),
        "from_host": _direction(FROM_HOST),
        "passes": dict(Pass.__members__),
        "bindings": PYTHON_BINDINGS,
        "forward": Action.FORWARD,
        "original": Constant.ORIGINAL,
        "compiling": Watch.COMPILING,
        "textures": [
            (target, targets.TEXTURE_BINDINGS[target], list(targets.TEXTURE_BINDINGS).index(target))
            for target in targets.TEXTURES_BY_PRIORITY
        ],
        "screenshots": screenshots,
        "first_hidden_list": Constant.FIRST_HIDDEN_LIST,
    }
    text = json.dumps(protocol).encode()
    return len(text).to_bytes(4, "little") + text


def _function(function: Function, emulating: bool) -> dict[str, object]:
    rule = rule_for(function)
    return {
        "name": function.name,
        "number": NUMBERS[function.name],
        "types": [each and each.__name__ for each in ctypes_of(function)],
        "wire": wire_format(function),
        "watch": rule.watch if rule and (rule.watch or rule.values) else None,  # None needs no wrapper
        "argument": rule.argument if rule else 0,
        "values": rule.values if rule else (),
        "draws": function.role in (Role.BEGIN, Role.DRAW, Role.CALL_LIST),
        "calls_lists": function.role is Role.CALL_LIST,
        "selects_unit": function.selects_unit,
        "gives_string": function.role is Role.STRING,
        "emulated": emulating and function.role in (Role.TABLE, Role.IMAGING),
    }


def _direction(direction: Direction) -> dict[str, object]:
    """The messages are in the order of their kinds, from 1."""
    messages = [{"name": message.__name__, "fields": message._fields} for message in direction.kinds]
    return {"words": 2 + direction.fields, "messages": messages}
