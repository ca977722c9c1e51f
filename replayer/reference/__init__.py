"""The reference pipeline: color tables as the OpenGL 2.1 specification has them, in numpy.

Section and table numbers refer to that specification.
"""

__all__: list[str] = []
