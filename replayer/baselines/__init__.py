"""Known differences, so that CI fails only on new ones and on those that have gone.

    entries   what an entry covers
    reading   the TOML file
    editing   changing that file in place
    baseline  applying the entries to a run, and updating them

Others use `Baseline`.
"""

from .baseline import Baseline

__all__ = ["Baseline"]
