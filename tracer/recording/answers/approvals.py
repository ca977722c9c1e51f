"""An approval lets the interposer post calls like this one without waiting for the host.

An approval holds for one function with the same scalar arguments and settings. It tells the
interposer how many bytes to copy, so the interposer needs to know nothing about pixels.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

from ....formats import gl
from ....formats.gl import targets
from ....formats.trace import Call, Room
from ....replayer.reference import Model, Settings
from ...wire.protocol import Action, Constant
from ...wire.rules import Watch
from ..context.capture import Capture


@dataclass(frozen=True)
class Approval:
    action: Action
    call: Call  # the one that it was given for
    size: int = 0
    settings: Settings | None = None
    watch: Watch = Watch(0)  # noqa: RUF009 (turned on in every context by each post)
    lasts: bool = False  # else it ends with the next call that the host has to record itself


class Approvals:
    """Of one process."""

    def __init__(self) -> None:
        self.epoch = 1
        # A lasting approval can give a table another shape at any time. One that depends on the
        # shape is safe only while every such approval gives the same.
        self._shapes: dict[Hashable, set[tuple[int, int]]] = defaultdict(set)

    def end_epoch(self) -> None:
        self.epoch = self.epoch % 0xFFFFFFFF + 1

    def for_table_call(self, capture: Capture, model: Model, emulated: bool) -> Approval | None:
        call, method = capture.call, capture.call.function.method
        if method not in ("color_table", "color_sub_table", "get_color_table") or capture.refused:
            return None
        args, placement = call.named, next(iter(capture.placements.values()), None)
        target, reads = args["target"], method == "get_color_table"
        plain = isinstance(call.args[-1], bytes | Room) and placement and placement.dense
        if (
            not placement
            or not plain
            or not 0 < placement.end <= Constant.LARGEST_POST
            or (emulated and (reads or call.error))
        ):
            return None
        if call.error not in (gl.NO_ERROR, gl.INVALID_OPERATION):  # the latter is all that a driver without tables says
            return None
        owner = model.bound(target) if target in targets.PALETTED_TEXTURES else (id(model), model.unit)
        table, shapes = model.table(target), self._shapes[owner, target]
        shape = table.internalformat, table.width
        if method == "color_table":
            if shape not in shapes:
                shapes.add(shape)
                self.end_epoch()
        elif shapes - {shape}:
            return None
        feeds_textures = emulated and target not in targets.IMAGING_TABLES
        return Approval(
            Action.POST if emulated else Action.FORWARD_AND_POST,
            call,
            placement.end,
            capture.journal.live.settings,
            Watch.DRAWS if feeds_textures else Watch(0),
            lasts=method == "color_table",
        )
