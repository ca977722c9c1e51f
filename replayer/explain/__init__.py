"""Why a result differs: its cause, the fewest calls that show it, and those as a C program.

Others use `causes`, `shrinking` and `exporting`.
"""

__all__: list[str] = []
