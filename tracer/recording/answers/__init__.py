"""Decides what each call that the program asks about needs. The server uses `dispatcher`."""

__all__: list[str] = []
