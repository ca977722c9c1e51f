"""The suite's cases, one module a topic. Each has one function, `cases`, and only `suite` uses it."""

__all__: list[str] = []
