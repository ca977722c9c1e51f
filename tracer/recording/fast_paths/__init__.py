"""The host's part where the interposer keeps all contents: approving calls, and recording them afterwards.

The server uses `dispatcher`, `approvals`, `posts`, `listed` and `welcome`.
"""

__all__: list[str] = []
