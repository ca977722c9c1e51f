"""Fills a report as a check or a diff goes through its calls.

collecting      `Findings`, which lists each difference or folds it under another
tally           the counts, and the calls that were not judged
numbering       a call's index, where probes are not counted
call_kinds,
digests         what a baseline knows a difference by
state_summary   the state that a report shows beside one
locating        their frames and callers, which are added last
"""

__all__: list[str] = []
