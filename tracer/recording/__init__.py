"""The host: it serves each recorded process and writes the trace. Others use `session`."""

__all__: list[str] = []
