"""Records one context: makes a call, follows its pointers, and writes it with the state that it reads."""

__all__: list[str] = []
