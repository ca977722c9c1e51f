"""Starts a program with a recorder in it. A platform is a `ProcessTree`, as in `posix` and `windows`.

Others use `command` for a process of its own and `block` for a block of Python in this one.
"""

__all__: list[str] = []
