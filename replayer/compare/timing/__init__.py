"""Compares the states that two runs went through, however long each lasted. docs/comparing.md has the rule.

    states    the states of one run
    log       those of both, and the steps between them, in a temporary database
    rule      what in the log is a difference
    telling   those differences as a report has them

Others use the names below.
"""

from .telling import have_same_states, state_differences

__all__ = ["have_same_states", "state_differences"]
