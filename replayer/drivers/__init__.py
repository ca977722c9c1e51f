"""Replay on real GL drivers, each in a child process.

Others use `process` to replay, `own_calls` and `entry_points` to make GL calls of their own, and `staging` to learn
what a replay does around a call. `backends` has the ways to open a context.
"""

__all__: list[str] = []
