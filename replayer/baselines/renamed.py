"""Faults that got their causes after a release. A baseline of that time has them as unknown, or by these patterns."""

from ..compare.report import Difference

_FORMER_PATTERNS: dict[str, tuple[str, ...]] = {
    "unloaded-format-is-zero": ("GL_COLOR_TABLE_FORMAT reads as 0",),
    "one-integer": (),
    "one-value-in-lists": ("GL_COLOR_TABLE_SCALE has 0 in place of its last 3 values",),
    "truncates-integer-query": ("GL_COLOR_TABLE_SCALE is cut toward 0",),
    "garbles-post-matrix-query": (),
    "listed-copy-is-sub-table": (
        "glCallList raises GL_INVALID_VALUE where it should succeed",
        "the result is as if glCallList had no effect",
        "the earlier contents stay, as if glCallList had no effect",
    ),
    "pop-keeps-shared-palette": ("the result is as if glPopAttrib had no effect",),
    "shares-default-textures": (
        "the result is another context's, as if its glColorTableEXT had been called in this one",
    ),
    "copies-into-palette": ("glCopyColorTable raises no error where GL_INVALID_ENUM is due",),
    "swaps-copied-bytes": ("values are 0",),
    "skips-unpack-images": ("values are 0", "red, green and blue are 0"),
    "skips-pack-images": ("the earlier contents stay, as if glColorTable had no effect",),
    "unswapped-packed-types": ("the result is as if glPixelStorei(GL_PACK_SWAP_BYTES) had no effect",),
    "signed-bgra-is-abgr": ("channels are permuted: RGBA holds GBAR",),
    "low-blue-in-233-rev": (),
    "unclamped-luminance": ("values are wrong only in red",),  # where the sum overflows
    "crashes-on-unloaded-table": (),
    "crashes-on-negative-load": (),
    "crashes-on-unknown-layout": (),
    "crashes-on-proxy-sub-table": (),
}


def was_unexplained(difference: Difference) -> bool:
    return difference._symptom_pattern is not None or not _FORMER_PATTERNS.keys().isdisjoint(difference.deviations)


def former_patterns(difference: Difference) -> list[str]:
    renamed = (pattern for name in difference.deviations for pattern in _FORMER_PATTERNS.get(name, ()))
    return [*renamed, difference._symptom_pattern or ""]


def wordings(cause: str) -> set[str]:
    """Today's, and the one from before the cause was widened."""
    return {cause, cause.replace("to tables and 2D images", "to tables")}
