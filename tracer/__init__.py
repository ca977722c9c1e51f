"""Records programs' color-table calls, and emulates the tables where a driver has none."""

from .launch.block import record

__all__ = ["record"]
