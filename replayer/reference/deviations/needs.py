"""Tests for the calls without which a deviation changes nothing. They spare the search most of its trials."""

from collections.abc import Callable

from ....formats.gl.calls import FUNCTIONS
from ....formats.gl.signatures import Function
from ....formats.trace import Call

Need = Callable[[Call], object]


def calls(*methods: str) -> Need:
    return lambda call: call.function.method in methods


def mentions(*enums: int) -> Need:
    return lambda call: any(type(arg) is int and arg in enums for arg in call.args)


def has(name: str, test: Callable[[int], object]) -> Need:
    """An argument of that name which passes the test."""
    return lambda call: name in call.function.names and test(call.named[name])


def of_size(test: Callable[[int], object]) -> Need:
    return either(has("width", test), has("count", test))


def either(*needs: Need) -> Need:
    return lambda call: any(need(call) for need in needs)


def table_loads(test: Callable[[Function], object]) -> tuple[str, ...]:
    """The methods of those that pass the test."""
    return tuple(dict.fromkeys(each.method for each in FUNCTIONS.values() if each.loads_table and test(each)))


LOADS = table_loads(lambda function: True)
SUB_TABLES = table_loads(lambda function: function.updates)
COPIES = table_loads(lambda function: function.copies)
