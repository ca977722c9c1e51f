"""Answers for calls of display lists, and for their names."""

from typing import Any

import numpy as np

from ....formats import gl, limits
from ....formats.errors import TraceError
from ....formats.gl import targets
from ....formats.gl.lists import BYTES_PER_OFFSET, list_offsets
from ....formats.gl.signatures import Function, Role
from ....formats.trace import STATE, Call, Room
from ....replayer.drivers import own_calls
from ...wire.program import ORIGINAL
from ...wire.protocol import Action
from ..answers.answer import Answer
from ..answers.dispatcher import Dispatcher
from ..context.routing import Route
from .cut_lists import Reach
from .recorder import SlowRecorder

_SPARE_MATRIX = gl.MATRIX7_ARB


class ListCalls(Dispatcher):
    def __init__(self, recorder: SlowRecorder) -> None:
        super().__init__(recorder)
        self._lists, self._draws = recorder.cutter, recorder.draws

    def _execute(self, function: Function, args: dict[str, Any]) -> Answer:
        if function.role is Role.CALL_LIST:
            return self._call_lists(function, args)
        if function.role is Role.LIST_NAME:
            return self._list_name(function, args)
        return super()._execute(function, args)

    def _list_call(self, function: Function, args: dict[str, Any]) -> Call | None:
        """A glCallList, or a glCallLists with its offsets as plain numbers. None for one that calls nothing."""
        if not function.takes_offsets:
            return Call(function.name, (args["name"],))
        count, type, address = args.values()
        if count <= 0 or type not in BYTES_PER_OFFSET or not address:
            return None
        if count > limits.ARRAY_VALUES:
            raise TraceError(f"{count:,} lists are over the limit of {limits.ARRAY_VALUES:,}")
        offsets = list_offsets(self._live.program.read(address, count * BYTES_PER_OFFSET[type]), type, count)
        return Call(function.name, (count, gl.UNSIGNED_INT, offsets))

    def _reach(self, call: Call) -> Reach:
        return self._lists.reach(call, self._live.settings[gl.LIST_BASE])

    def _call_lists(self, function: Function, args: dict[str, Any]) -> Answer:
        if self._live.inside_begin or not (call := self._list_call(function, args)):
            return Answer(Action.FORWARD)
        reach = self._reach(call)
        if not reach.matters(self.recorder.in_use()):
            self._draws.prepare_lists(reach.binds)
            if self._needs_spare_matrix():
                return self._call_on_color_matrix()
            return self._forwarded_by_us() if self._draws.need_the_host_after else Answer(Action.FORWARD)
        self._journal.flush_pushes()
        for name in reach.definitions:
            self.recorder.lists.write(name)
        self._prepare_textures(reach.definitions.values())
        self._journal.catch_up_in_full()
        self._prepare(call)
        capture = self.recorder.perform(call, args, Route.EMULATE if self._lists.splits else Route.DRIVER, ORIGINAL)
        self._live.forget_settings()
        return Answer(error=capture.raised)

    def _needs_spare_matrix(self) -> bool:
        emulated = self._model.color_matrix_is_current and targets.IMAGING in self.recorder.offer.emulated
        return emulated and "GL_ARB_vertex_program" in self._live.extensions

    def _call_on_color_matrix(self) -> Answer:
        """We keep no matrix calls of an ordinary list. So the driver applies them to a spare matrix, which we read."""
        live, matrix = self._live, self._model.color_matrix
        before = tuple((np.identity(4) if matrix is None else matrix).astype(np.float32).ravel("F").tolist())
        (own_mode,) = own_calls.integers(live, own_calls.get(gl.MATRIX_MODE))
        live.do([("glMatrixMode", _SPARE_MATRIX), ("glLoadMatrixf", before)])
        answer = self._forwarded_by_us()
        (mode,) = own_calls.integers(live, own_calls.get(gl.MATRIX_MODE))
        read = ("glMatrixMode", _SPARE_MATRIX), ("glGetFloatv", gl.CURRENT_MATRIX_ARB, Room(16))
        results = live.run([*read, ("glMatrixMode", own_mode if mode == _SPARE_MATRIX else mode)])
        self._journal.flush_pushes()
        if (after := own_calls.unpack_numbers(results[1].out, "float")) != before:
            self._journal.record(Call("glLoadMatrixf", (after,), error=gl.NO_ERROR, added=STATE))
        if mode != _SPARE_MATRIX:
            self._journal.record(Call("glMatrixMode", (mode,), error=gl.NO_ERROR, added=STATE))
        return answer

    def _list_name(self, function: Function, args: dict[str, Any]) -> Answer:
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        if function.method == "is_list":
            exists = self._lists.exists(args["name"])
            return Answer(Action.FORWARD) if exists is None else Answer(ret=exists)
        generated = self._live.program.run([ORIGINAL])[0].ret
        return Answer(ret=generated and self._lists.generate(generated, args["range"]))
