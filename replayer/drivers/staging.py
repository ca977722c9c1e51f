"""What a replay does around a call: put its source pixels in place, and look at what it drew."""

from dataclasses import dataclass, field, replace

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.pixels import IMAGE_LAYOUTS, PACK_MODES, UNPACK_MODES, Layout, PixelType, place
from ...formats.gl.signatures import MEMORY_KINDS, Role, extent
from ...formats.gl.targets import DIMENSIONS
from ...formats.trace import Call, Framebuffer, Header, Item, Trace, counted_shapes
from ..reference import MOST_TEXELS, Machine, Memory, Model, Outcome, Rectangle
from . import own_calls
from .drawing import Drawing
from .own_calls import OwnCall

LARGEST_SURFACE = 8192
_WIDEST_PIXEL = Layout("RGBA", PixelType("f", 8))  # for formats and types that only the driver knows
_WIDEST_TABLE = 1 << 16


@dataclass
class Staging:
    outcome: Outcome
    before: list[OwnCall] = field(default_factory=list)
    instead: list[OwnCall] | None = None  # of a call that is no function of GL; empty if it cannot be made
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
        for call, _ in counted_shapes(item):
            if call.function.role is Role.TEXELS:
                self._width = max(self._width, min(call.named["n"], MOST_TEXELS))
            elif call.source is not None or call.function.draws_pixels:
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
        self.drawing = Drawing(surface)

    def stage(self, call: Call, index: int) -> Staging:
        model, function = self.machine.model(call.context), call.function
        touches_surface = function.draws_pixels or call.source is not None or function.role is Role.CALL_LIST
        free = not model.inside_begin and not model.draft  # else our own calls would fail or be compiled
        path = own_calls.pixel_path(model) if touches_surface else own_calls.PixelPath({})
        reach = reach_of(call, model)
        only_compiled = model.draft is not None and model.draft.mode == gl.COMPILE and function.compiled
        placeable = free or only_compiled or call.source is None
        active_unit = model.unit  # which a list may change
        outcome = self.machine.execute(call if placeable else replace(call, source=None), index)
        staging = Staging(outcome, pollable=not model.inside_begin, reach=reach)
        if not function.is_gl:
            staging.instead = []
            if function.role is Role.TEXELS and free:
                self._stage_texels(call, model, staging)
        if not touches_surface:
            self.drawing.follow(call, model)
            return staging
        reads = [(box, pixels) for box, pixels in outcome.reads if pixels and len(pixels) >= 4 * box[2] * box[3]]
        staging.source_placed = placeable and (not reads or (free and all(self._holds(box) for box, _ in reads)))
        if free and (function.draws_pixels or reads):
            staging.before = self.drawing.untextured(call.context, active_unit)
        if free and function.draws_pixels and isinstance(outcome.out, Memory):
            _, height, width = outcome.out.parts[0].placement.shape
            if self._holds(drawn := (0, 0, width, height)):
                staging.before += own_calls.clear(drawn)
                staging.after, staging.image_at = own_calls.neutrally(path, [own_calls.read_rgba(drawn)])
        if staging.source_placed and reads:
            painting = [own for box, pixels in reads for own in own_calls.paint(box, pixels)]
            staging.before += own_calls.neutrally(path, painting)[0]
        self.drawing.follow(call, model)
        return staging

    def _stage_texels(self, call: Call, model: Model, staging: Staging) -> None:
        drawing, count = self.drawing, call.named["n"]
        if not count:
            staging.before, staging.instead = drawing.textured(call, model.unit), [drawing.rectangle]
        elif staging.outcome.out:
            staging.before = drawing.textured(call, model.unit) + drawing.filtering(call, model)
            staging.instead = drawing.triangles(call, model)
            reading = [own_calls.read_rgba((0, 0, count, 1))]
            staging.after, staging.image_at = own_calls.neutrally(own_calls.pixel_path(model), reading)

    def _holds(self, rectangle: Rectangle) -> bool:
        x, y, width, height = rectangle
        return min(x, y) >= 0 and x + width <= self._surface.width and y + height <= self._surface.height


def reach_of(call: Call, model: Model) -> int:
    """The most bytes that a driver may touch through one of the call's pointers."""
    function, args = call.function, call.named
    if function.is_note or (args.get("target") in targets.PROXIES and function.inputs):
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
            names_image = call.function.has_level and args["target"] in DIMENSIONS
            level = model.level(args["target"], args["level"]) if names_image else None
            size = list(level.shape[::-1]) if level else [_WIDEST_TABLE]
        store = model.storage_modes(function, PACK_MODES if param.out else UNPACK_MODES)
        layout = IMAGE_LAYOUTS.get((args["format"], args["type"]), _WIDEST_PIXEL)
        reach = max(reach, place(layout, size, store).end)
    return reach
