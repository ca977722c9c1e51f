"""Answers a program's questions about one context, role by role."""

import struct
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..formats import gl, targets
from ..formats.calls import FUNCTIONS
from ..formats.pixels import TYPES
from ..formats.signatures import STRUCT_CODES, Function, Role
from ..formats.trace import Call
from ..replayer.drivers import steps
from ..replayer.drivers.steps import Step
from ..replayer.reference.texels import DIMENSIONS
from .capture import Capture, sketch
from .lists import OpenList
from .permits import Permit, Permits
from .program import ORIGINAL
from .protocol import Action, Watch
from .recorder import Recorder
from .relevance import Route, Router, known_level, pipeline_active

_BYTES_PER_NAME = {0x1407: 2, 0x1408: 3, 0x1409: 4}  # GL_2_BYTES, GL_3_BYTES and GL_4_BYTES


@dataclass
class Answer:
    action: Action = Action.NONE
    error: int | None = None
    ret: int | None = None
    string: bytes = b""
    permit: Permit | None = None


class Dispatcher:
    def __init__(self, recorder: Recorder, permits: Permits) -> None:
        self.recorder = recorder
        self._permits = permits
        self._journal, self._live, self._model = recorder.journal, recorder.live, recorder.model
        self._lists, self._feed = recorder.lists, recorder.feed
        self._router = Router(recorder.model, recorder.offer.emulated)
        self._primitive: int | None = None
        self._begin_recorded = False

    def watch(self) -> int:
        group, compiling = self.recorder.group, self._lists.open is not None
        wanted = (
            (Watch.ALWAYS, True),
            (Watch.PIPELINE, pipeline_active(self._model)),
            (Watch.TEXTURES, group.uses_textures),
            (Watch.DRAWS, not compiling and self._feed.wants_draws),
            (Watch.MATRIX, self._color_matrix()),
            (Watch.COMPILING, compiling),
            (Watch.LISTS, group.lists.any_bears),
            (Watch.END, self._begin_recorded),
        )
        return sum([bit for bit, on in wanted if on])

    def _color_matrix(self) -> bool:
        listed = self._lists.open
        return listed.color_matrix if listed else bool(self._model.state[gl.MATRIX_MODE] == gl.COLOR)

    def answer(self, function: Function, raw: tuple[Any, ...], primitive: int | None) -> Answer:
        self._primitive = primitive
        args = dict(zip(function.names, raw, strict=True))
        match function.role:
            case Role.BEGIN | Role.DRAW:
                return self._draw()
            case Role.STRING:
                return self._extension_string(args.get("index"))
            case Role.CALL_LISTS:
                return self._call_lists(args["n"], args["type"], args["lists"])
        call = sketch(function, raw)
        match function.role:
            case Role.END:
                return self._end(call)
            case Role.LIST:
                return self._list_command(call)
            case Role.CALL_LIST:
                return self._call_list(call, ORIGINAL)
            case Role.ATTRIB:
                return self._attrib(call)
            case Role.IMAGE | Role.TEXTURE:
                return self._delete_textures(call, args) if "textures" in args else self._image(call, args)
        if function.method == "get" and args["pname"] == gl.NUM_EXTENSIONS:
            return self._extension_count(function, args["room"])
        route = self._router.route(call, self._color_matrix())
        if route is not Route.PASS:
            return self._record(call, args, route)
        held = self._lists.open and function.compiled and function.role in (Role.AMBIENT, Role.TRANSFER)
        return self._hold(call) if held else Answer(Action.FORWARD)

    def _prepare(self, call: Call) -> None:
        opens = self._primitive is not None and not self._begin_recorded
        self.recorder.prepare(call, self._primitive if opens else None)
        self._begin_recorded |= opens

    def _record(self, call: Call, addresses: dict[str, Any], route: Route, step: Step = ORIGINAL) -> Answer:
        self._prepare(call)
        listed = self._lists.open if call.function.compiled and addresses.get("target") not in targets.PROXIES else None
        # Even a command that is not compiled may need the driver for steps that would be.
        needs_driver = listed is not None or (self._lists.open is not None and call.function.role is Role.IMAGE)
        splits = route is Route.EMULATE and needs_driver and not self._live.inside_begin
        if splits:
            self._lists.make_bearing()
            self._lists.end_segment()
        if listed:
            self._lists.note(call)
        by_core_name = step == ORIGINAL and route is Route.DRIVER and self._needs_core_name(call)
        try:
            capture = self.recorder.perform(
                call, addresses, route, (call.function.core_name, *addresses.values()) if by_core_name else step
            )
            if splits and self._lists.open and self._lists.open.mode == gl.COMPILE_AND_EXECUTE:
                self._feed.refresh(everything=True)
        finally:
            if splits:
                self._lists.begin_segment()
        plain = not (self._lists.open or self._live.inside_begin or self.recorder.prober or by_core_name)
        permit = self._permits.for_table_call(capture, self._model, route is Route.EMULATE) if plain else None
        return Answer(error=call.error, ret=call.ret, permit=permit)

    def _needs_core_name(self, call: Call) -> bool:
        """For a function that only we advertise, on a driver that has it under its core name."""
        added = self.recorder.offer.added
        ours = (
            targets.SGI_COLOR_TABLE in added if call.name.endswith("SGI") else bool(added) and call.name.endswith("EXT")
        )
        return ours and targets.extension_of(call) == targets.IMAGING

    def _hold(self, call: Call, step: Step = ORIGINAL) -> Answer:
        """A compiled command that matters only if its list comes to bear on tables."""
        listed = self._lists.open
        assert listed
        self._lists.note(call)
        self.recorder.forward(call, step)
        if listed.definition.bears:
            self._journal.record(call)
        else:
            self._journal.note_error(call.error)
            listed.definition.calls.append(call.answered())
        return Answer(error=call.error)

    def _draw(self) -> Answer:
        if not self._live.inside_begin and not self._lists.open:
            self._feed.refresh()
        return Answer(Action.FORWARD)

    def _end(self, call: Call) -> Answer:
        self._begin_recorded = False
        raised = self.recorder.forward(call).error
        if raised not in (gl.NO_ERROR, gl.INVALID_OPERATION):  # so it was pending before glBegin
            self._journal.note_error(raised)
            call.error = None
        elif not raised and self.recorder.offer.emulated:
            call.error = next((flag.taken for flag in self._model.state["unpolled"] if flag.taken), gl.NO_ERROR)
        self._live.inside_begin = False
        self.recorder.probe(call, self._journal.record(call))
        return Answer(error=raised or call.error)

    def _extension_string(self, index: int | None) -> Answer:
        added, native = self.recorder.offer.added, self._live.extensions
        if self._live.inside_begin or not added:
            return Answer(Action.FORWARD)
        if index is None:
            return Answer(string=" ".join((*native, *added, "")).encode())
        beyond = index - self._live.extension_count
        return Answer(string=added[beyond].encode()) if 0 <= beyond < len(added) else Answer(Action.FORWARD)

    def _extension_count(self, function: Function, address: int) -> Answer:
        if (
            self._live.inside_begin
            or not self._live.extension_count
            or function.outputs[0].kind == "bool"
            or not address
        ):
            return Answer(Action.FORWARD)
        count = self._live.extension_count + len(self.recorder.offer.added)
        self._live.program.write(address, struct.pack(STRUCT_CODES[function.outputs[0].kind], count))
        return Answer()

    def _attrib(self, call: Call) -> Answer:
        listed, popping = self._lists.open, call.function.method == "pop_attrib"
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        if listed:
            if popping and listed.hidden:  # draws before it must not see the enables that it restores
                self._lists.end_segment()
                self._lists.begin_segment()
            return self._hold(call)
        self.attrib_made(self.recorder.forward(call))
        lasts = not popping
        permitted = lasts or not self._model.state["attributes"]
        return Answer(
            error=call.error, permit=Permit(Action.FORWARD_AND_POST, call, lasts=lasts) if permitted else None
        )

    def attrib_made(self, call: Call) -> None:
        """A push and its pop cancel, unless something was recorded between them."""
        journal = self._journal
        if call.error:
            journal.note_error(call.error)
        elif call.function.method == "push_attrib":
            journal.pushes.append(call)
        elif journal.pushes:
            journal.pushes.pop()
        elif self._model.state["attributes"]:
            journal.record(call)

    def _image(self, call: Call, args: dict[str, Any]) -> Answer:
        live, compiling = self._live, self._lists.open is not None and call.function.compiled
        if live.inside_begin:
            return Answer(Action.FORWARD)
        target = args.get("target", 0)
        if target in DIMENSIONS and not self._lists.open:
            bound_at = targets.texture_target(target)
            self._feed.restore(bound_at, live.ambient[targets.TEXTURE_BINDINGS[bound_at]])
        level = known_level(call, self._model, live.ambient)
        route = self._router.route_image(call, level, compiling)
        if route is Route.PASS:
            if level and level.texels and call.function.role is Role.IMAGE and not self._lists.open:
                self._describe_level(call, args)  # the trace no longer knows these texels
            return Answer(Action.FORWARD)
        if "xoffset" in args and target in DIMENSIONS and not (level and level.indexed) and not self._lists.open:
            size = live.level_parameters(target, args["level"], gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT)
            if level is None or size != [level.shape[2], level.shape[1]]:
                self._describe_level(call, args)
        return self._record(call, args, route)

    def _describe_level(self, call: Call, args: dict[str, Any]) -> None:
        """Adds an image of the size that the driver has, with undefined texels."""
        target, level, dimensions = args["target"], args["level"], DIMENSIONS[args["target"]]
        pnames = (gl.TEXTURE_INTERNAL_FORMAT, gl.TEXTURE_BORDER, gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_DEPTH)
        internalformat, border, *size = self._live.level_parameters(target, level, *pnames[: 2 + dimensions])
        if all(size):
            self._prepare(call)
            self._journal.set_modes([gl.PIXEL_UNPACK_BUFFER_BINDING], steps.DEFAULTS)
            filters = [cap for cap in targets.FILTERS if self._model.state[cap]]  # which would shrink it
            image = (
                f"glTexImage{dimensions}D",
                target,
                level,
                internalformat,
                *size,
                border,
                gl.RGBA,
                gl.UNSIGNED_BYTE,
                None,
            )
            self._journal.add(*(("glDisable", cap) for cap in filters), image, *(("glEnable", cap) for cap in filters))

    def _delete_textures(self, call: Call, args: dict[str, Any]) -> Answer:
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        Capture(self._journal, call, args).take_inputs()
        names = call.named["textures"] or ()
        self._feed.forget(names)
        if not any(("texture", name) in self._model.objects for name in names):
            return Answer(Action.FORWARD)
        self._journal.flush_pushes()
        self._journal.record(self.recorder.forward(call))
        return Answer(error=call.error)

    def _list_command(self, call: Call) -> Answer:
        method, args, lists = call.function.method, call.named, self._lists
        if (
            method == "new_list"
            and args["mode"] == gl.COMPILE_AND_EXECUTE
            and not (lists.open or self._live.inside_begin)
        ):
            self._feed.refresh(everything=True)  # once the list is open, uploads would be compiled
        error = self.recorder.forward(call).error
        if error or (error is None and not lists.open):
            self._journal.note_error(error)
        elif method == "new_list":
            lists.open = OpenList(call, args["name"], args["mode"], color_matrix=self._color_matrix())
        elif method == "delete_lists":
            lists.deleted(call)
        elif lists.open:
            lists.close(call)
            self._live.forget_ambient()
            self.recorder.probe(call, self._model.preview(call))
        return Answer(error=error)

    def _call_list(self, call: Call, step: Step) -> Answer:
        name, lists, emulating = call.named["name"], self._lists, bool(self.recorder.offer.emulated)
        reached = lists.shared.reach([name])
        lists.running = {bound for definition in reached.values() for bound in definition.binds}
        undefined = lists.open is not None and emulating and name not in reached  # it may turn out to bear on tables
        if not lists.shared.bears([name]) and not undefined:
            if lists.open:
                return self._hold(call, step)
            if not self._live.inside_begin:
                self._feed.refresh(lists.running)
            if step == ORIGINAL:
                return Answer(Action.FORWARD, permit=Permit(Action.FORWARD, call))
            self._journal.note_error(self.recorder.forward(call, step).error)
            return Answer(error=call.error)
        if not lists.open and not self._live.inside_begin:
            self._journal.flush_pushes()
            self._journal.catch_up_in_full()
            lists.write_held([name])
        emulated = undefined or any(each in lists.shared.segmented for each in reached)
        if not emulated and not lists.open and not self._live.inside_begin:
            self._feed.refresh(lists.running)
        answer = self._record(call, {}, Route.EMULATE if emulated else Route.DRIVER, step)
        self._live.forget_ambient()
        return answer

    def _call_lists(self, count: int, type: int, address: int) -> Answer:
        """Becomes a glCallList for each name, if one of them matters."""
        size = _BYTES_PER_NAME.get(type) or (TYPES[type].size if type in TYPES and not TYPES[type].fields else 0)
        if count <= 0 or not size or not address or self._live.inside_begin:
            return Answer(Action.FORWARD)
        data = self._live.program.read(address, count * size)
        if type in _BYTES_PER_NAME:
            offsets = [int.from_bytes(data[at : at + size], "big") for at in range(0, len(data), size)]
        else:
            offsets = np.nan_to_num(np.frombuffer(data, f"{TYPES[type].kind}{size}")).tolist()
        base = steps.integers(self._live, steps.get(gl.LIST_BASE))[0]
        names = [(base + int(offset)) % (1 << 32) for offset in offsets]
        if not self._lists.shared.bears(names):
            if not self._lists.open:
                reached = self._lists.shared.reach(names).values()
                self._feed.refresh({bound for definition in reached for bound in definition.binds})
            return Answer(Action.FORWARD)
        answers = [self._call_list(sketch(FUNCTIONS["glCallList"], (name,)), ("glCallList", name)) for name in names]
        return Answer(error=next((answer.error for answer in answers if answer.error), None))
