"""The host's part in calls that do not wait: approving them, and recording them afterwards.

The server uses `approvals`, `posts` and `welcome`.
"""

__all__: list[str] = []
