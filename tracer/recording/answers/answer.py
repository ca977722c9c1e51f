"""What all answers to a program's questions share: recording a call."""

from dataclasses import dataclass
from typing import Any

from ....formats.extensions import extension_of
from ....formats.gl import targets
from ....formats.trace import PROBE, STATE, Call
from ....replayer.drivers.own_calls import POLL, OwnCall
from ...wire.program import ORIGINAL
from ...wire.protocol import Action, Asking
from ..context.capture import Capture
from ..context.recorder import Recorder
from ..context.routing import Route


@dataclass
class Answer:
    action: Action = Action.NONE
    error: int | None = None
    ret: int | None = None
    string: bytes | None = None
    # What a later call like this one could do without asking.
    capture: Capture | None = None  # the call as it was recorded
    route: Route = Route.PASS
    made_as: str = ""  # the name by which the driver knows it, if that is another
    constant: bool = False  # give the same result


class Answering:
    def __init__(self, recorder: Recorder) -> None:
        self.recorder = recorder
        self._journal, self._live, self._model = recorder.journal, recorder.live, recorder.model
        self._textures, self._router = recorder.textures, recorder.router
        self._primitive: int | None = None
        self._begin_recorded = False
        self._asking = 0

    def _prepare(self, call: Call) -> None:
        opens = self._primitive is not None and not self._begin_recorded
        self.recorder.prepare(call, self._primitive if opens else None)
        self._begin_recorded |= opens

    def _record(self, call: Call, addresses: dict[str, Any], route: Route) -> Answer:
        call.added = PROBE if self._asking & Asking.PROBE else STATE if self._asking & Asking.STATE else None
        self._prepare(call)
        made_as = self._as_the_driver_knows_it(call, addresses) if route is Route.DRIVER else ORIGINAL
        capture = self.recorder.perform(call, addresses, route, made_as)
        action = Action.EMULATE if route is Route.EMULATE else Action.NONE
        return Answer(
            action,
            call.error,
            call.ret,
            capture=capture,
            route=route,
            made_as=made_as[0] if made_as != ORIGINAL else "",
        )

    def _as_the_driver_knows_it(self, call: Call, addresses: dict[str, Any]) -> OwnCall:
        """A function that only we advertise goes to the driver under its core name."""
        added = self.recorder.offer.added
        if call.name.endswith("SGI"):
            ours = targets.SGI_COLOR_TABLE in added
        else:
            ours = bool(added) and call.name.endswith("EXT")
        if ours and extension_of(call) == targets.IMAGING:
            return call.function.core_name, *addresses.values()
        return ORIGINAL

    def _forwarded_by_us(self) -> Answer:
        """For an unrecorded call after which we have more to do."""
        made, polled = self._live.program.run([ORIGINAL, POLL])
        self._live.forget_settings()
        self._journal.note_error(polled.ret)
        return Answer(error=polled.ret, ret=made.ret)
