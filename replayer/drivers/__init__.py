"""Replay on real GL drivers."""

__all__: list[str] = []
