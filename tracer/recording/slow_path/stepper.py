"""Steps through a display list: the model runs its commands, and the driver its segments."""

from collections.abc import Callable, Iterable

from ....formats import gl, limits
from ....formats.gl import targets
from ....formats.gl.signatures import Role
from ....formats.trace import Call
from ....replayer.reference import Outcome
from ...emulation.model import EmulatingModel, TextureKey
from ...wire.rules import Watch
from ..context.routing import Route, Router
from .cut_lists import Cut, Reach, Segment, compiled
from .cutter import Cutter
from .draws import Draws
from .uploader import Uploader

_GENERATED_IN_LIST = (
    "changes a level of an indexed texture that was generated in the same call; its other levels may be wrong"
)


class SteppingModel(EmulatingModel):
    stepper: "Stepper"
    _cut: Cut | None = None  # before the next command of a list

    def emulate(self, call: Call, index: int) -> Outcome:
        self._cut = None
        return super().emulate(call, index)

    def run_compiled(self, command: object) -> None:
        if isinstance(command, Segment):
            self._note(self.stepper.run_segment(command) if self.emulating else gl.NO_ERROR)
        elif isinstance(command, Cut):
            self._cut = command
        else:
            cut, self._cut = self._cut if self.emulating else None, None
            emulated = cut is not None and self.stepper.is_emulated(cut)
            with self._being_emulated(emulated):
                super().run_compiled(command)
            if cut and cut.on_driver and not emulated:
                self._note(self.live.run_for_program([cut.on_driver]))

    def run_list(self, name: int) -> None:
        if not self.emulating or self.stepper.must_step(name):
            super().run_list(name)
        elif self.list_depth < limits.LIST_DEPTH:
            self._note(self.stepper.call_whole(name))
            with self._being_emulated(False):
                super().run_list(name)


class Stepper:
    """The driver's part. A method that gives a number gives an error."""

    def __init__(
        self,
        model: EmulatingModel,
        lists: Cutter,
        uploader: Uploader,
        draws: Draws,
        router: Router,
        watched: Callable[[], Watch],
    ) -> None:
        self._model, self._live, self._lists = model, model.live, lists
        self._uploader, self._draws, self._router, self._watched = uploader, draws, router, watched

    def _reach(self, name: int) -> Reach:
        return self._lists.reach(Call("glCallList", (name,)), self._model.setting(gl.LIST_BASE))

    def must_step(self, name: int) -> bool:
        return self._model.has_list(name) and self._reach(name).matters(self._watched(), self._model.list_depth)

    def call_whole(self, name: int) -> int:
        self._prepare_draws(self._reach(name).binds)
        return self._live.run_for_program([("glCallList", name)])

    def run_segment(self, segment: Segment) -> int:
        self._prepare_draws(segment.binds)
        call = "glCallList", segment.name
        return self._live.run_for_program(
            [*compiled(segment.tail), call, *segment.fill_tail()] if segment.tail else [call]
        )

    def is_emulated(self, cut: Cut) -> bool:
        call, model = cut.call, self._model
        self._draws.finish()
        if call is None or call.function.role is Role.ATTRIB:
            return False
        if call.function.role is Role.CALL_LIST:
            return True
        if call.function.role is not Role.IMAGE:
            return self._router.route(call, model.color_matrix_is_current) is Route.EMULATE
        if call.function.draws_pixels:
            self._prepare_draws(())
            return self._router.makes_fragments() and self._router.route_image(call, None) is Route.EMULATE
        target, number = call.named["target"], call.named["level"]
        if target in targets.ARRAY_DIMENSIONS:
            return self._router.route_image(call, None) is Route.EMULATE
        if number in model.generated.get(model.bound(target), ()):
            self._draws.warnings.append(_GENERATED_IN_LIST)
        self._uploader.restore(*model.name_of(model.bound(target)))
        return self._router.route_image(call, model.level(target, number)) is Route.EMULATE

    def _prepare_draws(self, binds: Iterable[TextureKey]) -> None:
        self._uploader.note(self._model.outcome)
        self._draws.prepare_lists(binds)
