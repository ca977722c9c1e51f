"""A fixed batch of generated sequences."""

from ..cases import Cases, Maker
from ..sequences import sequences

_COUNT, _SEED = 25, 0


def cases(maker: Maker) -> Cases:
    """They have seeds of their own, so that `--random` makes the same ones."""
    return sequences(_COUNT, _SEED)
