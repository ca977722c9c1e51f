"""Starts a program with a recorder in it. A new platform is one module here, beside `linux`.

Others use `command` for a process of its own and `block` for a block of Python in this one.
"""

__all__: list[str] = []
