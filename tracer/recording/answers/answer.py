"""What all answers to a program's questions share: recording a call, in or out of a display list."""

from dataclasses import dataclass
from typing import Any

from ....formats import gl
from ....formats.extensions import extension_of
from ....formats.gl import targets
from ....formats.gl.signatures import Role
from ....formats.trace import Call
from ....replayer.drivers.own_calls import OwnCall
from ...wire.program import ORIGINAL
from ...wire.protocol import Action
from ...wire.rules import RECTANGLES
from ..context.capture import Capture
from ..context.recorder import Recorder
from ..context.routing import Route, Router


@dataclass
class Answer:
    action: Action = Action.NONE
    error: int | None = None
    ret: int | None = None
    string: bytes = b""
    list_uses_tables: bool = False
    # What a later call like this one could do without asking.
    capture: Capture | None = None  # the call as it was recorded
    route: Route = Route.PASS
    constant: bool = False  # give the same result
    driver_lists: list[int] | None = None  # call these


class Answering:
    def __init__(self, recorder: Recorder) -> None:
        self.recorder = recorder
        self._journal, self._live, self._model = recorder.journal, recorder.live, recorder.model
        self._lists, self._uploader = recorder.lists, recorder.uploader
        self._router = Router(recorder.model, recorder.offer.emulated)
        self._primitive: int | None = None
        self._begin_recorded = False

    def _color_matrix(self) -> bool:
        listed = self._lists.open
        return listed.color_matrix if listed else self._model.setting(gl.MATRIX_MODE) == gl.COLOR

    def _prepare(self, call: Call) -> None:
        opens = self._primitive is not None and not self._begin_recorded
        self.recorder.prepare(call, self._primitive if opens else None)
        self._begin_recorded |= opens

    def _record(self, call: Call, addresses: dict[str, Any], route: Route, made_as: OwnCall = ORIGINAL) -> Answer:
        self._prepare(call)
        listed = self._lists.open if call.function.compiled and addresses.get("target") not in targets.PROXIES else None
        # Even a command that is not compiled may need the driver for calls of ours that would be.
        needs_driver = listed is not None or (self._lists.open is not None and call.function.role is Role.IMAGE)
        splits = route is Route.EMULATE and needs_driver and not self._live.inside_begin
        if splits:
            self._lists.put_in_trace()
            self._lists.end_segment()
        if listed:
            self._lists.note(call)
            driver_could_run_it = call.function.method in (*RECTANGLES, "call_list") and (
                splits or route is Route.DRIVER
            )
            listed.definition.needs_model |= not driver_could_run_it
        by_core_name = made_as == ORIGINAL and route is Route.DRIVER and self._needs_core_name(call)
        try:
            capture = self.recorder.perform(
                call, addresses, route, (call.function.core_name, *addresses.values()) if by_core_name else made_as
            )
            if splits and self._lists.open and self._lists.open.mode == gl.COMPILE_AND_EXECUTE:
                self._uploader.refresh(everything=True)
        finally:
            if splits:
                self._lists.add_part(call)
                self._lists.begin_segment()
        return Answer(error=call.error, ret=call.ret, capture=None if by_core_name else capture, route=route)

    def _needs_core_name(self, call: Call) -> bool:
        """For a function that only we advertise, on a driver that has it under its core name."""
        added = self.recorder.offer.added
        ours = (
            targets.SGI_COLOR_TABLE in added if call.name.endswith("SGI") else bool(added) and call.name.endswith("EXT")
        )
        return ours and extension_of(call) == targets.IMAGING

    def _hold(self, call: Call, made_as: OwnCall = ORIGINAL) -> Answer:
        """A compiled command that matters only if its list comes to use tables."""
        listed = self._lists.open
        assert listed
        self._lists.note(call)
        self.recorder.forward(call, made_as)
        if listed.definition.uses_tables:
            self._journal.record(call)
        else:
            self._journal.note_error(call.error)
            listed.definition.calls.append(call.answered())
        return Answer(error=call.error)
