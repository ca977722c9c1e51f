"""Replay on real GL drivers, each in a child process.

Others use `session` to replay, `process` to name and identify drivers, `own_calls` and `entry_points` to make GL calls
of their own, and `staging` to learn what a replay does around a call, which for a draw is in `drawing`. `backends` has
the ways to open a context.
`child` and `player` run in the child, and `job` and `progress` are what the two processes share. `crashes` names what
a process died of, and `system` has what differs between Windows and the rest. `nxagent` starts private X servers.
`packages` has the drivers that can be installed, which `installing` does with the help of `conda`.
"""

__all__: list[str] = []
