"""Records a context whose contents the model keeps."""

from ....formats import gl
from ....formats.extensions import extension_of
from ....formats.gl import targets
from ....formats.gl.signatures import Role
from ....formats.trace import Call
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import POLL
from ....replayer.probes import Prober
from ....replayer.reference import Outcome
from ..context.journal import PACKING
from ..context.recorder import NewContext, Recorder
from .cutter import Cutter, SharedLists
from .draws import Draws
from .shared_textures import SharedTextures
from .stepper import Stepper, SteppingModel
from .uploader import Uploader


class SlowRecorder(Recorder):
    model_type = SteppingModel
    model: SteppingModel
    textures: Uploader

    def __init__(self, new: NewContext) -> None:
        super().__init__(new)
        model, group, emulated = self.model, self.group, self.offer.emulated
        self.textures = Uploader(model, group.attached, group.part(SharedTextures), emulated)
        self.draws = Draws(model, self.textures, emulated, self.warnings)
        self.cutter = Cutter(self.journal, self.lists, group.part(SharedLists), splits=bool(emulated))
        model.stepper = Stepper(model, self.cutter, self.textures, self.draws, self.router, self.in_use)
        self._prober = Prober() if self.probes else None

    def prepare_draw(self) -> None:
        self.draws.prepare()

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
