"""The host as the keeper of all contents and the cutter of display lists, for a recorder that only asks.

That is the Python recorder, and the interposer under LUTRACE_FAST_PATHS=0, which the tests hold the fast paths to.
Otherwise nothing here runs. The server uses `dispatcher`.
"""

__all__: list[str] = []
