"""The one switch for all fast paths, in the recorder and in the replayer."""

import os

VARIABLE = "LUTRACE_FAST_PATHS"


def enabled() -> bool:
    """With LUTRACE_FAST_PATHS=0 every call takes the plain path, which must give the same results."""
    return os.environ.get(VARIABLE) != "0"
