"""The recorder for PyOpenGL programs. It runs in their interpreter, so it needs only the standard library."""

__all__: list[str] = []
