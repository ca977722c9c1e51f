"""Messages and channels between the program and the host, and the program's GL as the host reaches it.

Every module here is for the rest of the tracer to use.
"""

__all__: list[str] = []
