"""Plans for the interposer: what a call that the reference has accepted does with its pixels and values.

The stages and their order are the reference's own. A plan is made before the model runs the call.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ...formats import gl
from ...formats.gl import targets
from ...formats.gl.base_formats import KEPT, READ_BACK
from ...formats.gl.pixels import BITS, IMAGE_LAYOUTS, INDEX_BITS, KNOWN_FORMATS, Layout
from ...formats.gl.signatures import Role
from ...formats.trace import Call
from ...replayer.reference.pixels import conversion
from ...replayer.reference.pixels.convolution import Convolver
from ...replayer.reference.pixels.stages import Named, Stage
from ..wire import plans
from ..wire.plans import Effect, Operation, Sink, Source, Step
from ..wire.protocol import Action, Approve
from .model import EmulatingModel, is_deep

_MAP_TYPES = {"float": gl.FLOAT, "uint": gl.UNSIGNED_INT, "ushort": gl.UNSIGNED_SHORT}
_INDEX_MAPS, _COLOR_MAPS = targets.PIXEL_MAPS[2:6], targets.PIXEL_MAPS[6:]
_PLACES_IN_SCALING = dict.fromkeys((gl.COLOR_TABLE_SCALE, gl.CONVOLUTION_FILTER_SCALE), 0) | dict.fromkeys(
    (gl.COLOR_TABLE_BIAS, gl.CONVOLUTION_FILTER_BIAS), 4
)
_TRANSFER_SCALINGS = {
    gl.POST_CONVOLUTION_RED_SCALE: (*targets.POST_CONVOLUTION_SCALES, *targets.POST_CONVOLUTION_BIASES),
    gl.POST_COLOR_MATRIX_RED_SCALE: (*targets.POST_MATRIX_SCALES, *targets.POST_MATRIX_BIASES),
}
_CLAMP = Step(Operation.CLAMP)


class Plan(NamedTuple):
    call: Call  # the one that it is for, or a simpler one that stands for a part of it
    terms: Approve
    steps: tuple[Step, ...] = ()
    pointer: str = ""  # the parameter whose pointer that call gets, if it is another

    @property
    def body(self) -> bytes:
        return b"".join(step.encoded() for step in self.steps)


def index_mask(internalformat: int) -> int:
    return (1 << INDEX_BITS[internalformat]) - 1


def _swizzle(order: str) -> list[Step]:
    return [] if order == "RGBA" else [Step(Operation.SWIZZLE, channels=order)]


def _to_rgba(layout: Layout) -> list[Step]:
    """From components in memory order."""
    places = [layout.components.replace("L", channel if channel != "A" else "").find(channel) for channel in "RGB"]
    places.append(layout.components.find("A"))
    return _swizzle(
        "".join("RGBA"[place] if place >= 0 else absent for place, absent in zip(places, "0001", strict=True))
    )


def _from_rgba(layout: Layout) -> list[Step]:
    return _swizzle(
        "".join("RGBA"[channel] for channel in conversion.channels_of(layout)) + "RGBA"[len(layout.components) :]
    )


def _scaling_at(name: int) -> int:
    return plans.SCALING_VALUES * targets.SCALINGS.index(name)


class Planner:
    """Where the driver answers, the interposer only follows what is stored."""

    def __init__(self, model: EmulatingModel, call: Call, emulated: bool) -> None:
        self._model, self._call, self._emulated = model, call, emulated
        self._function, self._args = call.function, call.named
        self._target: int = self._args.get("target", 0)
        self._layout = IMAGE_LAYOUTS.get((self._args.get("format", 0), self._args.get("type", 0)))
        self._dimensions = sum(name in self._args for name in ("width", "height", "depth"))

    def plans(self) -> list[Plan]:
        """None at all for a call that only the model has a part in."""
        function, role = self._function, self._function.role
        if role is Role.MATRIX:
            return self._matrix()
        if function.sets_mode:
            return self._values()
        if role is Role.PIXEL_MAP:
            return [self._pixel_map()]
        if (
            self._target in targets.PROXIES
            or function.asks
            or role not in (Role.TABLE, Role.IMAGING, Role.IMAGE, Role.TEXTURE)
        ):
            return []
        if role is Role.IMAGE:
            return self._image()
        if function.outputs:
            return self._read_back() if self._layout else []
        if function.loads_table:
            return self._table() if self._layout or function.copies else []
        if self._target in targets.FILTERS:
            return self._filter()
        return [self._plan(**self._reset())] if role is Role.IMAGING else []

    def _plan(self, steps: Iterable[Step] = (), **fields: Any) -> Plan:
        if "sink" in fields:
            fields = {"effect": Effect.CONVERT, **self._source(), **fields}
        return Plan(self._call, Approve(Action.EMULATE if self._emulated else Action.DRIVER, **fields), tuple(steps))

    def _source(self) -> dict[str, Any]:
        fields = {name: self._args[name] for name in ("format", "type") if self._layout}
        if self._function.reads_framebuffer:
            return fields | {
                "source": Source.FRAMEBUFFER,
                "deep_source": self._emulated and self._model.live.reads_deep_colors(),
            }
        given = self._function.inputs and self._args[self._function.inputs[0].name] is not None
        return fields | {"source": Source.MEMORY if given else Source.ZEROS}

    def _unpacking(self) -> list[Step]:
        return _to_rgba(self._layout) if self._layout and self._function.inputs and self._source()["source"] else []

    def _steps(self, stages: list[Stage]) -> list[Step]:
        return [self._step(stage) for stage in stages]

    def _step(self, stage: Stage) -> Step:
        if isinstance(stage, Convolver):
            target = self._model.enabled_filter(self._dimensions) or 0
            return Step(Operation.CONVOLVE, target, border_mode=stage.mode, border=stage.border)
        assert isinstance(stage, Named)
        if stage.name == gl.COLOR_MATRIX:
            return Step(Operation.MATRIX)
        if stage.name in _COLOR_MAPS:
            return Step(Operation.LOOK_UP, stage.name, "RGBA"[_COLOR_MAPS.index(stage.name)])
        is_own_scaling = self._function.loads_table and stage.name == self._target
        is_lookup = stage.name in targets.IMAGING_TABLES and not is_own_scaling
        return Step(Operation.LOOK_UP if is_lookup else Operation.SCALE, stage.name)

    def _values(self) -> list[Plan]:
        pname = self._args.get("pname")
        if self._function.role is Role.TRANSFER:
            at = next(
                _scaling_at(name) + modes.index(pname) for name, modes in _TRANSFER_SCALINGS.items() if pname in modes
            )
            return [self._plan(effect=Effect.SET_VALUES, at=at, length=1)]
        if pname not in _PLACES_IN_SCALING or self._call.args[-1] is None:
            return []
        return [
            self._plan(effect=Effect.SET_VALUES, at=_scaling_at(self._target) + _PLACES_IN_SCALING[pname], length=4)
        ]

    def _matrix(self) -> list[Plan]:
        method, pushed = self._function.method, self._model.pushed_matrices
        if method not in ("push_matrix", "pop_matrix"):
            effect = Effect.LOAD_MATRIX if self._function.loads_matrix else Effect.MULTIPLY_MATRIX
            return [] if self._call.args[-1:] == (None,) else [self._plan(effect=effect)]
        place = pushed + (method == "push_matrix")
        ends = [plans.MATRIX_AT, plans.MATRIX_AT + plans.MATRIX_VALUES * min(place, plans.MATRICES - 1)]
        origin, at = ends if method == "push_matrix" else ends[::-1]
        return [self._plan(effect=Effect.COPY_MATRIX, origin=origin, at=at)]

    def _pixel_map(self) -> Plan:
        map, type = self._args["map"], _MAP_TYPES[self._function.params[-1].kind]
        of_indices = map < gl.PIXEL_MAP_I_TO_R
        source = Source.ZEROS if self._args["values"] is None else Source.MEMORY
        steps = [*_swizzle(KEPT[gl.INTENSITY]), *[_CLAMP] * (not of_indices)]
        return self._plan(
            steps,
            sink=Sink.TABLE,
            table=map,
            base=gl.INTENSITY,
            source=source,
            format=gl.RED,
            type=type,
            whole_numbers=of_indices,
        )

    def _table(self) -> list[Plan]:
        base = KNOWN_FORMATS[self._args.get("internalformat") or self._model.table(self._target).internalformat].base
        steps, source = self._steps(self._model.load_stages(self._target)), self._source()
        if steps or source.get("deep_source") or (self._layout and self._layout.type.kind != "u"):
            steps.append(_CLAMP)
        return [self._plan([*self._unpacking(), *steps, *_swizzle(KEPT[base])], sink=Sink.TABLE, base=base, **source)]

    def _filter(self) -> list[Plan]:
        base = KNOWN_FORMATS[self._args["internalformat"]].base
        steps = [*self._unpacking(), Step(Operation.SCALE, self._target), *_swizzle(KEPT[base])]
        whole = self._plan(steps, sink=Sink.TABLE, table=self._target, base=base)
        if self._target != gl.SEPARABLE_2D:
            return [whole]

        def part(table: int, size: str, pointer: str) -> Plan:
            call = Call("glConvolutionFilter1D", (*self._call.args[:2], self._args[size], *self._call.args[4:6], None))
            return Plan(call, whole.terms._replace(table=table), whole.steps, pointer)

        return [part(gl.SEPARABLE_2D, "width", "row"), part(plans.FILTER_COLUMN, "height", "column")]

    def _reset(self) -> dict[str, Any]:
        tally = self._model.tally_of(self._target)
        base = KNOWN_FORMATS[self._args.get("internalformat", tally.internalformat)].base
        return {"resets": True, "table": self._target, "base": base, "length": self._args.get("width", tally.width)}

    def _packing(self, steps: list[Step], size: Iterable[int], pointer: str = "room", /, **fields: Any) -> Plan:
        assert self._layout
        width, height, depth = (*size, 1, 1)[:3]
        sink = Sink.NOWHERE if self._args[pointer] is None else Sink.MEMORY
        plan = self._plan(
            [*steps, *_from_rgba(self._layout)], sink=sink, width=width, height=height, depth=depth, **fields
        )
        return plan if self._emulated else self._unconverted(plan)

    def _unconverted(self, plan: Plan) -> Plan:
        """It tells the interposer only where the call's pixels are."""
        return Plan(plan.call, plan.terms._replace(effect=Effect.NONE))

    def _read_order(self, base: int, alpha: int | None = None) -> list[Step]:
        return _swizzle(READ_BACK[base].replace("?", str(self._model.profile.absent_alpha if alpha is None else alpha)))

    def _read_back(self) -> list[Plan]:
        model, target = self._model, self._target
        if self._function.role is Role.TABLE:
            table = model.table(target)
            return [self._packing(self._read_order(table.base), [table.width], source=Source.TABLE)]
        if self._function.role is Role.TEXTURE:
            return self._texels()
        if target not in targets.FILTERS:
            tally, counts = model.tally_of(target), target == gl.HISTOGRAM
            fields = self._reset() | {"resets": self._args["reset"], "source": Source.TABLE, "whole_numbers": counts}
            return [self._packing(self._read_order(tally.base, 0 if counts else None), [tally.width], **fields)]
        filter = model.filter(target)
        steps = self._read_order(filter.base)
        if target != gl.SEPARABLE_2D:
            return [self._packing(steps, [filter.width, filter.height], source=Source.TABLE, table=target)]
        call = Call("glGetConvolutionFilter", (*self._call.args[:3], None))
        parts = (target, filter.width, "room"), (plans.FILTER_COLUMN, filter.height, "column")
        return [
            self._packing(steps, [size], pointer, source=Source.TABLE, table=table)._replace(call=call, pointer=pointer)
            for table, size, pointer in parts
        ]

    def _texels(self) -> list[Plan]:
        level = self._model.level(self._target, self._args["level"])
        if not level or not self._layout:
            return []
        size, type = level.shape[::-1], self._layout.type
        if not self._emulated:
            return [self._packing([], size)] if level.indexed else []
        bits = INDEX_BITS[level.internalformat]  # the interposer keeps the higher ones too
        if self._args["format"] == gl.COLOR_INDEX:  # table 4.6
            mask = Step(Operation.MASK, (1 << min(8 * type.size - (type.kind == "i"), bits)) - 1, "R")
            return [self._packing([mask], size, source=Source.INDICES, whole_numbers=True)]
        palette = self._model.palette_for(self._model.bound(self._target))
        steps = [
            *_swizzle("RRRR"),
            Step(Operation.MASK, index_mask(level.internalformat)),
            Step(Operation.SELECT, plans.OWN_TABLE),
        ]
        steps += self._read_order(palette.base if palette.width else gl.RGBA, alpha=1)
        return [self._packing(steps, size, source=Source.INDICES)]

    def _shift(self) -> list[Step]:
        shifts = self._model.setting(gl.INDEX_SHIFT) or self._model.setting(gl.INDEX_OFFSET)
        return [Step(Operation.SHIFT, channels="R")] if shifts else []

    def _indices(self, internalformat: int) -> Plan:
        assert self._layout
        model, mask, steps = self._model, index_mask(internalformat), self._shift()
        if model.setting(gl.MAP_COLOR):
            steps.append(Step(Operation.SELECT, gl.PIXEL_MAP_I_TO_I, "R"))
        is_plain = (
            self._layout.type.kind == "u" and self._layout.type.size <= 2 and not model.setting(gl.UNPACK_SWAP_BYTES)
        )
        if steps or not is_plain:
            steps.append(Step(Operation.MASK, mask, "R"))
        fields = {"whole_numbers": True, "border": self._args.get("border", 0), "mask": mask * self._emulated}
        return self._plan(steps if self._args["data"] is not None else (), sink=Sink.INDICES, **fields)

    def _transfer(self) -> list[Step]:
        model, mapped = self._model, self._args.get("format") == gl.COLOR_INDEX
        steps = self._unpacking()
        if mapped and self._args["data"] is not None:
            selects = [Step(Operation.SELECT, map, channel) for map, channel in zip(_INDEX_MAPS, "RGBA", strict=True)]
            steps = [*self._shift(), *_swizzle("RRRR"), *selects]
        steps += self._steps(model.transfer_stages(self._dimensions, mapped))
        histogram = model.gathers(gl.HISTOGRAM)
        steps += [Step(Operation.COUNT, gl.HISTOGRAM)] if histogram else []
        if model.gathers(gl.MINMAX) and not (histogram and histogram.sink):
            steps.append(Step(Operation.EXTREMES, gl.MINMAX))
        return steps

    def _image(self) -> list[Plan]:
        model, function, args = self._model, self._function, self._args
        level = (
            model.level(self._target, args["level"])
            if self._target in targets.DIMENSIONS and function.updates
            else None
        )
        internalformat = args.get("internalformat", level.internalformat if level else 0)
        if not self._layout and not function.copies:
            return []
        if internalformat in INDEX_BITS:
            return [self._indices(internalformat)]
        fields = {"sunk": model.sinks(), "crops": not any(map(model.enabled, targets.FILTERS))}
        if function.outputs:
            sums = [Step(Operation.SUM)] if args["format"] in (gl.LUMINANCE, gl.LUMINANCE_ALPHA) else []
            size = model.convolved_shape((1, args["height"], args["width"]), 2)[::-1]
            return [] if self._layout is BITS else [self._packing([*self._transfer(), *sums, _CLAMP], size, **fields)]
        if not self._emulated:
            return [self._unconverted(self._plan(sink=Sink.NOWHERE))]
        fields["whole_numbers"] = args.get("format") == gl.COLOR_INDEX
        if function.draws_pixels:
            return [self._plan(self._transfer(), sink=Sink.FRAGMENTS, deep_sink=model.live.draws_deep_colors, **fields)]
        steps = [] if function.defines and args.get("data", b"") is None else self._transfer()
        return [
            self._plan(
                steps, sink=Sink.TEXELS, deep_sink=is_deep(internalformat), border=args.get("border", 0), **fields
            )
        ]
