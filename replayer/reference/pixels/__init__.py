"""Pure functions over arrays of pixels. Nothing here knows GL state, and anyone may use it."""

__all__: list[str] = []
