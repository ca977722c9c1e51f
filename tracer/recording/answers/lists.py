"""Answers for display lists and the attribute stack, which matter only by what happens inside them."""

import numpy as np

from ....formats import gl
from ....formats.gl.calls import FUNCTIONS
from ....formats.gl.pixels import TYPES
from ....formats.trace import Call
from ....replayer.drivers import own_calls
from ....replayer.drivers.own_calls import POLL, OwnCall
from ...wire.program import ORIGINAL
from ...wire.protocol import Action
from ..context.capture import Capture, sketch
from ..context.lists import OpenList
from ..context.routing import Route
from .answer import Answer, Answering

_BYTES_PER_NAME = {0x1407: 2, 0x1408: 3, 0x1409: 4}  # GL_2_BYTES, GL_3_BYTES and GL_4_BYTES


class ListAnswers(Answering):
    def _list_command(self, call: Call) -> Answer:
        method, args, lists = call.function.method, call.named, self._lists
        if (
            method == "new_list"
            and args["mode"] == gl.COMPILE_AND_EXECUTE
            and not (lists.open or self._live.inside_begin)
        ):
            self._uploader.refresh(everything=True)  # once the list is open, uploads would be compiled
        error = self.recorder.forward(call).error
        if error or (error is None and not lists.open):
            self._journal.note_error(error)
        elif method == "new_list":
            lists.open = OpenList(call, args["name"], args["mode"], color_matrix=self._color_matrix())
        elif method == "delete_lists":
            lists.deleted(call)
        elif lists.open:
            uses_tables = lists.open.definition.uses_tables
            lists.close(call)
            self._live.forget_settings()
            self.recorder.probe(call, self._model.preview(call))
            return Answer(error=error, list_uses_tables=uses_tables)
        return Answer(error=error)

    def _call_list(self, call: Call, made_as: OwnCall) -> Answer:
        name, lists = call.named["name"], self._lists
        reached = lists.shared.reach([name])
        lists.running = lists.shared.bindings([name])
        # One that is not defined yet may turn out to use tables.
        undefined = bool(lists.open and self.recorder.offer.emulated) and name not in reached
        if not lists.shared.use_tables([name]) and not undefined:
            return self._hold(call, made_as) if lists.open else self._leave_to_driver([name], made_as)
        free = not lists.open and not self._live.inside_begin
        if free and not self._model.pipeline_active and (driver_lists := lists.shared.driver_lists(name)):
            return self._leave_to_driver(driver_lists, made_as)
        if free:
            self._journal.flush_pushes()
            self._journal.catch_up_in_full()
            lists.write_held([name])
        emulated = undefined or any(each in lists.shared.segmented for each in reached)
        if free and not emulated:
            self._uploader.refresh(*lists.running)
        answer = self._record(call, {}, Route.EMULATE if emulated else Route.DRIVER, made_as)
        self._live.forget_settings()
        return answer

    def _leave_to_driver(self, names: list[int], made_as: OwnCall) -> Answer:
        """A call that involves no table, as these lists of the driver's."""
        if not self._live.inside_begin:
            self._uploader.refresh(*self._lists.running)
        if made_as == ORIGINAL and len(names) == 1:
            return Answer(Action.FORWARD)
        error = self._live.program.run([*(("glCallList", name) for name in names), POLL])[-1].ret
        self._journal.note_error(error)
        self._live.forget_settings()
        return Answer(error=error, driver_lists=names)

    def _call_lists(self, count: int, type: int, address: int) -> Answer:
        """Becomes a glCallList for each name, if one of them matters."""
        size = _BYTES_PER_NAME.get(type) or (TYPES[type].size if type in TYPES and not TYPES[type].fields else 0)
        if count <= 0 or not size or not address or self._live.inside_begin:
            return Answer(Action.FORWARD)
        data = self._live.program.read(address, count * size)
        if type in _BYTES_PER_NAME:
            offsets = [int.from_bytes(data[at : at + size], "big") for at in range(0, len(data), size)]
        else:
            offsets = np.nan_to_num(np.frombuffer(data, f"{TYPES[type].kind}{size}")).tolist()
        base = own_calls.integers(self._live, own_calls.get(gl.LIST_BASE))[0]
        names = [(base + int(offset)) % (1 << 32) for offset in offsets]
        if not self._lists.shared.use_tables(names):
            if self._lists.open:
                self._lists.open.definition.calls_any = True
            else:
                self._uploader.refresh(*self._lists.shared.bindings(names))
            return Answer(Action.FORWARD)
        answers = [self._call_list(sketch(FUNCTIONS["glCallList"], (name,)), ("glCallList", name)) for name in names]
        return Answer(error=next((answer.error for answer in answers if answer.error), None))

    def _attrib(self, call: Call) -> Answer:
        listed, popping = self._lists.open, call.function.method == "pop_attrib"
        if self._live.inside_begin:
            return Answer(Action.FORWARD)
        if listed:
            if popping and listed.hidden:  # draws before it must not see the enables that it restores
                self._lists.end_segment()
                self._lists.begin_segment()
            return self._hold(call)
        return self._push_or_pop(self.recorder.forward(call))

    def _push_or_pop(self, call: Call) -> Answer:
        """A push and its pop cancel, unless something was recorded between them."""
        journal, capture = self._journal, Capture(self._journal, call, {})
        if call.error:
            journal.note_error(call.error)
        elif call.function.method == "push_attrib":
            journal.pushes.append(call)
        elif journal.pushes:
            journal.pushes.pop()
        elif self._model.attribute_depth:
            journal.record(call)
        return Answer(error=call.error, capture=capture, route=Route.DRIVER)
