"""The recorder for PyOpenGL programs. It runs in their interpreter, so it needs only the standard library.

`launch` uses `client` and `hooks`.
"""

__all__: list[str] = []
