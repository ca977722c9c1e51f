"""Answers a program's questions about one context, and says which it wants to hear next."""

from typing import Any

from ....formats.gl.signatures import Function, Role
from ...wire.protocol import Action, Asking
from ...wire.rules import Watch
from ..context.capture import sketch
from ..context.recorder import Recorder
from .answer import Answer
from .compiling import Compiling

_MAY_GIVE_IMAGES = (Role.IMAGE, Role.TEXTURE, Role.TEXTURE_USE, Role.VARIANT, Role.MIPMAP, Role.CALL_LIST, Role.LIST)


class Dispatcher(Compiling):
    def __init__(self, recorder: Recorder, sees_all_draws: bool) -> None:
        super().__init__(recorder)
        self._sees_all_draws = sees_all_draws

    def watch(self) -> int:
        group, listed, fast = self.recorder.group, self._lists.open, self.recorder.mirror is not None
        draws = not listed and self._draws.wanted
        wanted = (
            (Watch.DRAWS, draws),
            (Watch.BINDS, draws and not self._sees_all_draws),
            (Watch.MATRIX, listed.color_matrix if listed else self._model.color_matrix_is_current),
            (Watch.COMPILING, listed),
            (Watch.LISTS, group.lists.any_could_matter and not fast),
            (Watch.END, self._begin_recorded),
            (Watch.FAST, fast),
            (Watch.OBJECTS, fast and group.uses_textures),
        )
        return self.recorder.in_use() + sum([bit for bit, on in wanted if on])

    def answer(self, function: Function, raw: tuple[Any, ...], primitive: int | None, asking: int) -> Answer:
        self._primitive, self._asking = primitive, asking
        args = dict(zip(function.names, raw, strict=True))
        if self.recorder.mirror:  # which compiles lists itself
            self._live.compiling = bool(asking & Asking.COMPILING)
            if function.role is Role.LIST:
                return self._draw()
            if self._live.compiling and function.compiled and function.role in (Role.VARIANT, Role.TEXTURE_USE):
                return self._warn_if_missed(function, args)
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
            for key in self._uploader.shared.attached_indexed:
                self._live.forget_settings()  # which the call may have changed
                self._live.do(self._uploader.emptying(key))
