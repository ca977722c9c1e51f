"""Decides which calls of two traces correspond, as a text diff does for lines. It runs no model.

    keys        calls as numbers that can be compared many at a time
    contexts    which context of the second trace stands for which of the first
    sequences   aligning two arrays of keys
    aligner     doing that along two traces, a window at a time

Others use the names below.
"""

from .aligner import Aligner, Step
from .contexts import Outline, counterparts

__all__ = ["Aligner", "Outline", "Step", "counterparts"]
