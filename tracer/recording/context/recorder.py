"""Records one context: carries out each call that the program puts to the host."""

import abc
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar, cast

from ....formats import gl
from ....formats.gl import targets
from ....formats.gl.calls import ALL_FUNCTIONS
from ....formats.gl.signatures import Role
from ....formats.gl.targets import DIMENSIONS
from ....formats.trace import Call
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import POLL, OwnCall
from ....replayer.reference import Outcome, Store
from ...emulation.extensions import Offer
from ...emulation.model import EmulatingModel, Generated
from ...emulation.textures import TextureKeeper
from ...wire.live_context import LiveContext
from ...wire.program import ORIGINAL
from ...wire.protocol import Constant, Orphaned
from ...wire.rules import Watch
from ..process_writer import ProcessWriter
from ..sink import TracedContext
from . import adoption
from .capture import Capture, rectangle_of
from .journal import Journal
from .lists import Definition, ListWriter
from .routing import Route, Router
from .uses import targets_brought_in

_Part = TypeVar("_Part")
_TEXTURE_TARGETS = (*DIMENSIONS, gl.TEXTURE_CUBE_MAP, gl.TEXTURE_COLOR_TABLE_SGI)


@dataclass
class ShareGroup:
    model_store: Store = field(default_factory=Store)
    lists: dict[int, Definition] = field(default_factory=dict)
    generated: Generated = field(default_factory=Generated)
    attached: set[int] = field(default_factory=set)
    numbers: list[int] = field(default_factory=list)
    uses_textures: bool = False
    used_targets: int = 0  # as `Done.notes_uses`
    _parts: dict[type, object] = field(default_factory=dict)

    def part(self, kind: type[_Part]) -> _Part:
        """What only the fast paths or only the slow path keep for the group."""
        return cast(_Part, self._parts.setdefault(kind, kind()))


@dataclass(frozen=True)
class NewContext:
    """A context that is to be recorded."""

    live: LiveContext
    group: ShareGroup
    process_writer: ProcessWriter
    offer: Offer
    probes: bool
    inherited: bool  # it was in use before we saw it


class Recorder:
    model_type: ClassVar[type[EmulatingModel]]
    textures: TextureKeeper

    def __init__(self, new: NewContext) -> None:
        self.live, self.group, self.offer = live, group, offer = new.live, new.group, new.offer
        self.probes, self.inherited = new.probes, new.inherited
        self.in_driver: Call | None = None  # set while the program's own call is with the driver
        self.last_forwarded: Call | None = None
        self.warnings: list[str] = []  # about the call under way, for the server to take
        has_imaging = targets.IMAGING in live.extensions and targets.IMAGING not in offer.emulated
        self.model = self.model_type(live, group.model_store, group.generated, has_imaging)
        origin = TracedContext(offer.describe(live.driver), live.framebuffer, group.numbers)
        self.journal = Journal(live, self.model, new.process_writer, origin)
        self.lists = ListWriter(self.journal, group.lists)
        self.router = Router(self.model, offer.emulated)

    @abc.abstractmethod
    def prepare_draw(self) -> None:
        """Makes the textures ready for one that is the driver's."""

    def adopt(self, *calls: OwnCall) -> None:
        """Adds calls that the program has made before our time."""
        self.journal.add(*calls)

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
        if call.named.get("target") in _TEXTURE_TARGETS or call.function.has_level:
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
                self.textures.release_orphan(orphaned.target, name)
            return
        texture = model.texture(orphaned.texture)
        is_known = texture is not None and texture.target == orphaned.target
        self.journal.bind({at: orphaned.texture if is_known else 0})
        orphans[at] = orphaned.bound_as | Constant.ORPHAN
        self.textures.follow_orphan(orphaned.texture, texture if is_known else None)

    def _may_have_unseen_palette(self, call: Call, target: int) -> bool:
        real = targets.PALETTES in self.live.extensions and targets.PALETTES not in self.offer.emulated
        free = not self.live.inside_begin and not self.live.compiling
        unseen = target in targets.PALETTE_TARGETS and self.model.table(target).origin is None
        return real and free and unseen and call.function.method != "color_table"

    def perform(self, call: Call, addresses: dict[str, Any], route: Route, made_as: OwnCall) -> Capture:
        """Makes a prepared call and records it."""
        capture = Capture(self.journal, call, addresses)
        capture.take_inputs(pixels_wanted=route is not Route.SIZE_ONLY or not call.function.inputs)
        capture.outcome = self._make(capture, route, made_as)
        capture.record_packed()
        self.textures.note(capture.outcome)
        self.probe(call, capture.outcome)
        return capture

    def _make(self, capture: Capture, route: Route, made_as: OwnCall) -> Outcome:
        if route is not Route.EMULATE:
            return self._on_driver(capture, route, made_as)
        outcome = self._emulate(capture.call)
        capture.give_outputs(outcome)
        capture.raised = self.model.raised
        return outcome

    def _emulate(self, call: Call) -> Outcome:
        outcome = self.model.emulate(self.journal.stamp(call), self.journal.written)
        self.journal.write(call)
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
        capture.raised = call.error
        return self.journal.record(call)

    def _source(self, call: Call) -> bytes | None:
        if not call.function.reads_framebuffer:
            return None
        path = self.model.driver_path()
        if self.live.compiling and any(ALL_FUNCTIONS[name].compiled for name, *_ in own_calls.neutrally(path, [])[0]):
            return None  # making the pipeline neutral would be compiled into the list
        error, pixels = self.live.read_pixels(path, rectangle_of(call))
        return None if error else pixels

    def probe(self, call: Call, outcome: Outcome) -> None:
        """Reads back what a call has changed, unless the interposer does that."""
