"""Which programs to run."""

import os


def seed_range(text):
    """`7` is one seed, and `0:2000` a range."""
    first, _, stop = text.partition(":")
    return range(int(first), int(stop or int(first) + 1))


def seeds(default):
    return seed_range(os.environ.get("LUTRACE_TEST_SEEDS", default))
