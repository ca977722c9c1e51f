"""What both paths need for calls of display lists, and the answers for the attribute stack."""

from collections.abc import Collection

from ....formats.gl import targets
from ....formats.trace import Call
from ...wire.protocol import Action
from ..context.capture import Capture
from ..context.lists import Definition, bound_by
from ..context.routing import Route
from .answer import Answer
from .texture_uses import TextureUses


class ListAnswers(TextureUses):
    def _prepare_textures(self, reached: Collection[Definition]) -> None:
        """The trace must have each image that these lists may replace a part of."""
        updates, binds = {update for each in reached for update in each.updates}, bound_by(reached)
        for call in (call for each in reached for call in each.loads):
            self.recorder.note_use_of_textures(call)
        for face, level in sorted({update[:2] for update in updates}):
            target = targets.texture_target(face)
            bound_now = self._live.settings[targets.TEXTURE_BINDINGS[target]]
            if (face, level, None) in updates or (face, level, bound_now) in updates:
                self._before_writing(face, level)
            self._describe_unless_known(face, level)
            for name in sorted(name for bound_at, name in binds if bound_at == target):
                texture = self._model.texture(name)
                if not (texture and texture.level((face, level))) and not self._live.compiling:
                    with self._bound(target, name):
                        self._describe_unless_known(face, level)

    def _attrib(self, call: Call) -> Answer:
        """A push and its pop cancel, unless something was recorded between them."""
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        journal, capture = self._journal, Capture(self._journal, self.recorder.forward(call), {})
        if call.error:
            journal.note_error(call.error)
        elif not call.function.pops:
            journal.hold_push(call)
        elif journal.pushes:
            journal.pushes.pop()
        elif self._model.attribute_depth:
            journal.record(call)
        return Answer(error=call.error, capture=capture, route=Route.DRIVER)
