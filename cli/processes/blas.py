"""numpy starts a pool of BLAS threads, which we never use, and which spin while a program or a driver starts."""

import contextlib
import os
from collections.abc import Iterator


@contextlib.contextmanager
def without_threads() -> Iterator[None]:
    """Holds for a numpy that is loaded in the block, also by a process that is started in it."""
    unset = "OPENBLAS_NUM_THREADS" not in os.environ
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        yield
    finally:
        if unset:
            del os.environ["OPENBLAS_NUM_THREADS"]
