"""Tests for the calls without which a deviation changes nothing. They spare the search most of its trials."""

from collections.abc import Callable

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


LOADS = ("color_table", "color_sub_table", "copy_color_table", "copy_color_sub_table")
SUB_TABLES = ("color_sub_table", "copy_color_sub_table")
COPIES = ("copy_color_table", "copy_color_sub_table")
