"""Stands in for the table extensions that a driver lacks, with the reference pipeline.

Others use `extensions`, `model`, `uploader`, `mirror`, `planning` and `split_lists`.
"""

__all__: list[str] = []
