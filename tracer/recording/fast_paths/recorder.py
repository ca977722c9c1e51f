"""Records a context whose contents the interposer keeps: a call has its effect there, by a plan."""

from ....formats import gl
from ....formats.gl.signatures import Role
from ....formats.gl.targets import DIMENSIONS
from ....formats.trace import FILL, STATE, Call, Room
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import OwnCall
from ....replayer.reference import Outcome
from ...emulation.planning import Planner
from ...wire.plans import Effect, Sink, Source
from ..context.capture import Capture, rectangle_of
from ..context.recorder import NewContext, Recorder
from ..context.routing import Route
from .mirror import INLINE, Copies, Mirror, ShapeModel, tag_of


class FastRecorder(Recorder):
    model_type = ShapeModel
    textures: Mirror

    def __init__(self, new: NewContext) -> None:
        super().__init__(new)
        self.textures = Mirror(self.model, self.group.attached, self.offer.emulated, self.group.part(Copies))

    def prepare_draw(self) -> None:
        if not self.live.compiling:
            self.textures.fill()

    def adopt(self, *calls: OwnCall) -> None:
        for name, *args in calls:
            call = Call(name, tuple(args), added=STATE)
            last, function = args[-1], call.function
            data = own_calls.pack_numbers(last, function.params[-1].kind) if isinstance(last, tuple) else last
            given = call.named | ({function.names[-1]: INLINE} if isinstance(data, bytes) else {})
            with self.live.without(own_calls.PixelPath(self.live.settings)):
                for plan in Planner(self.model, call, emulated=False).plans():
                    self.textures.apply(plan, given, data if isinstance(data, bytes) else b"")
            self.journal.record(call)

    def _make(self, capture: Capture, route: Route, made_as: OwnCall) -> Outcome:
        call, target = capture.call, capture.call.named.get("target", 0)
        if not capture.refused and not self.live.inside_begin and route is not Route.SIZE_ONLY:
            capture.plans = Planner(self.model, call, route is Route.EMULATE).plans()
        texture = self.model.bound(target) if call.function.role is Role.IMAGE and target in DIMENSIONS else None
        tag = tag_of(texture)
        is_planned = route is Route.EMULATE and capture.plans
        outcome = self._in_interposer(capture) if is_planned else super()._make(capture, route, made_as)
        capture.retagged = tag_of(texture) != tag
        return outcome

    def _in_interposer(self, capture: Capture) -> Outcome:
        call, model, live = capture.call, self.model, self.live
        results = [self.textures.apply(plan, capture.addresses) for plan in capture.plans]
        capture.raised = call.error = next((each.error for each in results if each.error), gl.NO_ERROR)
        if rooms := [arg.size for arg in call.args if isinstance(arg, Room)]:
            call.out = b"".join(each.output for each in results).ljust(sum(rooms), FILL)
        if call.error:
            self.journal.write(self.journal.stamp(call))
            return Outcome(error=call.error)
        if capture.plans[0].terms.source == Source.FRAMEBUFFER and self.journal.process_writer.records:
            call.source, capture.bits = results[0].source, live.bits_read()
            live.note_read(rectangle_of(call), call.source, capture.bits)
        outcome = model.execute(self.journal.stamp(call), self.journal.written)
        call.error = outcome.error
        self.journal.write(call)
        self.textures.assume_changes()
        if capture.plans[0].terms.sink == Sink.INDICES:
            model.follow_generation(model.bound(call.named["target"]), call.named["level"])
        return outcome

    def _on_driver(self, capture: Capture, route: Route, made_as: OwnCall) -> Outcome:
        outcome = super()._on_driver(capture, route, made_as)
        if not outcome.error:
            for plan in capture.plans:
                if plan.terms.effect != Effect.NONE or plan.terms.resets:
                    self.textures.apply(plan, capture.addresses)
            self.textures.assume_changes()
        return outcome
