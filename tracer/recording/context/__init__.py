"""Records one context: makes a call, follows its pointers, and writes it with the state that it reads.

Others start from `recorder`.
"""

__all__: list[str] = []
