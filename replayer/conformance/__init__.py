"""The built-in suite of cases, and a driver's score on it. Others use `suite` and `scorecard`."""

__all__: list[str] = []
