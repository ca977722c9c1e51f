"""Decides what each call that the program asks about needs. Both paths build on `dispatcher`."""

__all__: list[str] = []
