"""Stands in for the table extensions that a driver lacks, with the reference pipeline."""

__all__: list[str] = []
