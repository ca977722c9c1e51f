"""Records one context: carries out each call that the program puts to the host."""

from dataclasses import dataclass, field
from typing import Any

from ....formats import gl
from ....formats.extensions import extension_of
from ....formats.gl import targets
from ....formats.gl.signatures import Role
from ....formats.gl.targets import DIMENSIONS
from ....formats.trace import Call, Run
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import POLL, OwnCall
from ....replayer.probes import Prober
from ....replayer.reference import Outcome, Profile, Settings, Store, canonical
from ...emulation.extensions import Offer
from ...emulation.model import FrontEnd
from ...emulation.textures import SharedTextures, TextureFeed
from ...wire.live_context import LiveContext
from ...wire.program import ORIGINAL
from ..sink import Origin, Sink
from . import adoption
from .capture import Capture
from .journal import PACKING, Journal
from .lists import ListKeeper, SharedLists
from .routing import Route


@dataclass
class ShareGroup:
    model_store: Store = field(default_factory=dict)
    lists: SharedLists = field(default_factory=SharedLists)
    textures: SharedTextures = field(default_factory=SharedTextures)
    numbers: list[int] = field(default_factory=list)
    uses_textures: bool = False


class Recorder:
    def __init__(
        self, live: LiveContext, group: ShareGroup, sink: Sink, offer: Offer, probe: bool, inherited: bool
    ) -> None:
        self.live, self.group, self.offer = live, group, offer
        self.in_driver: Call | None = None  # set while the program's own call is with the driver
        self.last_forwarded: Call | None = None
        self.prober = Prober() if probe else None
        self._inherited = inherited
        # Both real drivers that have tables read an absent alpha as 1, so programs may count on it.
        self.model = model = FrontEnd(Profile(absent_alpha=1, follows_driver=True), group.model_store)
        model.live, model.segmented, model.call_driver_list = live, group.lists.segmented, self._call_driver_list
        model.driver_has_imaging = targets.IMAGING in live.extensions and targets.IMAGING not in offer.emulated
        self.journal = Journal(live, model, sink, Origin(offer.describe(live.driver), live.framebuffer, group.numbers))
        self.lists = ListKeeper(self.journal, model, group.lists)
        self.feed = TextureFeed(model, group.textures, id(self), offer.emulated)
        if inherited and model.driver_has_imaging:
            adoption.adopt_imaging(self.journal)

    def forward(self, call: Call, step: OwnCall = ORIGINAL) -> Call:
        """Lets the driver make the call, and fills in its error and return value."""
        polls = not self.live.inside_begin or call.function.role is Role.END
        self.in_driver = call
        result, *polled = self.live.program.run([step] + [POLL] * polls)
        self.in_driver, self.last_forwarded = None, call
        call.error = polled[0].ret if polls else None
        call.ret = None if call.function.returns == "void" else result.ret
        return call

    def prepare(self, call: Call, primitive: int | None = None) -> None:
        """Writes what was held back, and the state that the call heeds."""
        journal = self.journal
        journal.flush_pushes()
        if self.lists.open and call.function.compiled:
            self.lists.make_bearing()
        if primitive is not None:
            journal.record(Call("glBegin", (primitive,)))
        elif not self.live.inside_begin:
            journal.catch_up(call, self.live.ambient)
        target = call.named.get("target", 0)
        self.group.uses_textures |= "level" in call.function.names or target in (
            *DIMENSIONS,
            gl.TEXTURE_CUBE_MAP,
            gl.TEXTURE_COLOR_TABLE_SGI,
        )
        if self._inherited and self._may_have_unseen_palette(call, target):
            adoption.adopt_table(journal, target)
            journal.catch_up(call, self.live.ambient)

    def _may_have_unseen_palette(self, call: Call, target: int) -> bool:
        real = targets.PALETTES in self.live.extensions and targets.PALETTES not in self.offer.emulated
        free = not self.live.inside_begin and not self.lists.open
        unseen = target in targets.PALETTE_TARGETS and self.model.table(target).origin is None
        return real and free and unseen and call.function.method != "color_table"

    def perform(self, call: Call, addresses: dict[str, Any], route: Route, step: OwnCall = ORIGINAL) -> Capture:
        """Makes a prepared call and records it."""
        capture = Capture(self.journal, call, addresses)
        capture.take_inputs(pixels_wanted=route is not Route.SIZE_ONLY or not call.function.inputs)
        if route is Route.EMULATE:
            outcome = self._emulate(call)
            capture.give_outputs(outcome)
        else:
            if route is Route.DRIVER and not capture.refused:
                call.source = self._source(call)
            self.forward(call, step)
            if capture.refused and call.error == gl.NO_ERROR:  # this driver has read them after all
                capture.take_payloads()
            if call.function.role is Role.PIXEL_MAP and call.error == gl.INVALID_OPERATION:  # by its buffer
                self.journal.set_modes([gl.PIXEL_UNPACK_BUFFER_BINDING], self.live.ambient)
            capture.take_outputs()
            outcome = self.journal.record(call)
        if call.function.method == "tex_image" and call.named["target"] in DIMENSIONS:
            texture = self.model.bound(call.named["target"])
            self.feed.redefined(texture.target, texture.name, (call.named["target"], call.named["level"]))
        capture.record_packed()
        self.feed.note(outcome)
        self.probe(call, outcome)
        return capture

    def _emulate(self, call: Call) -> Outcome:
        model = self.model
        model.emulating, model.sources = True, []
        try:
            outcome = model.execute(self.journal.stamp(call), self.journal.written)
        finally:
            model.emulating = False
        answered = canonical(call, outcome)
        call.error, call.out, call.ret = answered.error, answered.out, answered.ret
        call.source = b"".join(model.sources) if model.sources else None
        self.journal.write(call)
        return outcome

    def _source(self, call: Call) -> bytes | None:
        args = call.named
        if "x" not in args or "width" not in args or (self.lists.open and call.function.compiled):
            return None
        path = self.model.driver_path()
        if self.lists.open and any(
            step[0] not in ("glPixelStorei", "glBindBuffer") for step in own_calls.neutrally(path, [])[0]
        ):
            return None  # making the pipeline neutral would be compiled into the list
        return self.live.read_pixels(path, (args["x"], args["y"], args["width"], args.get("height", 1)))

    def _call_driver_list(self, name: int) -> int:
        self.feed.note(self.model.outcome)
        self.feed.refresh(self.lists.running)
        error = self.live.program.run([("glCallList", name)] + [POLL] * (not self.live.inside_begin))[-1].ret
        self.live.forget_ambient()
        return error

    def probe(self, call: Call, outcome: Outcome) -> None:
        if not self.prober or not self.prober.notes(call, outcome, self.model) or self.lists.open:
            return
        self.live.forget_ambient()
        ambient = self.live.ambient
        self.journal.set_modes(PACKING, ambient)
        self.journal.bind(self.live.bindings([], self.live.textures))
        self.journal.activate(ambient[gl.ACTIVE_TEXTURE])
        for probe in self.prober.probes(call.context, self.model):
            extension = targets.PALETTES if probe.function.role is Role.TEXTURE else extension_of(probe)
            if extension in self.offer.emulated:
                self._emulate(probe)
                continue
            result, polled = self.live.program.run([(probe.name, *probe.args), POLL])
            probe.error = polled.ret
            if outputs := probe.function.outputs:
                probe.out = (
                    result.out
                    if outputs[0].kind == "pixels"
                    else None
                    if polled.ret
                    else own_calls.unpack_numbers(result.out, "int")
                )
            self.journal.record(probe)

    def record_posted(self, call: Call, ambient: Settings) -> None:
        self.journal.flush_pushes()
        self.journal.catch_up(call, ambient)
        self.feed.note(self.journal.record(call))

    def record_rounds(self, run: Run) -> None:
        """More rounds of what was just recorded. Each overwrites the one before, so the model needs only the last."""
        for call in run.rounds(run.times - 1, run.times):
            self.feed.note(self.model.execute(call, self.journal.written))
        self.journal.write(run)
