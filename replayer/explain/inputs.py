"""Finds the changed call behind a result that differs between two traces of different calls."""

from ..compare.report import Difference
from ..compare.trace_against_trace import Comparison
from .slicing import slices


def fold_under_changes(comparison: Comparison) -> None:
    """Each open result goes under the latest change that it depends on, in either trace."""
    results = comparison.changes.open_results
    positions = [(each.consequence._position, each.consequence.second_index or 0) for each in results]
    causes: list[list[Difference]] = [[] for _ in results]
    for side, changes in enumerate(comparison.changes.by_position):
        wanted = sorted({pair[side] for pair in positions})
        pieces = slices(comparison.traces[side], comparison.answers[side], wanted, with_nearby=False)
        found = {
            position: [
                changes[at] for at in (piece.positions if piece else changes) if at in changes and at <= position
            ]
            for position, piece in zip(wanted, pieces, strict=True)
        }
        for candidates, pair in zip(causes, positions, strict=True):
            candidates += found[pair[side]][-1:]
    for result, candidates in zip(results, causes, strict=True):
        if candidates:
            change = max(candidates, key=lambda each: each._position)
            change.absorb(result.consequence)
            change.consequence_count += result.times - 1
        elif result.otherwise:
            comparison.findings.enlist(result.otherwise)
    comparison.report.differences.sort(key=lambda each: each._position)
