"""What a context's model has missed while its calls were posted."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

from ....formats import gl
from ....formats.trace import Call, Offset
from ..context.journal import Journal
from ..context.recorder import Recorder
from .approvals import Modes
from .shapes import Binding, Shape
from .states import State
from .traced import TracedSettings, Values


@dataclass(slots=True)
class Push:
    call: Call
    values: Values
    state: State


@dataclass(slots=True, eq=False)
class Backlog:
    """What has happened in one context since its model was last up to date."""

    recorder: Recorder
    journal: Journal
    traced: TracedSettings
    reached: State
    written_since_poll: bool
    indexed: dict[Hashable, bool]  # what is known of textures, in all contexts
    held_back: bool = True  # the journal may have pushes or an error for the next call
    met: dict[int, Modes] = field(default_factory=dict)  # modes that `traced` is known to have, by their `id`
    pushes: list[Push] = field(default_factory=list)
    bound: set[tuple[Binding, int]] = field(default_factory=set)

    def is_indexed(self, target: int, name: int) -> bool:
        key = texture_key(self.recorder, target, name)
        if key not in self.indexed:
            self.indexed[key] = self.recorder.is_indexed(target, name)
        return self.indexed[key]

    def execute(self, shape: Shape, call: Call) -> None:
        """Without its pixels."""
        recorder, traced = self.recorder, self.traced
        values: Values = {pname: value for pname, value in shape.modes if pname == gl.ACTIVE_TEXTURE}
        values[gl.PIXEL_UNPACK_BUFFER_BINDING] = 0
        if shape.binding:
            values[shape.binding] = shape.texture
        traced.impose(values, shape.approval.before)
        call = replace(call, args=tuple(b"" if isinstance(arg, Offset) else arg for arg in call.args))
        recorder.textures.note(recorder.model.execute(call, recorder.journal.written))

    def update_model(self) -> None:
        recorder, traced = self.recorder, self.traced
        for binding, name in self.bound:
            if name and not recorder.model.texture(name):  # binding has made it
                traced.impose({binding: name}, self.reached)
        for push in self.pushes:
            traced.impose(traced.initial | push.values, push.state)
            recorder.model.execute(push.call, recorder.journal.written)
        traced.impose(traced, self.reached)
        self.bound.clear()
        self.pushes.clear()
        recorder.textures.assume_changes()


def texture_key(recorder: Recorder, target: int, name: int) -> Hashable:
    return id(recorder.group if name else recorder), target, name
