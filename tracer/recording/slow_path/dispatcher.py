"""Answers a recorder that keeps nothing by itself."""

from typing import Any

from ....formats.gl.signatures import Function, Role
from ...wire.protocol import Action
from ...wire.rules import Watch
from ..answers.answer import Answer
from ..context.capture import sketch
from ..context.recorder import NewContext
from .compiling import Compiling
from .recorder import SlowRecorder

_MAY_GIVE_IMAGES = (Role.IMAGE, Role.TEXTURE, Role.TEXTURE_USE, Role.VARIANT, Role.MIPMAP, Role.CALL_LIST, Role.LIST)


class SlowDispatcher(Compiling):
    def __init__(self, new: NewContext, sees_all_draws: bool) -> None:
        recorder = SlowRecorder(new)
        super().__init__(recorder)
        self._uploader, self._sees_all_draws = recorder.textures, sees_all_draws

    def watch(self) -> int:
        listed = self._lists.open
        draws = not listed and self._draws.wanted
        wanted = (
            (Watch.DRAWS, draws),
            (Watch.BINDS, draws and not self._sees_all_draws),
            (Watch.MATRIX, listed.color_matrix if listed else self._model.color_matrix_is_current),
            (Watch.COMPILING, listed),
            (Watch.LISTS, self._lists.shared.any_could_matter),
        )
        return super().watch() + sum(bit for bit, on in wanted if on)

    def _answer(self, function: Function, args: dict[str, Any]) -> Answer:
        if function.role is Role.LIST:
            return self._list_command(sketch(function, args))
        if self._lists.open:
            return self._while_compiling(self._lists.open, function, args)
        answer = self._execute(function, args)
        if self._sees_all_draws or self._live.inside_begin or not self._draws.wanted:
            return answer
        if answer.action is Action.FORWARD and function.role in (Role.SETTING, Role.IMAGE):
            answer = self._forwarded_by_us()
        if answer.action is not Action.FORWARD:
            self._draws.prepare_for_native_code()
        return answer

    def conclude(self, function: Function, answer: Answer) -> None:
        """Undoes what the call has needed of textures, or has the recorder do that after the driver's turn."""
        if answer.action is Action.FORWARD:
            self._draws.leave_to_recorder()
            return
        self._draws.finish()
        if function.role in _MAY_GIVE_IMAGES and not self._live.inside_begin and not self._live.compiling:
            for key in self._uploader.attached_indexed:
                self._live.forget_settings()  # which the call may have changed
                self._live.do(self._uploader.emptying(key))
