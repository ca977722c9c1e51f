"""Which programs to run."""

import os

# Features that meet a fault of lutrace's, with the fast paths on or off. Remove each when its fault is mended.
KNOWN_FAULTS = {
    "image_into_buffer": "glGetTexImage of an indexed texture into a pixel buffer ends the host",
}


def seed_range(text):
    """`7` is one seed, and `0:2000` a range."""
    first, _, stop = text.partition(":")
    return range(int(first), int(stop or int(first) + 1))


def seeds(default):
    return seed_range(os.environ.get("LUTRACE_TEST_SEEDS", default))


def features_left_out():
    return [*KNOWN_FAULTS, *os.environ.get("LUTRACE_TEST_WITHOUT", "").replace(",", " ").split()]
