"""Pairs the textures, buffers and lists of two traces, whatever their names. It runs no model.

    census      the objects of a trace, and what each was given
    matching    which of the second trace's stand for which of the first
    renaming    a trace with other names

Others use the names below.
"""

from ....formats.describe import counted
from ....formats.trace import Trace
from ..leaving_out import left_out_at
from .census import NAME_PARAMETERS, Census
from .matching import new_names
from .renaming import renamed

__all__ = ["NAME_PARAMETERS", "with_paired_objects"]


def with_paired_objects(traces: tuple[Trace, Trace]) -> tuple[tuple[Trace, Trace], list[str]]:
    """The second with the first's names, and both without textures that bear on no table. Then notes on that."""
    ours, theirs = map(Census, traces)
    names = new_names(ours, theirs)
    if not names and not ours.has_idle_textures and not theirs.has_idle_textures:
        return traces, []
    has_other_lists = any(each.kind == "list" for each in names)
    first, second = (
        renamed(_without_idle_textures(trace, census), census, own_names, has_other_lists)
        for trace, census, own_names in zip(traces, (ours, theirs), ({}, names), strict=True)
    )
    objects = counted(len(names), "texture, buffer or list has", "textures, buffers or lists have")
    return (first, second), [f"{objects} another name in the second trace; messages use the first's"] * bool(names)


def _without_idle_textures(trace: Trace, census: Census) -> Trace:
    if not census.has_idle_textures:
        return trace
    return left_out_at(trace, Census(trace, census).idle_calls)
