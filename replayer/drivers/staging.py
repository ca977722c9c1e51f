"""What a replay does around a call: put its source pixels in place, and look at what it drew."""

from dataclasses import dataclass, field, replace

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import IMAGE_LAYOUTS, PACK_MODES, UNPACK_MODES, Layout, PixelType, place
from ...formats.gl.signatures import MEMORY_KINDS, Role, extent
from ...formats.gl.targets import DIMENSIONS
from ...formats.trace import FILL, Call, Context, Framebuffer, Header, Item, Trace
from ..reference import Machine, Memory, Model, Outcome, Rectangle
from . import own_calls
from .own_calls import OwnCall

LARGEST_SURFACE = 8192
_WIDEST_PIXEL = Layout("RGBA", PixelType("f", 8))  # for formats and types that only the driver knows
_WIDEST_TABLE = 1 << 16


@dataclass
class Staging:
    outcome: Outcome
    before: list[OwnCall] = field(default_factory=list)
    after: list[OwnCall] = field(default_factory=list)
    image_at: int | None = None  # the call in `after` that reads what the call drew
    pollable: bool = True
    source_placed: bool = True
    reach: int = 0  # see `reach_of`


class Surface:
    """Grows to hold every rectangle that the calls which it is shown read or draw."""

    def __init__(self, header: Header) -> None:
        window = header.framebuffer or Framebuffer(64, 16)
        self._width, self._height = max(window.width, 1), max(window.height, 1)

    @property
    def framebuffer(self) -> Framebuffer:
        return Framebuffer(min(self._width, LARGEST_SURFACE), min(self._height, LARGEST_SURFACE))

    def note(self, item: Item) -> None:
        if isinstance(item, Context):
            return
        for call, _ in [(item, 1)] if isinstance(item, Call) else item.counted():
            if call.source is not None or call.function.draws_pixels:
                args = call.named
                self._width = max(self._width, max(args.get("x", 0), 0) + args.get("width", 0))
                self._height = max(self._height, max(args.get("y", 0), 0) + args.get("height", 1))


def surface_for(trace: Trace) -> Framebuffer:
    surface = Surface(trace.header)
    for item in trace.items:
        surface.note(item)
    return surface.framebuffer


class Stage:
    """Follows a trace on the reference, to know what state the replay's own calls have to get past."""

    def __init__(self, machine: Machine, surface: Framebuffer) -> None:
        self.machine = machine
        self._surface = surface
        self._foreign: dict[int, set[int]] = {}  # by context: enables such as GL_BLEND, which would spoil a draw

    def stage(self, call: Call, index: int) -> Staging:
        model, function = self.machine.model(call.context), call.function
        touches_surface = function.draws_pixels or call.source is not None or function.role is Role.CALL_LIST
        free = not model.inside_begin and not model.draft  # else our own calls would fail or be compiled
        path = own_calls.pixel_path(model) if touches_surface else own_calls.PixelPath({})
        reach = reach_of(call, model)
        only_compiled = model.draft is not None and model.draft.mode == gl.COMPILE and function.compiled
        placeable = free or only_compiled or call.source is None
        outcome = self.machine.execute(call if placeable else replace(call, source=None), index)
        staging = Staging(outcome, pollable=not model.inside_begin, reach=reach)
        if function.method == "enable" and (cap := call.named["cap"]) not in targets.SWITCHES:
            self._foreign.setdefault(call.context, set()).add(cap)
        if not touches_surface:
            return staging
        reads = [(box, pixels) for box, pixels in outcome.reads if pixels and len(pixels) >= 4 * box[2] * box[3]]
        staging.source_placed = placeable and (not reads or (free and all(self._holds(box) for box, _ in reads)))
        painting: list[OwnCall] = []
        if free and function.draws_pixels and isinstance(outcome.out, Memory):
            _, height, width = outcome.out.parts[0].placement.shape
            if self._holds(drawn := (0, 0, width, height)):
                painting += own_calls.paint(drawn, FILL * (4 * width * height))
                staging.after, staging.image_at = own_calls.neutrally(path, [own_calls.read_rgba(drawn)])
        if staging.source_placed:
            painting += [own for box, pixels in reads for own in own_calls.paint(box, pixels)]
        if painting:
            plain: list[OwnCall] = [
                ("glDisable", cap) for cap in (gl.DITHER, *sorted(self._foreign.get(call.context, ())))
            ]
            staging.before = plain + own_calls.neutrally(path, painting)[0]
        return staging

    def _holds(self, rectangle: Rectangle) -> bool:
        x, y, width, height = rectangle
        return min(x, y) >= 0 and x + width <= self._surface.width and y + height <= self._surface.height


def reach_of(call: Call, model: Model) -> int:
    """The most bytes that a driver may touch through one of the call's pointers."""
    function, args = call.function, call.named
    if args.get("target") in targets.PROXIES and function.inputs:
        return 0
    reach = 0
    for param in function.params:
        if param.size is None or (args[param.name] is None and function.takes_null):
            continue
        size = [max(length, 0) for length in extent(param, args)]
        if param.kind != "pixels":
            reach = max(reach, size[0] * (1 if param.kind in MEMORY_KINDS else 8))
            continue
        if not size:
            level = (
                model.level(args["target"], args["level"]) if "level" in args and args["target"] in DIMENSIONS else None
            )
            size = list(level.shape[::-1]) if level else [_WIDEST_TABLE]
        store = model.storage_modes(function, PACK_MODES if param.out else UNPACK_MODES)
        layout = IMAGE_LAYOUTS.get((args["format"], args["type"]), _WIDEST_PIXEL)
        reach = max(reach, place(layout, size, store).end)
    return reach
