"""Records one context: carries out each call that the program puts to the host."""

from dataclasses import dataclass, field
from typing import Any

from ....formats import gl
from ....formats.extensions import extension_of
from ....formats.gl import targets
from ....formats.gl.calls import ALL_FUNCTIONS
from ....formats.gl.signatures import Role
from ....formats.gl.targets import DIMENSIONS
from ....formats.trace import FILL, STATE, Call, Room
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import POLL, OwnCall
from ....replayer.probes import Prober
from ....replayer.reference import Outcome, Store
from ...emulation.draws import Draws
from ...emulation.extensions import Offer
from ...emulation.mirror import INLINE, Copies, Mirror, tag_of
from ...emulation.model import EmulatingModel
from ...emulation.planning import Planner
from ...emulation.shared_textures import SharedTextures
from ...emulation.uploader import Uploader
from ...wire.live_context import LiveContext
from ...wire.plans import Effect, Sink, Source
from ...wire.program import ORIGINAL
from ...wire.protocol import Constant, Orphaned
from ...wire.rules import Watch
from ..process_writer import ProcessWriter
from ..sink import TracedContext
from . import adoption
from .capture import Capture, rectangle_of
from .journal import PACKING, Journal
from .lists import ListKeeper, SharedLists
from .routing import Route, Router
from .stepper import Stepper
from .uses import targets_brought_in

_TEXTURE_TARGETS = (*DIMENSIONS, gl.TEXTURE_CUBE_MAP, gl.TEXTURE_COLOR_TABLE_SGI)


@dataclass
class ShareGroup:
    model_store: Store = field(default_factory=Store)
    lists: SharedLists = field(default_factory=SharedLists)
    textures: SharedTextures = field(default_factory=SharedTextures)
    copies: Copies = field(default_factory=Copies)
    numbers: list[int] = field(default_factory=list)
    uses_textures: bool = False
    used_targets: int = 0  # as `Done.notes_uses`


class Recorder:
    def __init__(
        self,
        live: LiveContext,
        group: ShareGroup,
        process_writer: ProcessWriter,
        offer: Offer,
        probe: bool,
        inherited: bool,
        fast: bool,
    ) -> None:
        self.live, self.group, self.offer = live, group, offer
        self.in_driver: Call | None = None  # set while the program's own call is with the driver
        self.last_forwarded: Call | None = None
        self.probes = probe
        self._prober = Prober() if probe and not fast else None  # or else the interposer makes them
        self.inherited = inherited
        has_imaging = targets.IMAGING in live.extensions and targets.IMAGING not in offer.emulated
        model = EmulatingModel(live, group.model_store, group.textures.generated, has_imaging, has_contents=not fast)
        self.model = model
        self.journal = Journal(
            live, model, process_writer, TracedContext(offer.describe(live.driver), live.framebuffer, group.numbers)
        )
        self.lists = ListKeeper(self.journal, model, group.lists, splits=bool(offer.emulated) and not fast)
        self.mirror = Mirror(model, offer.emulated, group.copies) if fast else None
        self.uploader = Uploader(model, group.textures, id(self), offer.emulated, self.mirror)
        self.draws = Draws(model, self.uploader, offer.emulated)
        self.router = Router(model, offer.emulated)
        self._stepper = Stepper(model, self.lists, self.uploader, self.draws, self.router, self.in_use)

    def adopt(self, *calls: OwnCall) -> None:
        """Adds calls that the program has made before our time."""
        for name, *args in calls:
            call = Call(name, tuple(args), added=STATE)
            if self.mirror:
                last, function = args[-1], call.function
                data = own_calls.pack_numbers(last, function.params[-1].kind) if isinstance(last, tuple) else last
                given = call.named | ({function.names[-1]: INLINE} if isinstance(data, bytes) else {})
                with self.live.without(own_calls.PixelPath(self.live.settings)):
                    for plan in Planner(self.model, call, emulated=False).plans():
                        self.mirror.apply(plan, given, data if isinstance(data, bytes) else b"")
            self.journal.record(call)

    def in_use(self) -> Watch:
        """What a call could meet just now."""
        watch = Watch.ALWAYS | Watch.PIPELINE if self.model.pipeline_active else Watch.ALWAYS
        return watch | Watch.TEXTURES if self.group.uses_textures else watch

    def forward(self, call: Call, made_as: OwnCall = ORIGINAL) -> Call:
        """Lets the driver make the call, and fills in its error and return value."""
        self.in_driver = call
        if self.live.inside_begin and call.function.role is not Role.END:
            (result,), call.error = self.live.program.run([made_as]), None
        else:
            result, polled = self.live.program.run([made_as, POLL])
            call.error = polled.ret
        self.in_driver, self.last_forwarded = None, call
        call.ret = None if call.function.returns == "void" else result.ret
        return call

    def prepare(self, call: Call, primitive: int | None = None) -> None:
        """Records what was held back, and the pixel storage, transfer modes and bindings that this call reads."""
        journal = self.journal
        journal.flush_pushes()
        if primitive is not None:
            journal.record(Call("glBegin", (primitive,)))
        elif not self.live.inside_begin:
            journal.catch_up(call, self.live.settings)
        self.note_use_of_textures(call)
        target = call.named.get("target", 0)
        if self.inherited and self._may_have_unseen_palette(call, target):
            adoption.adopt_table(journal, target, self.adopt)
            journal.catch_up(call, self.live.settings)

    def note_use_of_textures(self, call: Call) -> None:
        if call.named.get("target") in _TEXTURE_TARGETS or "level" in call.function.names:
            self.group.uses_textures = True
            self.group.used_targets |= targets_brought_in(call)

    def is_indexed(self, target: int, name: int) -> bool:
        texture = self.model.texture_at(target, name)
        return texture is not None and texture.target == target and texture.indexed

    def follow_orphan(self, orphaned: Orphaned) -> None:
        """The trace must have the texture bound here too before it is deleted, so that a replay keeps it."""
        model, orphans, at = self.model, self.live.orphans, (orphaned.unit, orphaned.target)
        self.live.forget_settings()
        if not orphaned.texture:
            if (name := orphans.pop(at, 0)) and name not in orphans.values():
                self.group.textures.forget((orphaned.target, name, self.uploader.context))
            return
        texture = model.texture(orphaned.texture)
        is_known = texture is not None and texture.target == orphaned.target
        self.journal.bind({at: orphaned.texture if is_known else 0})
        orphans[at] = orphaned.bound_as | Constant.ORPHAN
        self.group.textures.orphaned.add(orphaned.texture)
        if texture and is_known:
            self.uploader.note_change(texture)
            if self.mirror:
                self.mirror.follow_orphan(texture)

    def _may_have_unseen_palette(self, call: Call, target: int) -> bool:
        real = targets.PALETTES in self.live.extensions and targets.PALETTES not in self.offer.emulated
        free = not self.live.inside_begin and not self.live.compiling
        unseen = target in targets.PALETTE_TARGETS and self.model.table(target).origin is None
        return real and free and unseen and call.function.method != "color_table"

    def perform(self, call: Call, addresses: dict[str, Any], route: Route, made_as: OwnCall) -> Capture:
        """Makes a prepared call and records it."""
        capture = Capture(self.journal, call, addresses)
        capture.take_inputs(pixels_wanted=route is not Route.SIZE_ONLY or not call.function.inputs)
        if self.mirror and not capture.refused and not self.live.inside_begin and route is not Route.SIZE_ONLY:
            capture.plans = Planner(self.model, call, route is Route.EMULATE).plans()
        target = call.named.get("target", 0)
        texture = self.model.bound(target) if call.function.role is Role.IMAGE and target in DIMENSIONS else None
        tag = tag_of(texture)
        if route is not Route.EMULATE:
            outcome = self._on_driver(capture, route, made_as)
            capture.raised = call.error
        elif capture.plans:
            outcome = self._in_interposer(capture)
        else:
            outcome = self._emulate(call)
            capture.give_outputs(outcome)
            capture.raised = self.model.raised
        capture.outcome, capture.retagged = outcome, tag_of(texture) != tag
        capture.record_packed()
        self.uploader.note(outcome)
        self.probe(call, outcome)
        return capture

    def _emulate(self, call: Call) -> Outcome:
        outcome = self.model.emulate(self.journal.stamp(call), self.journal.written, self._stepper)
        self.journal.write(call)
        return outcome

    def _in_interposer(self, capture: Capture) -> Outcome:
        assert self.mirror
        call, model, live = capture.call, self.model, self.live
        results = [self.mirror.apply(plan, capture.addresses) for plan in capture.plans]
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
        self.mirror.assume_changes()
        if capture.plans[0].terms.sink == Sink.INDICES:
            model.follow_generation(model.bound(call.named["target"]), call.named["level"])
        return outcome

    def _on_driver(self, capture: Capture, route: Route, made_as: OwnCall) -> Outcome:
        call = capture.call
        if route is Route.DRIVER and not capture.refused:
            call.source, capture.bits = self._source(call), self.live.framebuffer.bits
        self.forward(call, made_as)
        if capture.refused and call.error == gl.NO_ERROR:  # this driver has read them after all
            capture.take_payloads()
        if call.function.role is Role.PIXEL_MAP and call.error == gl.INVALID_OPERATION:  # by its buffer
            self.journal.set_modes([gl.PIXEL_UNPACK_BUFFER_BINDING], self.live.settings)
        capture.take_outputs()
        outcome = self.journal.record(call)
        if self.mirror and not outcome.error:
            for plan in capture.plans:
                if plan.terms.effect != Effect.NONE or plan.terms.resets:
                    self.mirror.apply(plan, capture.addresses)
            self.mirror.assume_changes()
        return outcome

    def _source(self, call: Call) -> bytes | None:
        args = call.named
        if "x" not in args or "width" not in args:
            return None
        path = self.model.driver_path()
        if self.live.compiling and any(ALL_FUNCTIONS[name].compiled for name, *_ in own_calls.neutrally(path, [])[0]):
            return None  # making the pipeline neutral would be compiled into the list
        error, pixels = self.live.read_pixels(path, rectangle_of(call))
        return None if error else pixels

    def probe(self, call: Call, outcome: Outcome) -> None:
        if not self._prober or not self._prober.notes(call, outcome, self.model) or self.live.compiling:
            return
        self.live.forget_settings()
        settings = self.live.settings
        self.journal.set_modes(PACKING, settings)
        self.journal.bind(self.live.bindings([], self.live.textures))
        self.journal.activate(settings[gl.ACTIVE_TEXTURE])
        for probe in self._prober.probes(call.context, self.model):
            extension = targets.PALETTES if probe.function.role is Role.TEXTURE else extension_of(probe)
            if extension in self.offer.emulated:
                self._emulate(probe)
            else:
                self._probe_driver(probe)

    def _probe_driver(self, probe: Call) -> None:
        result, polled = self.live.program.run([(probe.name, *probe.args), POLL])
        probe.error, outputs = polled.ret, probe.function.outputs
        if outputs and outputs[0].kind == "pixels":
            probe.out = result.out
        elif outputs and not probe.error:
            probe.out = own_calls.unpack_numbers(result.out, "int")
        self.journal.record(probe)
