"""The page of `lutrace view`: a trace's state after every call, and the scripts that show it.

    excerpts    which calls a page holds, and how large it may be
    history     values over time, each stored once
    settings    the history of enables, modes and bindings
    tables      of color tables and palettes
    textures    of indexed textures
    lines       the list of calls
    observing   reads all of those from the reference
    following   runs the trace on it
    differences what `check` or `diff` found
    page        packs it into one file with `assets/`

Every value on the page comes from the reference. The scripts only look indices up in palettes.
"""

from .excerpts import Excerpt, excerpt_of
from .following import Followed, follow, follow_around
from .page import render

__all__ = ["Excerpt", "Followed", "excerpt_of", "follow", "follow_around", "render"]
